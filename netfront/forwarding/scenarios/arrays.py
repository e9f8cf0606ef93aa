"""Conditions as arrays, checked against a network. A scenario is one period, with one failure or none."""

from dataclasses import dataclass

import numpy as np

from netfront.core.arrays import Flags, Floats, FloatTable, Ints, Longs, ints, offsets, zero_ints
from netfront.core.documents import InputError, examples_of, look_up
from netfront.core.numbers import percent_warnings
from netfront.forwarding.policies.table import SOURCE, TARGET, policy_table
from netfront.forwarding.scenarios.conditions import Conditions
from netfront.forwarding.scenarios.failures import failures_of
from netfront.forwarding.scenarios.targets import Targets
from netfront.graph.arcs import Graph
from netfront.graph.demands import DemandTable, no_path_warnings
from netfront.graph.numbering import arcs_of_links, without_arcs

_MOST_NODES = 2**15 - 1
"""The search for policies keeps each waypoint in 16 bits."""


@dataclass(frozen=True)
class Window:
    """The periods in which the same links are down for maintenance, so that the routes are the same."""

    periods: Longs
    closed_arcs: Ints
    limited_demands: Longs
    """The demands that have a `max_delay` and are on in one of these periods, in the order of their pairs."""

    def metric(self, metric: Floats) -> Floats:
        """A copy of the arcs' metrics, in which those of the arcs under maintenance are infinite."""
        return without_arcs(metric, self.closed_arcs)


