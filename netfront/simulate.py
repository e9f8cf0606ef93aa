"""What a network does today, and what the worst single failure does to each link. No search is involved."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from netfront.core.network import Network
from netfront.core.numbers import reported
from netfront.core.traffic import Demand
from netfront.forwarding.conditions import Conditions
from netfront.forwarding.scenarios import Scenarios
from netfront.graph.arcs import Graph
from netfront.model.base import worst_first
from netfront.model.ip import judge_limits

Item = dict[str, Any]


def simulate(
    network: Network | Mapping[str, Any], demands: Sequence[Demand | Mapping[str, Any]], **fields: Any
) -> dict[str, Any]:
    """Forward traffic as routers do, with no failure and then with each one. Raises InputError.

    Args:
        network: with each link's `metric`, or else its `cost`.
        demands: the traffic.
        fields: any of `growth`, `maintenance`, `failures`, `current_policies` and `utilization_limit`.

    Returns:
        What `POST /v1/simulations` does: `values`, `channels`, `failures` (worst first), `violations`
        and `warnings`.

    Example:
        >>> imported = netfront.read_files("examples/routing.json")
        >>> today = netfront.simulate(imported.network, imported.demands, growth=1.2)
        >>> today["values"]["failure_utilization"] == today["failures"][0]["max_utilization"]
        True
    """
    conditions = Conditions.parse(fields | {"demands": list(demands)})
    return run_simulation(Network.parse(network, "network"), conditions)


def run_simulation(
    network: Network, conditions: Conditions, collect: Callable[[Iterator[Item]], Iterable[Item]] = list
) -> dict[str, Any]:
    """`collect` draws the failures as they are tried, and may give up by raising."""
    from netfront.forwarding.simulator import Simulator  # loads the compiler

    graph = Graph(network)
    scenarios = Scenarios(graph, conditions)
    simulator = Simulator(scenarios)
    simulator.run(graph.metric, graph.capacity, scenarios.policies)
    failures = worst_first(collect(simulator.failure_items()))
    values = simulator.values() | simulator.failure_values()
    return {
        "values": reported(values),
        "channels": simulator.channels(with_failures=True),
        "failures": failures,
        "violations": judge_limits(scenarios, values["max_utilization"], simulator.lateness()),
        "warnings": network.warnings() + scenarios.warnings(),
    }
