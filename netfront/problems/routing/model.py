"""The checks on a routing job, and the evaluation of a routing from scratch, without the compiler.

A compact plan is each demand's number of hops, followed by the arcs of all paths, demand after demand.
"""

from collections.abc import Generator, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netfront.core.arrays import Flags, Floats, FloatTable, Ints, ints, offsets, zero_ints
from netfront.core.documents import InputError, examples_of
from netfront.core.network import Network
from netfront.core.numbers import SLACK, percent_warnings
from netfront.core.traffic import Demand
from netfront.forwarding.reports.snapshots import SnapshotQuery
from netfront.graph.arcs import Graph
from netfront.graph.demands import DemandTable
from netfront.graph.numbering import ARCS_PER_LINK, for_both_arcs, link_of
from netfront.model.base import (
    Model,
    Plan,
    Score,
    Size,
    graph_of,
    node_and_link_counts,
    require_same_ids,
    unplaced_warnings,
)
from netfront.problems.routing.failures import PathForwarding, try_failures
from netfront.problems.routing.flows import cheapest_hops, hop_flows
from netfront.problems.routing.schema import Routing, RoutingPlan

# These figures estimate a search's memory. A cell is one arc or node in one period.
_BYTES_PER_LINK = 2000
_BYTES_PER_CELL = 90
_BYTES_PER_DEMAND = 3000
_BYTES_PER_HOP = 50
_PLAN_BYTES_PER_HOP = 2
_MANY_CELLS_PER_DEMAND = 30
"""With more cells than this for each demand, a job that is too large is told to use fewer distinct times."""

_ROUNDING_SHARE = 1e-13
"""A flow that passes a level by less than this share of itself does so only by the rounding of its sum."""


