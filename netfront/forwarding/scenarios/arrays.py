"""Conditions as arrays, checked against a network. A scenario is one period, with one failure or none."""

from dataclasses import dataclass

import numpy as np

from netfront.core.arrays import Flags, Floats, FloatTable, Ints, Longs, ints, offsets, zero_ints
from netfront.core.documents import InputError, examples_of, look_up
from netfront.forwarding.policies.table import SOURCE, TARGET, policy_table
from netfront.forwarding.scenarios.conditions import Conditions
from netfront.forwarding.scenarios.failures import failures_of
from netfront.graph.arcs import Graph
from netfront.graph.demands import DemandTable, no_path_warnings

_MOST_NODES = 2**15 - 1  # a search keeps waypoints in 16 bits


@dataclass(frozen=True)
class Window:
    """The periods in which the same links are down for maintenance, so that the IGP does the same."""

    periods: Longs
    is_closed: Flags
    """For each arc."""
    limited: Longs
    """The demands that have a `max_delay`, and are on in one of these periods; in order of their pairs."""

    def metric(self, metric: Floats) -> Floats:
        return np.where(self.is_closed, np.inf, metric)


class Scenarios:
    """Building it checks the conditions, and raises InputError. `where` is the field that holds them."""

    def __init__(self, graph: Graph, conditions: Conditions, where: str = "") -> None:
        if graph.node_count > _MOST_NODES:
            raise InputError(f"network.nodes: an IP network may have at most {_MOST_NODES:,} nodes")
        self.graph, self.conditions = graph, conditions
        times = [time for work in conditions.maintenance for time in (work.start, work.end) if time]
        self.demands = DemandTable(graph, conditions.required_demands(), times)
        self.slots = self.demands.period_slots
        self.policies = policy_table(graph, conditions.current_policies, f"{where}current_policies")
        self._set_pairs()
        self.offered = float((self.bandwidth * self.slots).sum())
        """All the traffic, in Mbit/s × slots."""
        self.windows = self._windows(where)
        self.failures = failures_of(graph, conditions.failures)

    def _set_pairs(self) -> None:
        """Routers tell only a packet's source and target, so the demands of one pair act as one."""
        graph, demands, periods = self.graph, self.demands, len(self.slots)
        steered = graph.pair_key(self.policies[:, SOURCE], self.policies[:, TARGET])
        keys = np.concatenate([graph.pair_key(demands.source, demands.target), steered])
        self.pair_keys, pair = np.unique(keys, return_inverse=True)
        self.source, self.target = (ints(ends) for ends in np.divmod(self.pair_keys, graph.node_count))
        self.pair_of_demand, self.pair_of_policy = pair[: len(demands)], pair[len(demands) :]

        lengths = demands.end_period - demands.first_period
        first_cells = self.pair_of_demand * periods + demands.first_period
        cells = np.repeat(first_cells - offsets(lengths)[:-1], lengths) + np.arange(lengths.sum())
        grown = np.repeat(demands.bandwidth * self.conditions.growth, lengths)
        self.bandwidth: FloatTable = np.bincount(cells, grown, len(self.source) * periods).reshape(
            -1, periods
        )
        """A row for each pair, a column for each period."""

    def _windows(self, where: str) -> list[Window]:
        graph, demands = self.graph, self.demands
        closed: list[set[int]] = [set() for _ in self.slots]
        for place, work in enumerate(self.conditions.maintenance):
            field = f"{where}maintenance[{place}].links"
            links = {look_up(graph.link_index, link, field, "link") for link in work.links}
            first, end = np.searchsorted(demands.period_start, [work.start or 0, work.end or np.inf])
            for period in range(first, end):
                closed[period] |= links
        periods_by_links: dict[frozenset[int], list[int]] = {}
        for period, links in enumerate(closed):
            periods_by_links.setdefault(frozenset(links), []).append(period)

        def window(links: frozenset[int], periods: list[int]) -> Window:
            is_on = np.searchsorted(periods, demands.first_period) < np.searchsorted(
                periods, demands.end_period
            )
            is_closed = np.isin(np.arange(len(graph.tail)) // 2, list(links))
            limited = np.flatnonzero(is_on & np.isfinite(demands.max_delay))
            return Window(np.array(periods), is_closed, limited[np.argsort(self.pair_of_demand[limited])])

        return [window(links, periods) for links, periods in periods_by_links.items()]

    def window_of_period(self) -> Ints:
        window_of = zero_ints(len(self.slots))
        for number, window in enumerate(self.windows):
            window_of[window.periods] = number
        return window_of

    def slot_of(self, periods: Ints) -> list[int]:
        """The first slot of each of some periods."""
        return self.demands.period_start[periods].tolist()

    def warnings(self) -> list[str]:
        demands, documents = self.demands, self.conditions.required_demands()
        never = demands.without_path(self.graph.metric)
        warnings = no_path_warnings(demands, never, ", so their traffic is lost")
        cut_off = np.zeros(len(demands), bool)
        for window in self.windows:
            if window.is_closed.any():
                stranded = demands.without_path(window.metric(self.graph.metric))
                has_traffic = self.bandwidth[self.pair_of_demand[stranded]][:, window.periods].any(axis=1)
                cut_off[stranded[has_traffic]] = True
        cut_off[never] = False
        warnings += no_path_warnings(demands, np.flatnonzero(cut_off), " during maintenance")
        if routed := [demand.id for demand in documents if demand.current_path is not None]:
            warnings.append(
                f"{len(routed)} demand(s) have a current_path or are pinned, which routers ignore: "
                f"{examples_of(routed)}"
            )
        horizon = self.slots.sum()
        if late := [work.links[0] for work in self.conditions.maintenance if (work.start or 0) >= horizon]:
            warnings.append(
                f"{len(late)} maintenance window(s) start after the traffic's last slot, and change nothing: "
                f"{examples_of(late)}"
            )
        return warnings
