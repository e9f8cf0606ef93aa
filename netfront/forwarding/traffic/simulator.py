"""The simulator: from metrics and policies to flows, with no failure and with each one."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Floats, FloatTable, IntTable
from netfront.core.numbers import rounded
from netfront.forwarding.igp.spf import new_igp
from netfront.forwarding.scenarios.arrays import Scenarios
from netfront.forwarding.traffic.failures import (
    Failures,
    Outcomes,
    clear_outcomes,
    fail,
    find_rerouted,
    new_failures,
    new_outcomes,
    record,
)
from netfront.forwarding.traffic.rerouting import Change, new_change
from netfront.forwarding.traffic.state import (
    Routers,
    carry,
    find_lateness,
    new_matrix,
    new_routers,
    total_delay,
)

_SIZE_PER_STEP = 2_000_000  # nodes² × periods × failures, between two chances to stop
_DIGITS = 9  # of Mbit/s; flows that are found by difference are no more exact


class Simulation(Struct):
    """The routers of each window as they are, a spare set for failures, and what those have done."""

    intact: list[Routers]
    damaged: list[Routers]
    policies: IntTable
    failures: Failures
    change: Change
    outcomes: Outcomes
    by_pair: FloatTable  # scratch, a row for each target
    by_period: Floats
    by_demand: Floats


class Simulator:
    """Call `run`, and then ask for what it found. One thread at a time may use it."""

    def __init__(self, scenarios: Scenarios) -> None:
        self.scenarios, self.graph = scenarios, scenarios.graph
        self.igp, periods = new_igp(self.graph), len(scenarios.slots)
        intact = [
            new_routers(self.igp, new_matrix(scenarios, window), window.metric(self.graph.metric))
            for window in scenarios.windows
        ]
        self.state = Simulation(
            intact=intact,
            damaged=[new_routers(self.igp, routers.matrix, routers.metric) for routers in intact],
            policies=scenarios.policies,
            failures=new_failures(scenarios),
            change=new_change(self.igp, periods),
            outcomes=new_outcomes(scenarios),
            by_pair=np.zeros((self.graph.node_count,) * 2),
            by_period=np.zeros(periods),
            by_demand=np.zeros(len(scenarios.demands)),
        )
        self.outcomes = self.state.outcomes
        self._exists = np.isfinite(self.graph.metric[::2])  # a link that could be built may not

    def run(self, metric: Floats, capacity: Floats, policies: IntTable) -> None:
        """Carry the traffic with no failure. The shortest paths are kept for as long as the metrics are."""
        for window, routers in zip(self.scenarios.windows, self.state.intact, strict=True):
            if not np.array_equal(window.metric(metric), routers.metric):
                routers.metric[:] = window.metric(metric)
                routers.hop_count.fill(NONE)
        self._exists = np.isfinite(metric[::2])
        self.igp.capacity[:] = capacity
        self.state.policies = policies
        carry_all(self.state)

    def try_failures(self, *, count_rerouted: bool = False) -> Iterator[range]:
        """Try each failure, and yield the numbers of those done in each step."""
        count = len(self.scenarios.failures)
        step = max(1, _SIZE_PER_STEP // (self.graph.node_count**2 * len(self.scenarios.slots)))
        for first in range(0, count, step):
            try_failures(self.state, first, min(first + step, count), count_rerouted)
            yield range(first, min(first + step, count))

    def values(self) -> dict[str, float]:
        """The objectives that need no failure."""
        delay = sum(total_delay(routers, routers.flow) for routers in self.state.intact)
        return {
            "max_utilization": float(self.outcomes.utilization[0]),
            "mean_delay": delay / (self.scenarios.offered or 1),
        }

    def failure_values(self) -> dict[str, float]:
        """The other two, once all failures have been tried."""
        return {
            "failure_utilization": float(self.outcomes.utilization.max()),
            "lost_bandwidth": float(self.outcomes.lost.max()),
        }

    def flows(self, routers: list[Routers] | None = None) -> FloatTable:
        """A row for each channel, a column for each period; with the background load where it is up."""
        flows = np.zeros((len(self.graph.load), len(self.scenarios.slots)))
        for each in routers or self.state.intact:
            load = self.graph.load * np.isfinite(each.metric[self.graph.channel_arc])
            flows[:, each.matrix.periods] = each.flow.reshape(len(load), -1) + load[:, None]
        return flows

    def flows_after(self, failure: int) -> FloatTable:
        """`flows`, under one failure."""
        try_failures(self.state, failure, failure + 1, False)
        return self.flows(self.state.damaged)

    def lateness(self) -> FloatTable:
        """By how much each demand (column) misses its `max_delay` in each window (row)."""
        late = np.zeros((len(self.state.intact), len(self.scenarios.demands)))
        for row, window, routers in zip(late, self.scenarios.windows, self.state.intact, strict=True):
            if len(found := np.zeros(len(window.limited))):
                find_lateness(routers, self.state.policies, self.state.by_pair, found)
                row[window.limited] = found
        return late

    def channels(self, *, with_failures: bool) -> list[dict[str, Any]]:
        """Each channel in its busiest slot and, once failures have been tried, after its worst one."""
        graph, flows, outcomes = self.graph, self.flows(), self.outcomes
        slots = self.scenarios.slot_of(flows.argmax(axis=1))
        worst_slots = self.scenarios.slot_of(outcomes.worst_period)
        channels = []
        for channel, (load, capacity) in enumerate(zip(flows.max(axis=1), self.igp.capacity, strict=True)):
            if not self._exists[graph.channel_arc[channel] // 2]:
                continue
            item: dict[str, Any] = graph.describe(graph.channel_arc[channel])
            item |= {
                "capacity": float(capacity),
                "load": rounded(load),
                "utilization": rounded(load / capacity),
            }
            item["peak_slot"] = slots[channel]
            if with_failures:
                failure = outcomes.worst_failure[channel]
                item["worst_utilization"] = rounded(max(outcomes.worst_flow[channel], load) / capacity)
                item["worst_failure"] = None if failure == NONE else self.scenarios.failures[failure].name
                item["worst_slot"] = worst_slots[channel]
            channels.append(item)
        return channels

    def failure_items(self) -> Iterator[dict[str, Any]]:
        """Try each failure, and say what it does."""
        outcomes = self.outcomes
        for done in self.try_failures(count_rerouted=True):
            for number in done:
                failure, row = self.scenarios.failures[number], number + 1
                if failure.kind != "node" and not self._exists[failure.links].any():
                    continue
                busiest = outcomes.busiest[row]
                yield {
                    "failure": failure.name,
                    "kind": failure.kind,
                    "max_utilization": rounded(round(outcomes.utilization[row], 12)),
                    "rerouted_bandwidth": rounded(round(outcomes.rerouted[row], _DIGITS)),
                    "lost_bandwidth": rounded(outcomes.lost[row]),
                    "busiest_link": None
                    if busiest == NONE
                    else self.graph.link_ids[self.graph.channel_arc[busiest] // 2],
                }


@kernel
def carry_all(state: Simulation) -> None:
    """Work out every window's flows from scratch, and forget all failures."""
    clear_outcomes(state.outcomes)
    for window in range(len(state.intact)):
        carry(state.intact[window], state.policies)
        record(state.outcomes, NONE, state.intact[window])


@kernel
def try_failures(state: Simulation, first: int, end: int, count_rerouted: bool) -> None:
    """Record the outcomes of some failures. The last one's flows stay in `damaged`."""
    outcomes = state.outcomes
    for failure in range(first, end):
        for window in range(len(state.intact)):
            intact, damaged = state.intact[window], state.damaged[window]
            is_cut = fail(state.failures, failure, state.change, intact, damaged, state.policies)
            record(outcomes, failure, damaged)
            if count_rerouted:
                rerouted = state.by_period[: len(intact.lost)]
                find_rerouted(intact, damaged, is_cut, state.policies, state.by_pair, rerouted)
                for bandwidth in rerouted:
                    outcomes.rerouted[failure + 1] = max(outcomes.rerouted[failure + 1], bandwidth)
