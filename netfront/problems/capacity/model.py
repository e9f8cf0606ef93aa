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
from netfront.core.numbers import SLACK, Values, rounded
from netfront.core.offers import Offer
from netfront.formats.draft.facts import Draft
from netfront.formats.pipeline.offers import complete_offers, read_offers
from netfront.formats.tables.cells import Table
from netfront.graph.arcs import Graph
from netfront.model.base import Plan, Size, Start, required_network
from netfront.model.ip import Configuration, IpModel
from netfront.model.problem import Problem
from netfront.problems.capacity.catalogue import Catalogue
from netfront.problems.capacity.schema import Capacity, CapacityPlan

if TYPE_CHECKING:
    from netfront.forwarding.traffic.simulator import Simulator

_REMEMBERED = 256  # simulations


@dataclass(frozen=True)
class Loads:
    """All that follows from which new links are built."""

    usual: Floats
    """The highest flow on each channel, with no failure."""
    worst: Floats
    """With any one failure or none, if the job has an objective that needs them."""
    values: dict[str, float]
    lateness: FloatTable


class CapacityModel(IpModel[Capacity]):
    """Checks a capacity job, and scores purchases."""

    columns = (
        *(
            "offer",
            "link",
            "source",
            "target",
            "is_new",
            "count",
            "unit_capacity",
            "unit_price",
            "setup_price",
        ),
        *("price", "capacity_before", "capacity_after", "worst_load", "worst_utilization", "failure", "slot"),
        "is_capacity_assumed",
    )

    def __init__(self, network: Network | None, problem: Capacity) -> None:
        self.catalogue = Catalogue(required_network(network, problem), problem)
        graph = Graph(self.catalogue.network)
        self.metric_if_built = graph.metric.copy()
        graph.metric[np.repeat(self.catalogue.is_new, 2)] = np.inf
        super().__init__(network, problem, graph)
        self.warnings += self.catalogue.warnings()
        self.link_of_channel = graph.channel_arc // 2
        self._loads: dict[bytes, Loads] = {}

    @classmethod
    def size(cls, network: Network | None, problem: Capacity) -> Size:
        extent, new = problem.simulation_size(network), sum(offer.link is None for offer in problem.offers)
        extent = replace(extent, links=extent.links + new, failures=extent.failures and extent.failures + new)
        offers = len(problem.offers) + extent.links * len(problem.modules)
        state = 2 * extent.simulator_bytes() + 50_000 * offers
        return Size(extent.links, state, 2 * offers, extent.reducible(), extent.work())

    @classmethod
    def from_tables(cls, tables: list[Table], draft: Draft) -> dict[str, Any]:
        for table in tables:
            read_offers(table, draft)
        if not (offers := complete_offers(draft)):
            raise InputError(
                "the files hold no offers; send a table of them, or an SNDlib network with modules"
            )
        return {"offers": [offer.model_dump(exclude_unset=True) for offer in offers]}

    def link_capacities(self, plan: Plan) -> Floats:
        catalogue = self.catalogue
        return catalogue.installed + np.bincount(
            catalogue.link, plan * catalogue.capacity, len(catalogue.installed)
        )

    def metric_with(self, exists: Flags) -> Floats:
        """Each arc's, if only some links exist."""
        return np.where(np.repeat(exists, 2), self.metric_if_built, np.inf)

    def configuration(self, plan: Plan) -> Configuration:
        capacity = self.link_capacities(plan)
        by_channel = np.where(capacity > 0, capacity, 1.0)[
            self.link_of_channel
        ]  # an unbuilt link carries nothing
        return Configuration(self.metric_with(capacity > 0), by_channel, self.today.policies)

    def unchanged(self) -> Plan:
        return zero_ints(len(self.catalogue.offers))

    def own_values(self, plan: Plan) -> dict[str, float]:
        return {"price": float(self._prices(plan).sum())}

    def _prices(self, plan: Plan) -> Floats:
        return plan * self.catalogue.price + (plan > 0) * self.catalogue.setup_price

    def measure(self, plan: Plan) -> tuple[dict[str, float], FloatTable]:
        exists, capacity = self.link_capacities(plan) > 0, self.configuration(plan).capacity
        if (loads := self._loads.get(exists.tobytes())) is None:
            with self.simulated(plan, with_failures=self.problem.needs_failures()) as simulator:
                loads = self.remember(exists, simulator)
        peaks = {"max_utilization": loads.usual, "failure_utilization": loads.worst}
        values = {
            name: float((peaks[name] / capacity).max()) if name in peaks else value
            for name, value in loads.values.items()
        }
        return values, loads.lateness

    def remember(self, exists: Flags, simulator: "Simulator") -> Loads:
        """Keep what a simulator has just found for some links, so that their plans need no other."""
        values = simulator.values() | (simulator.failure_values() if self.problem.needs_failures() else {})
        loads = Loads(
            simulator.flows().max(axis=1), simulator.outcomes.worst_flow.copy(), values, simulator.lateness()
        )
        with self._lock:
            self._loads[exists.tobytes()] = loads
            if len(self._loads) > _REMEMBERED:
                del self._loads[next(iter(self._loads))]
        return loads

    def decode(self, plan: Plan) -> dict[str, Any]:
        return {
            "purchases": {self.catalogue.offers[offer].id: int(plan[offer]) for offer in np.flatnonzero(plan)}
        }

    def encode(self, plan: Mapping[str, Any]) -> Plan:
        places, counts = (
            {offer.id: place for place, offer in enumerate(self.catalogue.offers)},
            self.unchanged(),
        )
        for name, count in CapacityPlan.parse(plan, "plan").purchases.items():
            offer = look_up(places, name, "plan.purchases", "offer")
            if count > (most := self.catalogue.max_count[offer]):
                raise InputError(
                    f"plan.purchases: {count} of offer {name!r} are more than its max_count, {most}"
                )
            counts[offer] = count
        return counts

    def details(self, plan: Plan) -> dict[str, Any]:
        channels = self.channels(plan)
        return {"channels": channels, "purchases": list(self._bill(plan, channels))}

    def rows(self, plan: Plan) -> Iterator[dict[str, Any]]:
        return self._bill(plan, self.channels(plan))

    def _bill(self, plan: Plan, channels: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
        """Each purchase, with the failure and the slot in which its link is fullest."""
        catalogue, prices = self.catalogue, self._prices(plan)
        fullest = {channel["link"]: channel for channel in sorted(channels, key=_worst_utilization)}
        for place in np.flatnonzero(plan).tolist():
            offer, link = catalogue.offers[place], catalogue.link[place]
            channel = fullest[self.graph.link_ids[link]]
            yield (
                {"offer": offer.id}
                | self.graph.describe(2 * link)
                | {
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
            )

    def review(self, front: Iterable[tuple[Values, Plan]]) -> list[str]:
        """Name the link that keeps a peak above the job's limit, or above 100% if it has none."""
        ceiling, plans, warnings = self.problem.utilization_limit or 1.0, list(front), []
        most = self.link_capacities(self.catalogue.max_count)
        for name, field in ("max_utilization", "utilization"), ("failure_utilization", "worst_utilization"):
            if not plans or not (
                name in self.problem.objectives or (field == "utilization" and self.problem.utilization_limit)
            ):
                continue
            _, plan = min(plans, key=lambda item: item[0].get(name) or 0)
            if (peak := self.measure(plan)[0][name]) > ceiling + SLACK:
                channel = max(self.channels(plan), key=lambda channel: channel[field])
                load, limit = peak * channel["capacity"], most[self.graph.link_index[channel["link"]]]
                failure = channel["worst_failure"] if field == "worst_utilization" else None
                when = f"when {failure!r} fails" if failure else "with no failure"
                if load > limit * (ceiling + SLACK):
                    warnings.append(
                        f"nothing on offer brings {name} down to {ceiling:g}: link {channel['link']!r} "
                        f"carries {load:,.6g} Mbit/s {when}, "
                        f"and can have at most {limit:,.6g}; offer more for it, or a new link beside it"
                    )
        return warnings

    def applied(self, plan: Plan, network: Network) -> Network:
        """A link that is as wide as planned already stays as it is."""
        planned, bought = (
            self.link_capacities(plan).tolist(),
            np.unique(self.catalogue.link[plan > 0]).tolist(),
        )
        links, nodes = {link.id: link for link in network.links}, {node.id for node in network.nodes}
        for place in bought:
            link = self.catalogue.network.links[place]
            if link.id in links:
                link = links[link.id]
                links[link.id] = link.model_copy(update={"capacity": max(link.capacity, planned[place])})
            elif self.catalogue.is_new[place] and {link.source, link.target} <= nodes:
                links[link.id] = link.model_copy(update={"capacity": planned[place]})
        return network.model_copy(update={"links": list(links.values())}).with_defaults()

    def hand_over(self, plan: Plan, network: Network | None, problem: Problem) -> Start:
        start = super().hand_over(plan, network, problem)
        if not isinstance(start.problem, Capacity):
            return start
        bought = self.decode(plan)["purchases"]
        offers = [_remainder(offer, bought.get(offer.id, 0)) for offer in start.problem.offers]
        if not any(offers) and not start.problem.modules:
            raise InputError("start_from: that plan has bought all that is on offer; give further offers")
        return replace(start, problem=start.problem.model_copy(update={"offers": list(filter(None, offers))}))


def _worst_utilization(channel: Mapping[str, Any]) -> float:
    return channel.get("worst_utilization", channel["utilization"])


def _remainder(offer: Offer, bought: int) -> Offer | None:
    """What is left of an offer once some units are in place: it widens their link, with no set-up to pay."""
    if not bought:
        return offer
    if offer.max_count and offer.max_count <= bought:
        return None
    left = offer.max_count and offer.max_count - bought
    return Offer(
        id=offer.id, link=offer.link or offer.id, capacity=offer.capacity, price=offer.price, max_count=left
    )
