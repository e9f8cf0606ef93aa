"""The plain evaluation of a routing.

A compact plan is each demand's number of hops, followed by all the arcs, demand after demand.
"""

from collections.abc import Generator, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import Any

import numpy as np

from netfront.core.arrays import Flags, Floats, FloatTable, Ints, ints, offsets, zero_ints
from netfront.core.documents import InputError, examples_of
from netfront.core.network import Network
from netfront.core.numbers import SLACK
from netfront.core.traffic import Demand
from netfront.forwarding.reports.snapshots import SnapshotQuery
from netfront.graph.demands import DemandTable
from netfront.model.base import Model, Plan, Score, Size, counts_of, free_to_move, graph_of, require_same_ids
from netfront.problems.routing.failures import PathForwarding, try_failures
from netfront.problems.routing.flows import cheapest_hops, hop_flows
from netfront.problems.routing.schema import Routing, RoutingPlan


def pack(paths: Sequence[Sequence[int]]) -> Plan:
    return ints([*map(len, paths), *chain.from_iterable(paths)])


class RoutingModel(Model[Routing]):
    """Checks a routing job, and scores a routing."""

    def __init__(self, network: Network | None, problem: Routing) -> None:
        super().__init__(network, problem)
        self.graph = graph_of(network, problem)
        self.demands = DemandTable(self.graph, problem.required_demands())
        self.demands.require_paths()
        self.current_paths = self.demands.current_paths()
        self.utilization_limit = problem.utilization_limit or np.inf
        self.ranks_feasible = "overload" not in problem.objectives
        self.binding_limit = self.utilization_limit if self.ranks_feasible else np.inf
        """The limit that ranks plans. With `overload` as an objective, overloaded plans compete."""
        self.is_limit_a_step = "max_utilization" in problem.objectives
        """Plans over the limit then tie, so one out of reach leaves the front as it is without it."""
        hops = zero_ints(len(self.demands))
        hops[list(self.current_paths)] = list(map(len, self.current_paths.values()))
        self.current = np.concatenate([hops, ints(list(chain.from_iterable(self.current_paths.values())))])
        """Today's paths, with no hops for a demand that has none."""

    @classmethod
    def size(cls, network: Network | None, problem: Routing) -> Size:
        (nodes, links), demands = counts_of(network), problem.required_demands()
        periods = len({time for demand in demands for time in (demand.start, demand.end) if time}) or 1
        hops, cells = min(nodes, 4 + nodes**0.5 / 2), (2 * links + nodes) * periods
        state = 2000 * links + 90 * cells + len(demands) * (3000 + 50 * hops)
        reducible = "the distinct start and end times" if cells > 30 * len(demands) else "the demands"
        return Size(len(demands), state, 2 * hops * len(demands), reducible)

    @classmethod
    def resume(
        cls, network: Network | None, problem: Routing, plan: Mapping[str, Any]
    ) -> tuple[Routing, list[str]]:
        graph = graph_of(network, problem)

        def resumed(demand: Demand) -> Demand:
            path = plan["paths"].get(demand.id)
            try:
                graph.follow(path or [], demand.source, demand.target, "")
            except (InputError, KeyError):  # an unknown node is reported when the model is built
                path = None
            return demand if demand.pinned else demand.model_copy(update={"current_path": path})

        demands = list(map(resumed, problem.required_demands()))
        free = [demand.id for demand in demands if demand.current_path is None]
        return problem.model_copy(update={"demands": demands}), free_to_move(free, "demand", "path")

    def unchanged(self) -> Plan:
        """A demand without a current path takes its cheapest."""
        graph, demands = self.graph, self.demands
        paths: list[list[int]] = [[] for _ in demands.ids]
        owners, arcs, _ = cheapest_hops(graph, graph.cost, demands.source, demands.target)
        for owner, arc in zip(owners[::-1].tolist(), arcs[::-1].tolist(), strict=True):
            paths[owner].append(arc)
        return pack([self.current_paths.get(demand, path) for demand, path in enumerate(paths)])

    def split(self, plan: Plan) -> tuple[Ints, Ints]:
        """Each demand's number of hops, and all the arcs."""
        return plan[: len(self.demands)], plan[len(self.demands) :]

    def path_sums(self, plan: Plan, weights: Floats) -> Floats:
        hops, arcs = self.split(plan)
        return np.add.reduceat(weights[arcs], offsets(hops)[:-1])

    def flows(self, plan: Plan) -> FloatTable:
        """The traffic on each channel (row) in each period (column), background load included."""
        hops, arcs = self.split(plan)
        owners = np.repeat(np.arange(len(hops)), hops)
        return self.graph.load[:, None] + hop_flows(self.graph, self.demands, owners, arcs)

    @cached_property
    def fixed_flows(self) -> FloatTable:
        """The same, of background load and pinned demands alone."""
        hops, arcs = self.split(self.current)
        owners = np.repeat(np.arange(len(hops)), hops)
        is_pinned = self.demands.pinned[owners]
        return self.graph.load[:, None] + hop_flows(
            self.graph, self.demands, owners[is_pinned], arcs[is_pinned]
        )

    def moved(self, plan: Plan) -> Flags:
        """Which demands are off their current path."""
        (hops, arcs), (current_hops, current_arcs) = self.split(plan), self.split(self.current)
        moved = current_hops > 0
        if moved.any():
            alike = hops == current_hops
            differs = arcs[np.repeat(alike, hops)] != current_arcs[np.repeat(alike, current_hops)]
            moved[alike] = np.logical_or.reduceat(differs, offsets(hops[alike])[:-1])
        return moved

    def load_values(self, flows: FloatTable) -> dict[str, float]:
        """The objectives that follow from the flows alone."""
        capacity, slots = self.graph.capacity[:, None], self.demands.period_slots

        def above(share: float) -> float:
            over = flows - share * capacity
            return float((over * (over > 1e-13 * flows) * slots).sum())  # ignores the rounding of sums

        return {
            "overload": above(1.0),
            "target_excess": above(self.problem.target_utilization),
            "max_utilization": float((flows / capacity).max()),
        }

    def score(self, plan: Plan) -> Score:
        costs, delays = (self.path_sums(plan, weights) for weights in (self.graph.cost, self.graph.delay))
        volume, lateness = self.demands.volume, (delays - self.demands.max_delay - SLACK).clip(0)
        path_values = {
            "cost": float((volume * costs).sum()),
            "mean_delay": float((volume * delays).sum() / (volume.sum() or 1)),
            "max_delay": float(delays.max()),
            "changes": float(self.moved(plan).sum()),
        }
        return self.score_of(self.flows(plan), path_values, lateness)

    def score_of(self, flows: FloatTable, path_values: dict[str, float], lateness: Floats) -> Score:
        """From a plan's flows, the objectives that its paths alone decide, and each demand's lateness."""
        utilization = flows / self.graph.capacity[:, None]
        beyond = utilization - self.binding_limit
        over = beyond[beyond > SLACK].sum()
        excess = (over > 0 if self.is_limit_a_step else over) + lateness.sum()
        violations = self._violations(utilization.max(axis=1), lateness)
        return Score(self.load_values(flows) | path_values, violations, float(excess))

    def _violations(self, utilization: Floats, lateness: Floats) -> list[str]:
        violations = []
        if full := np.flatnonzero(utilization > self.utilization_limit + SLACK).tolist():
            full.sort(key=lambda channel: -utilization[channel])
            links = dict.fromkeys(self.graph.link_ids[arc // 2] for arc in self.graph.channel_arc[full])
            violations.append(
                f"utilization_limit {self.utilization_limit:g} is exceeded, at worst "
                f"{utilization.max():.4g}, on link {examples_of(links)}"
            )
        if late := [self.demands.ids[demand] for demand in np.flatnonzero(lateness)]:
            violations.append(f"max_delay is exceeded for demand {examples_of(late)}")
        return violations

    def decode(self, plan: Plan) -> dict[str, Any]:
        paths = self._name_hops(plan, np.repeat(np.array(self.graph.link_ids, object), 2))
        return {"paths": dict(zip(self.demands.ids, paths, strict=True))}

    def encode(self, plan: Mapping[str, Any]) -> Plan:
        paths = RoutingPlan.parse(plan, "plan").paths
        require_same_ids("plan.paths", "demand", self.demands.ids, paths)
        packed = pack(
            [
                self.graph.follow(
                    paths[demand.id], demand.source, demand.target, f"path of demand {demand.id!r}"
                )
                for demand in self.problem.required_demands()
            ]
        )
        if moved := [
            self.demands.ids[index] for index in np.flatnonzero(self.moved(packed) & self.demands.pinned)
        ]:
            raise InputError(
                f"plan.paths: demand {examples_of(moved)} is pinned; keep it on its current_path"
            )
        return packed

    def details(self, plan: Plan) -> dict[str, Any]:
        graph, flows = self.graph, self.flows(plan)
        peaks, peak_slots = flows.max(axis=1), self.demands.period_start[flows.argmax(axis=1)]
        channels = [
            graph.describe(arc)
            | {"capacity": capacity, "load": load, "utilization": load / capacity, "peak_slot": slot}
            for arc, capacity, load, slot in zip(
                graph.channel_arc, graph.capacity.tolist(), peaks.tolist(), peak_slots.tolist(), strict=True
            )
        ]
        demands = [
            {
                "id": demand.id,
                "nodes": [demand.source, *nodes],
                "bandwidth": demand.bandwidth,
                "delay": delay,
                "moved": moved,
            }
            for demand, nodes, delay, moved in zip(
                self.problem.required_demands(),
                self._name_hops(plan, np.array(graph.node_ids, object)[graph.head]),
                self.path_sums(plan, graph.delay).tolist(),
                self.moved(plan).tolist(),
                strict=True,
            )
        ]
        return {"channels": channels, "demands": demands}

    def rows(self, plan: Plan) -> Iterator[dict[str, Any]]:
        hops, arcs = self.split(plan)
        named = [self.graph.describe(arc) for arc in range(len(self.graph.tail))]
        for demand, (start, end) in zip(
            self.problem.required_demands(), pairwise(offsets(hops)), strict=True
        ):
            for hop, arc in enumerate(arcs[start:end].tolist(), 1):
                yield {"demand": demand.id, "hop": hop, **named[arc], "bandwidth": demand.bandwidth}

    def lines(self, plan: Plan) -> list[dict[str, Any]]:
        return self.details(plan)["channels"]

    def failures(self, plan: Plan) -> Generator[dict[str, Any], None, None]:
        yield from try_failures(self.graph, self.demands, *self.split(plan))

    def snapshot(self, plan: Plan, query: SnapshotQuery) -> dict[str, Any]:
        failure = query.failure_in(self.graph)
        return PathForwarding(self.graph, self.demands, *self.split(plan), failure).snapshot(query)

    def _name_hops(self, plan: Plan, arc_names: Any) -> list[list[str]]:
        hops, arcs = self.split(plan)
        names = arc_names[arcs].tolist()
        return [names[start:end] for start, end in pairwise(offsets(hops).tolist())]