class RoutingModel(Model[Routing]):
    """Checks a routing job, and scores a routing."""

    def __init__(self, network: Network | None, problem: Routing) -> None:
        super().__init__(network, problem)
        self.warnings += percent_warnings(
            target_utilization=problem.target_utilization, utilization_limit=problem.utilization_limit
        )
        self.graph = graph_of(network, problem)
        self.demands = DemandTable(self.graph, problem.required_demands())
        self.demands.require_paths()
        self.current_paths = self.demands.current_paths()
        self.current_plan = _pack_some(self.current_paths, len(self.demands))
        """The current paths as a compact plan, in which a demand without a current path has no hops."""
        self.utilization_limit = problem.utilization_limit or np.inf
        self.ranks_feasible = "overload" not in problem.objectives
        self.binding_limit = self.utilization_limit if self.ranks_feasible else np.inf
        """The utilisation above which a plan has a breach. It is infinite if `overload` is an objective,
        so that overloaded plans can compete."""
        self.ties_over_limit = "max_utilization" in problem.objectives
        """Whether all plans over the utilisation limit count as equally far over it. A limit that is out of
        reach then gives the same front as no limit."""

    @classmethod
    def size(cls, network: Network | None, problem: Routing) -> Size:
        nodes, links = node_and_link_counts(network)
        demands = problem.required_demands()
        times = {time for demand in demands for time in (demand.start, demand.end) if time}
        cells = (ARCS_PER_LINK * links + nodes) * max(len(times), 1)
        # In a network that is roughly planar, paths grow with the square root of the number of nodes.
        hops_per_path = min(nodes, 4 + nodes**0.5 / 2)
        bytes_per_demand = _BYTES_PER_DEMAND + _BYTES_PER_HOP * hops_per_path
        has_many_cells = cells > _MANY_CELLS_PER_DEMAND * len(demands)
        return Size(
            decisions=len(demands),
            state_bytes=_BYTES_PER_LINK * links + _BYTES_PER_CELL * cells + len(demands) * bytes_per_demand,
            plan_bytes=_PLAN_BYTES_PER_HOP * hops_per_path * len(demands),
            reducible="the distinct start and end times" if has_many_cells else "the demands",
        )

    @classmethod
    def resume(
        cls, network: Network | None, problem: Routing, plan: Mapping[str, Any]
    ) -> tuple[Routing, list[str]]:
        graph = graph_of(network, problem)
        paths = plan["paths"]
        demands = [_resumed(graph, demand, paths.get(demand.id)) for demand in problem.required_demands()]
        without_path = [demand.id for demand in demands if demand.current_path is None]
        return problem.model_copy(update={"demands": demands}), unplaced_warnings(
            without_path, "demand", "path"
        )

    def unchanged(self) -> Plan:
        """Return the plan that keeps every current path, and gives each other demand its cheapest."""
        owners, arcs, _ = cheapest_hops(self.graph, self.graph.cost, self.demands.source, self.demands.target)
        cheapest_paths: list[list[int]] = [[] for _ in self.demands.ids]
        for owner, arc in zip(owners[::-1].tolist(), arcs[::-1].tolist(), strict=True):
            cheapest_paths[owner].append(arc)
        return _pack([self.current_paths.get(demand, path) for demand, path in enumerate(cheapest_paths)])

    def split(self, plan: Plan) -> tuple[Ints, Ints]:
        """Return the two parts of a compact plan: each demand's number of hops, and all the arcs."""
        return plan[: len(self.demands)], plan[len(self.demands) :]

    def path_sums(self, plan: Plan, weights: Floats) -> Floats:
        """Return, for each demand, the sum of the weights of the arcs on its path."""
        hops, arcs = self.split(plan)
        return np.add.reduceat(weights[arcs], offsets(hops)[:-1])

    def flows(self, plan: Plan) -> FloatTable:
        """Return the traffic on each channel (row) in each period (column), background load included."""
        hops, arcs = self.split(plan)
        return self.graph.load[:, None] + hop_flows(self.graph, self.demands, _owners_of(hops), arcs)

    @cached_property
    def fixed_flows(self) -> FloatTable:
        """The traffic that no plan can move, by channel and period: background load and pinned demands."""
        hops, arcs = self.split(self.current_plan)
        owners = _owners_of(hops)
        is_pinned = self.demands.pinned[owners]
        pinned_flows = hop_flows(self.graph, self.demands, owners[is_pinned], arcs[is_pinned])
        return self.graph.load[:, None] + pinned_flows

    def moved(self, plan: Plan) -> Flags:
        """Return, for each demand, whether it has a current path and the plan puts it on another."""
        hops, arcs = self.split(plan)
        current_hops, current_arcs = self.split(self.current_plan)
        is_moved = current_hops > 0
        if is_moved.any():
            # Only a path that is as long as the current one has to be compared arc by arc.
            has_same_length = hops == current_hops
            planned = arcs[np.repeat(has_same_length, hops)]
            current = current_arcs[np.repeat(has_same_length, current_hops)]
            path_starts = offsets(hops[has_same_length])[:-1]
            is_moved[has_same_length] = np.logical_or.reduceat(planned != current, path_starts)
        return is_moved

    def load_values(self, flows: FloatTable) -> dict[str, float]:
        """Return the objectives that follow from the flows alone."""
        capacity = self.graph.capacity[:, None]

        def volume_above(utilization: float) -> float:
            surplus = flows - utilization * capacity
            is_above = surplus > _ROUNDING_SHARE * flows
            return float((surplus * is_above * self.demands.period_slots).sum())

        return {
            "overload": volume_above(1.0),
            "target_excess": volume_above(self.problem.target_utilization),
            "max_utilization": float((flows / capacity).max()),
        }

    def score(self, plan: Plan) -> Score:
        costs = self.path_sums(plan, self.graph.cost)
        delays = self.path_sums(plan, self.graph.delay)
        volume = self.demands.volume
        path_values = {
            "cost": float((volume * costs).sum()),
            "mean_delay": float((volume * delays).sum() / (volume.sum() or 1)),
            "max_delay": float(delays.max()),
            "changes": float(self.moved(plan).sum()),
        }
        lateness = (delays - self.demands.max_delay - SLACK).clip(0)
        return self.score_of(self.flows(plan), path_values, lateness)

    def score_of(self, flows: FloatTable, path_values: dict[str, float], lateness: Floats) -> Score:
        """Return a plan's score, given its flows and the objectives that its paths alone decide.

        `lateness` says by how many ms each demand misses its delay limit.
        """
        utilization = flows / self.graph.capacity[:, None]
        beyond_limit = utilization - self.binding_limit
        utilization_breach = beyond_limit[beyond_limit > SLACK].sum()
        if self.ties_over_limit and utilization_breach > 0:
            utilization_breach = 1.0
        breach = float(utilization_breach + lateness.sum())
        violations = self._violations(utilization.max(axis=1), lateness)
        return Score(self.load_values(flows) | path_values, violations, breach)

    def _violations(self, peak_utilization: Floats, lateness: Floats) -> list[str]:
        """Return the broken limits in words, given each channel's peak and each demand's lateness."""
        violations = []
        over_limit = np.flatnonzero(peak_utilization > self.utilization_limit + SLACK).tolist()
        if over_limit:
            over_limit.sort(key=lambda channel: -peak_utilization[channel])
            violations.append(
                f"utilization_limit {self.utilization_limit:g} is exceeded, at worst "
                f"{peak_utilization.max():.4g}, on link {examples_of(self.link_ids_of(over_limit))}"
            )
        late_ids = [self.demands.ids[demand] for demand in np.flatnonzero(lateness)]
        if late_ids:
            violations.append(f"max_delay is exceeded for demand {examples_of(late_ids)}")
        return violations

    def link_ids_of(self, channels: Ints | list[int]) -> list[str]:
        """Return the ids of the links that some channels belong to, in the same order and each only once."""
        links = link_of(self.graph.channel_arc[channels])
        return list(dict.fromkeys(self.graph.link_ids[link] for link in links))

    def decode(self, plan: Plan) -> dict[str, Any]:
        link_id_of_arc = for_both_arcs(np.array(self.graph.link_ids, object))
        paths = self._name_hops(plan, link_id_of_arc)
        return {"paths": dict(zip(self.demands.ids, paths, strict=True))}

    def encode(self, plan: Mapping[str, Any]) -> Plan:
        link_ids = RoutingPlan.parse(plan, "plan").paths
        require_same_ids("plan.paths", "demand", self.demands.ids, link_ids)
        paths = []
        for demand in self.problem.required_demands():
            field = f"path of demand {demand.id!r}"
            paths.append(self.graph.follow(link_ids[demand.id], demand.source, demand.target, field))
        packed = _pack(paths)
        pinned_but_moved = np.flatnonzero(self.moved(packed) & self.demands.pinned)
        if len(pinned_but_moved):
            named = examples_of(self.demands.ids[index] for index in pinned_but_moved)
            raise InputError(f"plan.paths: demand {named} is pinned; keep it on its current_path")
        return packed

    def details(self, plan: Plan) -> dict[str, Any]:
        return {"channels": self._channel_details(plan), "demands": self._demand_details(plan)}

    def _channel_details(self, plan: Plan) -> list[dict[str, Any]]:
        """Return the figures of each channel in its own busiest period."""
        graph = self.graph
        flows = self.flows(plan)
        capacities = graph.capacity.tolist()
        peak_flows = flows.max(axis=1).tolist()
        peak_slots = self.demands.period_start[flows.argmax(axis=1)].tolist()
        channels = zip(graph.channel_arc, capacities, peak_flows, peak_slots, strict=True)
        return [
            {
                **graph.describe(arc),
                "capacity": capacity,
                "load": flow,
                "utilization": flow / capacity,
                "peak_slot": slot,
            }
            for arc, capacity, flow, slot in channels
        ]

    def _demand_details(self, plan: Plan) -> list[dict[str, Any]]:
        head_id_of_arc = np.array(self.graph.node_ids, object)[self.graph.head]
        nodes_entered = self._name_hops(plan, head_id_of_arc)
        delays = self.path_sums(plan, self.graph.delay).tolist()
        is_moved = self.moved(plan).tolist()
        return [
            {
                "id": demand.id,
                "nodes": [demand.source, *nodes_entered[index]],
                "bandwidth": demand.bandwidth,
                "delay": delays[index],
                "moved": is_moved[index],
            }
            for index, demand in enumerate(self.problem.required_demands())
        ]

    def rows(self, plan: Plan) -> Iterator[dict[str, Any]]:
        hops, arcs = self.split(plan)
        described_arcs = [self.graph.describe(arc) for arc in range(len(self.graph.tail))]
        path_spans = pairwise(offsets(hops))
        for demand, (start, end) in zip(self.problem.required_demands(), path_spans, strict=True):
            for hop, arc in enumerate(arcs[start:end].tolist(), 1):
                yield {"demand": demand.id, "hop": hop, **described_arcs[arc], "bandwidth": demand.bandwidth}

    def lines(self, plan: Plan) -> list[dict[str, Any]]:
        return self._channel_details(plan)

    def failures(self, plan: Plan) -> Generator[dict[str, Any], None, None]:
        yield from try_failures(self.graph, self.demands, *self.split(plan))

    def snapshot(self, plan: Plan, query: SnapshotQuery) -> dict[str, Any]:
        failure = query.failure_in(self.graph)
        return PathForwarding(self.graph, self.demands, *self.split(plan), failure).snapshot(query)

    def _name_hops(self, plan: Plan, name_of_arc: NDArray[Any]) -> list[list[str]]:
        """Return each demand's path, with every arc replaced by its entry in `name_of_arc`."""
        hops, arcs = self.split(plan)
        names = name_of_arc[arcs].tolist()
        return [names[start:end] for start, end in pairwise(offsets(hops).tolist())]


def _pack(paths: Sequence[Sequence[int]]) -> Plan:
    """Return the compact plan in which each demand takes the given arcs."""
    return ints([*map(len, paths), *chain.from_iterable(paths)])


def _pack_some(paths: Mapping[int, list[int]], demand_count: int) -> Plan:
    """Return a compact plan from the paths of some demands, given in order. The others get no hops."""
    hops = zero_ints(demand_count)
    hops[list(paths)] = [len(path) for path in paths.values()]
    arcs = ints(list(chain.from_iterable(paths.values())))
    return np.concatenate([hops, arcs])


def _owners_of(hops: Ints) -> Ints:
    """Return the demand that each arc of a compact plan belongs to, given each demand's number of hops."""
    return np.repeat(np.arange(len(hops)), hops)


def _resumed(graph: Graph, demand: Demand, path: list[str] | None) -> Demand:
    """Return the demand with an earlier plan's path as its current one, or none if that is no path here."""
    if demand.pinned:
        return demand
    try:
        graph.follow(path or [], demand.source, demand.target, "")
    except (InputError, KeyError):  # A KeyError means an unknown node, which building the model reports.
        path = None
    return demand.model_copy(update={"current_path": path})