class Scenarios:
    """The traffic of each pair in each period, the windows of maintenance, and the failures.

    Building it checks the conditions, and raises InputError. `where` is the field that holds them.
    """

    def __init__(self, graph: Graph, conditions: Conditions, where: str = "") -> None:
        if graph.node_count > _MOST_NODES:
            raise InputError(f"network.nodes: an IP network may have at most {_MOST_NODES:,} nodes")
        self.graph = graph
        self.conditions = conditions
        times = [time for work in conditions.maintenance for time in (work.start, work.end) if time]
        self.demands = DemandTable(graph, conditions.required_demands(), times)
        self.slots = self.demands.period_slots
        """The number of time slots in each period."""
        self.policies = policy_table(graph, conditions.current_policies, f"{where}current_policies")
        self._number_pairs()
        self.bandwidth = self._bandwidth_of_pairs()
        """The traffic after growth, with a row for each pair and a column for each period."""
        self.offered = float((self.bandwidth * self.slots).sum())
        """All the traffic, in Mbit/s × slots."""
        self.windows = self._windows(where)
        self.failures = failures_of(graph, conditions.failures)
        self.targets = Targets(graph, conditions, where)

    def _number_pairs(self) -> None:
        """Routers see only a packet's source and target, so all demands of one pair act as one."""
        graph = self.graph
        demands = self.demands
        demand_keys = graph.pair_key(demands.source, demands.target)
        policy_keys = graph.pair_key(self.policies[:, SOURCE], self.policies[:, TARGET])
        self.pair_keys, pair = np.unique(np.concatenate([demand_keys, policy_keys]), return_inverse=True)
        sources, targets = np.divmod(self.pair_keys, graph.node_count)
        self.source = ints(sources)
        self.target = ints(targets)
        self.pair_of_demand = pair[: len(demands)]
        self.pair_of_policy = pair[len(demands) :]

    def _bandwidth_of_pairs(self) -> FloatTable:
        demands = self.demands
        periods = len(self.slots)
        durations = demands.end_period - demands.first_period
        # Each demand adds to a run of cells in the flattened table. All those runs are laid end to end.
        first_cells = self.pair_of_demand * periods + demands.first_period
        cells = np.repeat(first_cells - offsets(durations)[:-1], durations) + np.arange(durations.sum())
        grown = np.repeat(demands.bandwidth * self.conditions.growth, durations)
        return np.bincount(cells, grown, len(self.source) * periods).reshape(-1, periods)

    def _windows(self, where: str) -> list[Window]:
        periods_by_links: dict[frozenset[int], list[int]] = {}
        for period, links in enumerate(self._closed_links_by_period(where)):
            periods_by_links.setdefault(frozenset(links), []).append(period)
        return [self._window(links, np.array(periods)) for links, periods in periods_by_links.items()]

    def _closed_links_by_period(self, where: str) -> list[set[int]]:
        closed: list[set[int]] = [set() for _ in self.slots]
        for place, work in enumerate(self.conditions.maintenance):
            field = f"{where}maintenance[{place}].links"
            links = {look_up(self.graph.link_index, link, field, "link") for link in work.links}
            first, end = np.searchsorted(self.demands.period_start, [work.start or 0, work.end or np.inf])
            for period in range(first, end):
                closed[period] |= links
        return closed

    def _is_on_during(self, periods: Longs) -> Flags:
        """For each demand, whether it is on in any of some periods, which are in rising order."""
        periods_before_start = np.searchsorted(periods, self.demands.first_period)
        periods_before_end = np.searchsorted(periods, self.demands.end_period)
        return periods_before_start < periods_before_end

    def _window(self, closed_links: frozenset[int], periods: Longs) -> Window:
        limited = np.flatnonzero(self._is_on_during(periods) & np.isfinite(self.demands.max_delay))
        by_pair = np.argsort(self.pair_of_demand[limited])
        return Window(periods, arcs_of_links(sorted(closed_links)), limited[by_pair])

    def metric_by_window(self, metric: Floats) -> FloatTable:
        """The arcs' metrics with a row for each window, in which those under maintenance are infinite."""
        return np.array([window.metric(metric) for window in self.windows])

    def window_of_period(self) -> Ints:
        window_of = zero_ints(len(self.slots))
        for number, window in enumerate(self.windows):
            window_of[window.periods] = number
        return window_of

    def slot_of(self, periods: Ints) -> list[int]:
        """The first time slot of each of the given periods."""
        return self.demands.period_start[periods].tolist()

    def warnings(self) -> list[str]:
        """What a planner should know about the conditions: what is odd, has no path, or is ignored."""
        conditions = self.conditions
        implausible = percent_warnings(
            target_utilization=conditions.target_utilization,
            failure_target_utilization=conditions.failure_target_utilization,
            utilization_limit=conditions.utilization_limit,
        )
        return implausible + self._no_path_warnings() + self._ignored_input_warnings()

    def _no_path_warnings(self) -> list[str]:
        demands = self.demands
        never_connected = demands.without_path(self.graph.metric)
        is_cut_off = np.zeros(len(demands), bool)
        for window in self.windows:
            if len(window.closed_arcs):
                stranded = demands.without_path(window.metric(self.graph.metric))
                has_traffic = (self._is_on_during(window.periods) & (demands.bandwidth > 0))[stranded]
                is_cut_off[stranded[has_traffic]] = True
        is_cut_off[never_connected] = False
        return [
            *no_path_warnings(demands, never_connected, ", so their traffic is lost"),
            *no_path_warnings(demands, np.flatnonzero(is_cut_off), " during maintenance"),
        ]

    def _ignored_input_warnings(self) -> list[str]:
        conditions = self.conditions
        warnings = []
        routed = [demand.id for demand in conditions.required_demands() if demand.current_path is not None]
        if routed:
            warnings.append(
                f"{len(routed)} demand(s) have a current_path or are pinned, which routers ignore: "
                f"{examples_of(routed)}"
            )
        horizon = self.slots.sum()
        too_late = [work.links[0] for work in conditions.maintenance if (work.start or 0) >= horizon]
        if too_late:
            warnings.append(
                f"{len(too_late)} maintenance window(s) start after the traffic's last slot, "
                f"and change nothing: {examples_of(too_late)}"
            )
        return warnings
