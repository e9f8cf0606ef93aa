"""The evaluation of purchases from scratch. A compact plan is the count of each offer in the catalogue.

Capacity moves no traffic, so plans that build the same new links share one simulation.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from netfront.core.arrays import Flags, Floats, FloatTable, zero_ints
from netfront.core.documents import InputError, look_up
from netfront.core.network import Network
from netfront.core.numbers import Values, rounded
from netfront.core.offers import Offer
from netfront.formats.draft.facts import Draft
from netfront.formats.pipeline.offers import complete_offers, read_offers
from netfront.formats.tables.cells import Table
from netfront.forwarding.scenarios.conditions import EXCESSES, PEAKS
from netfront.graph.arcs import Graph
from netfront.graph.numbering import for_both_arcs, forward_arc, link_of
from netfront.model.base import Plan, Size, Start, required_network
from netfront.model.ip import Configuration, IpModel
from netfront.model.problem import Problem
from netfront.problems.capacity.bottlenecks import excess_warning, peak_warning
from netfront.problems.capacity.catalogue import Catalogue
from netfront.problems.capacity.schema import Capacity, CapacityPlan

if TYPE_CHECKING:
    from netfront.forwarding.traffic.simulator import Simulator

_MOST_REMEMBERED = 256
"""The most simulations whose loads are kept. The oldest gives way to a new one."""
_BYTES_PER_OFFER = 50_000
"""A generous estimate of the memory that the upgrade options of one offer take."""


@dataclass(frozen=True)
class Loads:
    """All that follows from which new links are built."""

    usual: Floats
    """The highest flow on each channel, with no failure."""
    worst: Floats
    """The highest flow on each channel with any one failure or none, if an objective needs failures."""
    values: dict[str, float]
    lateness: FloatTable


class CapacityModel(IpModel[Capacity]):
    """Checks a capacity job, and scores purchases."""

    columns = (
        *("offer", "link", "source", "target", "is_new", "count"),
        *("unit_capacity", "unit_price", "setup_price", "price", "capacity_before", "capacity_after"),
        *("worst_load", "worst_utilization", "failure", "slot", "is_capacity_assumed"),
    )

    def __init__(self, network: Network | None, problem: Capacity) -> None:
        self.catalogue = Catalogue(required_network(network, problem), problem)
        graph = Graph(self.catalogue.network)
        self.metric_if_built = graph.metric.copy()
        graph.metric[for_both_arcs(self.catalogue.is_new)] = np.inf
        super().__init__(network, problem, graph)
        self.warnings += self.catalogue.warnings()
        self.link_of_channel = link_of(graph.channel_arc)
        self._loads: dict[bytes, Loads] = {}

    @classmethod
    def size(cls, network: Network | None, problem: Capacity) -> Size:
        size = problem.simulation_size(network)
        new_links = sum(offer.link is None for offer in problem.offers)
        failures = size.failures + new_links if size.failures else 0
        size = replace(size, links=size.links + new_links, failures=failures)
        offers = len(problem.offers) + size.links * len(problem.modules)
        return Size(
            decisions=size.links,
            state_bytes=2 * size.simulator_bytes() + _BYTES_PER_OFFER * offers,
            plan_bytes=2 * offers,
            reducible=size.reducible(),
            simulation_size=size.work(),
        )

    @classmethod
    def from_tables(cls, tables: list[Table], draft: Draft) -> dict[str, Any]:
        for table in tables:
            read_offers(table, draft)
        offers = complete_offers(draft)
        if not offers:
            raise InputError(
                "the files hold no offers; send a table of them, or an SNDlib network with modules"
            )
        return {"offers": [offer.model_dump(exclude_unset=True) for offer in offers]}

    def link_capacities(self, plan: Plan) -> Floats:
        """Each link's capacity with a plan's purchases. A new link that the plan does not build has 0."""
        catalogue = self.catalogue
        bought = np.bincount(catalogue.link, plan * catalogue.capacity, len(catalogue.installed))
        return catalogue.installed + bought

    def configuration(self, plan: Plan) -> Configuration:
        capacity = self.link_capacities(plan)
        exists = capacity > 0
        metric = np.where(for_both_arcs(exists), self.metric_if_built, np.inf)
        # A link that is not built carries nothing, so any capacity but 0 gives it a utilisation of 0.
        nonzero_capacity = np.where(exists, capacity, 1.0)
        return Configuration(metric, nonzero_capacity[self.link_of_channel], self.today.policies)

    def unchanged(self) -> Plan:
        return zero_ints(len(self.catalogue.offers))

    def own_values(self, plan: Plan) -> dict[str, float]:
        return {"price": float(self._prices(plan).sum())}

    def _prices(self, plan: Plan) -> Floats:
        return plan * self.catalogue.price + (plan > 0) * self.catalogue.setup_price

    def loads(self, plan: Plan) -> Loads:
        """The loads with the links that a plan builds. They are simulated unless they are remembered."""
        exists = self.link_capacities(plan) > 0
        loads = self._loads.get(exists.tobytes())
        if loads is not None:
            return loads
        with self.simulated(plan, with_failures=self.problem.needs_failures()) as simulator:
            return self.remember(exists, simulator)

    def measure(self, plan: Plan) -> tuple[dict[str, float], FloatTable]:
        loads = self.loads(plan)
        targets = self.scenarios.targets
        capacity = self.configuration(plan).capacity
        counted_capacity = targets.counted(capacity)
        values = loads.values.copy()
        values["max_utilization"] = float((loads.usual / counted_capacity).max())
        values["excess"] = float(targets.excesses(loads.usual, capacity, targets.usual).sum())
        if self.problem.needs_failures():
            excesses = targets.excesses(loads.worst, capacity, targets.after_failure)
            values["failure_utilization"] = float((loads.worst / counted_capacity).max())
            values["failure_excess"] = float(excesses.sum())
        return values, loads.lateness

    def remember(self, exists: Flags, simulator: "Simulator") -> Loads:
        """Keep what a simulator has just found with these links, for all plans that have the same links."""
        loads = Loads(
            usual=simulator.flows().max(axis=1),
            worst=simulator.outcomes.worst_flow.copy(),
            values=self.shared_values(simulator),
            lateness=simulator.lateness(),
        )
        with self._lock:
            self._loads[exists.tobytes()] = loads
            if len(self._loads) > _MOST_REMEMBERED:
                del self._loads[next(iter(self._loads))]
        return loads

    def decode(self, plan: Plan) -> dict[str, Any]:
        offers = self.catalogue.offers
        return {"purchases": {offers[offer].id: int(plan[offer]) for offer in np.flatnonzero(plan)}}

    def encode(self, plan: Mapping[str, Any]) -> Plan:
        places = {offer.id: place for place, offer in enumerate(self.catalogue.offers)}
        counts = self.unchanged()
        for name, count in CapacityPlan.parse(plan, "plan").purchases.items():
            offer = look_up(places, name, "plan.purchases", "offer")
            most = self.catalogue.max_count[offer]
            if count > most:
                raise InputError(
                    f"plan.purchases: {count} of offer {name!r} are more than its max_count, {most}"
                )
            counts[offer] = count
        return counts

    def details(self, plan: Plan) -> dict[str, Any]:
        shared = self.shared_details(plan)
        return shared | {"purchases": list(self._bill(plan, shared["channels"]))}

    def rows(self, plan: Plan) -> Iterator[dict[str, Any]]:
        return self._bill(plan, self.channels(plan))

    def _bill(self, plan: Plan, channels: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
        """Describe each purchase, with the failure and the slot in which its link is fullest."""
        catalogue = self.catalogue
        prices = self._prices(plan)
        fullest_channel = {channel["link"]: channel for channel in sorted(channels, key=_worst_utilization)}
        for place in np.flatnonzero(plan).tolist():
            offer = catalogue.offers[place]
            link = catalogue.link[place]
            channel = fullest_channel[self.graph.link_ids[link]]
            yield {
                "offer": offer.id,
                **self.graph.describe(forward_arc(link)),
                "is_new": offer.link is None,
                "count": int(plan[place]),
                "unit_capacity": offer.capacity,
                "unit_price": rounded(offer.price),
                "setup_price": offer.setup_price,
                "price": rounded(prices[place]),
                "capacity_before": float(catalogue.installed[link]),
                "capacity_after": channel["capacity"],
                "worst_load": rounded(_worst_utilization(channel) * channel["capacity"]),
                "worst_utilization": _worst_utilization(channel),
                "failure": channel.get("worst_failure"),
                "slot": channel.get("worst_slot", channel["peak_slot"]),
                "is_capacity_assumed": catalogue.network.links[link].is_assumed("capacity"),
            }

    def review(self, front: Iterable[tuple[Values, Plan]]) -> list[str]:
        """Name the links that keep a peak above the job's limit or 100%, or an excess above 0."""
        plans = list(front)
        if not plans:
            return []
        wanted = {*self.problem.objectives}
        if self.problem.utilization_limit:
            wanted.add("max_utilization")
        warnings = [self._bottleneck_warning(name, plans) for name in (*PEAKS, *EXCESSES) if name in wanted]
        return [warning for warning in warnings if warning] + super().review(plans)

    def _bottleneck_warning(self, name: str, plans: list[tuple[Values, Plan]]) -> str | None:
        """Judge the plan that is best on a peak or an excess against buying all that is on offer."""
        _, plan = min(plans, key=lambda values_and_plan: values_and_plan[0].get(name) or 0)
        widest = self.link_capacities(self.catalogue.max_count)
        if name in PEAKS:
            return peak_warning(self, name, plan, widest)
        loads = self.loads(plan)
        return excess_warning(self, name, loads.worst if name == "failure_excess" else loads.usual, widest)

    def applied(self, plan: Plan, network: Network) -> Network:
        """Carry out a plan's purchases in a network. A link that is that wide already stays as it is."""
        planned_capacity = self.link_capacities(plan).tolist()
        links = {link.id: link for link in network.links}
        nodes = {node.id for node in network.nodes}
        for place in np.unique(self.catalogue.link[plan > 0]).tolist():
            link = self.catalogue.network.links[place]
            if link.id in links:
                link = links[link.id]
                links[link.id] = link.model_copy(
                    update={"capacity": max(link.capacity, planned_capacity[place])}
                )
            elif self.catalogue.is_new[place] and {link.source, link.target} <= nodes:
                links[link.id] = link.model_copy(update={"capacity": planned_capacity[place]})
        return network.model_copy(update={"links": list(links.values())}).with_defaults()

    def hand_over(self, plan: Plan, network: Network | None, problem: Problem) -> Start:
        """A further capacity job can buy only what this plan has left of each offer."""
        start = super().hand_over(plan, network, problem)
        if not isinstance(start.problem, Capacity):
            return start
        bought = self.decode(plan)["purchases"]
        remainders = [_remainder(offer, bought.get(offer.id, 0)) for offer in start.problem.offers]
        offers = [offer for offer in remainders if offer]
        if not offers and not start.problem.modules:
            raise InputError("start_from: that plan has bought all that is on offer; give further offers")
        return replace(start, problem=start.problem.model_copy(update={"offers": offers}))


def _worst_utilization(channel: Mapping[str, Any]) -> float:
    return channel.get("worst_utilization", channel["utilization"])


def _remainder(offer: Offer, bought: int) -> Offer | None:
    """What is left of an offer once some units are in place: it widens their link, with no set-up to pay."""
    if not bought:
        return offer
    if offer.max_count and offer.max_count <= bought:
        return None
    left = offer.max_count - bought if offer.max_count else None
    return Offer(
        id=offer.id, link=offer.link or offer.id, capacity=offer.capacity, price=offer.price, max_count=left
    )
