"""What a simulation says about each channel and each failure, as the API gives it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from netfront.core.arrays import NONE
from netfront.core.numbers import rounded
from netfront.forwarding.reports.precision import FLOW_DECIMALS, UTILIZATION_DECIMALS
from netfront.forwarding.scenarios.failures import row_of
from netfront.graph.numbering import link_of

if TYPE_CHECKING:
    from netfront.forwarding.traffic.simulator import Simulator


def channel_items(simulator: "Simulator", *, with_failures: bool) -> list[dict[str, Any]]:
    """Describe each channel in its busiest slot and, if the failures have been tried, after its worst one."""
    graph = simulator.graph
    scenarios = simulator.scenarios
    outcomes = simulator.outcomes
    flows = simulator.flows()
    peak_flows = flows.max(axis=1)
    peak_slots = scenarios.slot_of(flows.argmax(axis=1))
    worst_slots = scenarios.slot_of(outcomes.worst_period)
    link_exists = simulator.link_exists()
    items = []
    for channel, capacity in enumerate(simulator.igp.capacity):
        arc = graph.channel_arc[channel]
        if not link_exists[link_of(arc)]:
            continue
        load = peak_flows[channel]
        item: dict[str, Any] = {
            **graph.describe(arc),
            "capacity": float(capacity),
            "load": rounded(load),
            "utilization": rounded(load / capacity),
            "peak_slot": peak_slots[channel],
            "is_exempt": bool(scenarios.targets.is_exempt[channel]),
        }
        if with_failures:
            failure = outcomes.worst_failure[channel]
            item["worst_utilization"] = rounded(max(outcomes.worst_flow[channel], load) / capacity)
            item["worst_failure"] = None if failure == NONE else scenarios.failures[failure].name
            item["worst_slot"] = worst_slots[channel]
        items.append(item)
    return items


def failure_items(simulator: "Simulator") -> Iterator[dict[str, Any]]:
    """Try each failure, and describe what it does. A link that is not built cannot fail."""
    link_exists = simulator.link_exists()
    for numbers in simulator.try_failures(count_rerouted=True):
        for number in numbers:
            failure = simulator.scenarios.failures[number]
            if failure.kind == "node" or link_exists[failure.links].any():
                yield {"failure": failure.name, "kind": failure.kind} | _effects_of(simulator, number)


def _effects_of(simulator: "Simulator", failure: int) -> dict[str, Any]:
    graph = simulator.graph
    outcomes = simulator.outcomes
    row = row_of(failure)
    busiest = outcomes.busiest[row]
    busiest_link = None if busiest == NONE else graph.link_ids[link_of(graph.channel_arc[busiest])]
    return {
        "max_utilization": rounded(round(outcomes.utilization[row], UTILIZATION_DECIMALS)),
        "rerouted_bandwidth": rounded(round(outcomes.rerouted[row], FLOW_DECIMALS)),
        "lost_bandwidth": rounded(outcomes.lost[row]),
        "busiest_link": busiest_link,
    }
