"""What a network does today, and what the worst single failure does to each link. No search is involved."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from netfront.core.documents import Whole
from netfront.core.network import Network
from netfront.core.numbers import reported
from netfront.core.traffic import Demand
from netfront.forwarding.reports.simulations import channel_items, failure_items
from netfront.forwarding.reports.snapshots import SnapshotQuery
from netfront.forwarding.scenarios.arrays import Scenarios
from netfront.forwarding.scenarios.conditions import Conditions
from netfront.graph.arcs import Graph
from netfront.model.base import worst_first
from netfront.model.ip import judge_limits

Item = dict[str, Any]


class Simulation(Conditions):
    """What to simulate."""

    slot: Whole | None = None
    """The one time slot to simulate. Default: all slots."""


def simulate(
    network: Network | Mapping[str, Any], demands: Sequence[Demand | Mapping[str, Any]], **fields: Any
) -> dict[str, Any]:
    """Forward traffic as routers do, with no failure and then with each one. Raises InputError.

    Args:
        network: with each link's `metric`, or else its `cost`.
        demands: the traffic.
        fields: any of `growth`, `maintenance`, `failures`, `current_policies`, `utilization_limit`,
            `target_utilization`, `failure_target_utilization`, `exempt_links` and `slot`.

    Returns:
        What `POST /v1/simulations` does: `values`, `channels`, `failures` (worst first), `violations`,
        `warnings` and `slot_count`.

    Example:
        >>> imported = netfront.read_files("examples/routing.json")
        >>> today = netfront.simulate(imported.network, imported.demands, growth=1.2)
        >>> today["values"]["failure_utilization"] == today["failures"][0]["max_utilization"]
        True
    """
    conditions = Simulation.parse(fields | {"demands": list(demands)})
    return run_simulation(Network.parse(network, "network"), conditions)


def run_simulation(
    network: Network, conditions: Simulation, collect: Callable[[Iterator[Item]], Iterable[Item]] = list
) -> dict[str, Any]:
    """Simulate checked input. `collect` takes the failures as they are tried, and may give up by raising."""
    from netfront.forwarding.traffic.simulator import Simulator  # This loads the compiler.

    graph = Graph(network)
    all_slots = Scenarios(graph, conditions)
    scenarios = all_slots
    if conditions.slot is not None:
        all_slots.demands.period_of(conditions.slot)  # This refuses a slot after the last.
        scenarios = Scenarios(graph, conditions.in_slot(conditions.slot))
    simulator = Simulator(scenarios)
    simulator.run(graph.metric, graph.capacity, scenarios.policies)
    failures = worst_first(collect(failure_items(simulator)))
    values = simulator.values() | simulator.failure_values()
    return {
        "values": reported(values),
        "channels": channel_items(simulator, with_failures=True),
        "failures": failures,
        "violations": judge_limits(scenarios, values["max_utilization"], simulator.lateness()),
        "warnings": network.warnings() + all_slots.warnings(),
        "slot_count": all_slots.demands.slot_count(),
    }


def take_snapshot(network: Network, conditions: Conditions, query: SnapshotQuery) -> dict[str, Any]:
    from netfront.forwarding.reports.tracing import IgpForwarding  # This loads the compiler.

    graph = Graph(network)
    scenarios = Scenarios(graph, conditions)
    failure = query.failure_in(graph)
    return IgpForwarding(scenarios, graph.metric, graph.capacity, scenarios.policies, failure).snapshot(query)
