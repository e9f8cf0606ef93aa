"""What each change of a policy adds to the loads, in every scenario that can be some channel's worst.

A policy moves only its own pair's traffic, so the effects of changes add up. A cell is one channel in one
period, with one failure or none. Nearly all cells with a failure are left out: whichever changes are loaded,
another failure adds more to that channel.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, hstack

from netfront.compiled import kernel
from netfront.core.arrays import NONE, Floats, FloatTable, Ints, IntTable, Longs, ints, no_indices
from netfront.forwarding.igp.graph import new_igp_graph
from netfront.forwarding.igp.tables import RoutingTables, new_routing_tables, next_hops, set_metrics
from netfront.forwarding.policies.segments import PolicyCheck, new_policy_check, segment_endpoints
from netfront.forwarding.policies.table import SOURCE, TARGET
from netfront.forwarding.scenarios.arrays import Scenarios
from netfront.forwarding.traffic.sending import UnitFlow, new_unit_flow, send_unit
from netfront.model.ip import IpModel

ROUNDING = 1e-12
"""Two loads that differ by less than this share of the highest load are the same."""


@dataclass(frozen=True)
class PolicyEffects:
    """The cells that matter. Those with no failure come first, and the rest in the order of the failures."""

    channel: Ints
    failure: Ints
    load: Floats
    """Today's load in each cell."""
    effect: csr_array
    """What each change (row) adds to each cell (column)."""


class _Cells(NamedTuple):
    """Some cells of one failure."""

    failure: int
    channel: Longs
    period: Longs
    load: Floats
    most_added: Floats
    """The most that the failure adds to each cell's load, whichever changes are loaded."""
    correction: coo_array
    """By how much each change's share (row) in each cell (column) differs from that with no failure."""


def policy_effects(
    model: IpModel[Any], routes: tuple[IntTable, IntTable], with_failures: bool, on_work: Callable[[], None]
) -> PolicyEffects:
    """Work out the effects of changing policies from the first of `routes` to the second."""
    with model.simulated(model.unchanged()) as simulator:
        finder = _EffectFinder(model.scenarios, routes, simulator.flows())
        for failure in range(len(model.scenarios.failures) if with_failures else 0):
            finder.add_failure(failure, simulator.flows_after(failure))
            on_work()
    return finder.effects()


class _EffectFinder:
    """Takes the failures one at a time, so that no table of all channels under all failures is ever held."""

    def __init__(
        self, scenarios: Scenarios, routes: tuple[IntTable, IntTable], usual_flows: FloatTable
    ) -> None:
        graph = scenarios.graph
        igp = new_igp_graph(graph)
        self._scenarios = scenarios
        self._routes = routes
        self._tables = new_routing_tables(igp, graph.metric)
        self._check = new_policy_check(graph.node_count)
        self._unit = new_unit_flow(igp)
        self._bandwidth = _bandwidth_of(scenarios, routes[0])
        self._usual_flows = usual_flows
        self._noise = ROUNDING * usual_flows.max()
        self._surely_added = np.zeros(usual_flows.shape)
        """For each channel and period, what some failure so far adds, whichever changes are loaded."""

        self._moved: list[csr_array] = []
        """For each window, the share of its traffic that each change (row) puts on each channel (column)."""
        self._crossing: list[csr_array] = []
        """For each window and channel (row), the changes (columns) whose old or new route crosses it."""
        for window in scenarios.windows:
            before, after = self._shares(window.metric(graph.metric), np.arange(len(routes[0])))
            self._moved.append(csr_array(after - before))
            self._crossing.append(csr_array((after + before).T))
        self._cells: list[tuple[int, _Cells]] = []

    def _shares(self, metric: Floats, changes: Longs) -> tuple[FloatTable, FloatTable]:
        """The share of each change's traffic (row) on each channel (column), before it and after it."""
        set_metrics(self._tables, metric)
        before, after = np.zeros((2, len(changes), len(self._usual_flows)))
        for routes, shares in zip(self._routes, (before, after), strict=True):
            _add_policy_shares(self._tables, self._check, self._unit, routes[changes], shares)
        return before, after

    def add_failure(self, failure: int, flows: FloatTable) -> None:
        """Keep the cells in which a failure may add more than every earlier one. `flows` are today's."""
        for window in range(len(self._scenarios.windows)):
            periods = self._scenarios.windows[window].periods
            changes, correction = self._corrections(failure, window)
            bandwidth = self._bandwidth[changes][:, periods]
            added = flows[:, periods] - self._usual_flows[:, periods]
            most_added = added + np.maximum(correction, 0).T @ bandwidth
            least_added = added + np.minimum(correction, 0).T @ bandwidth
            surely_added = self._surely_added[:, periods]
            channel, place = np.nonzero(most_added > surely_added + self._noise)
            self._surely_added[:, periods] = np.maximum(surely_added, least_added)

            of_cells = coo_array(correction[:, channel])
            entries = of_cells.data, (changes[of_cells.row], of_cells.col)
            cells = _Cells(
                failure=failure,
                channel=channel,
                period=periods[place],
                load=flows[channel, periods[place]],
                most_added=most_added[channel, place],
                correction=coo_array(entries, shape=(len(self._bandwidth), len(channel))),
            )
            self._cells.append((window, cells))

    def _corrections(self, failure: int, window: int) -> tuple[Longs, FloatTable]:
        """The changes whose routes a failure cuts, and how their shares differ from those without it."""
        graph = self._scenarios.graph
        failed = self._scenarios.failures[failure]
        failed_channels = np.flatnonzero(failed.is_down(graph)[graph.channel_arc])
        changes = np.unique(self._crossing[window][failed_channels].indices)
        metric = failed.applied_to(self._scenarios.windows[window].metric(graph.metric))
        before, after = self._shares(metric, changes)
        return changes, after - before - self._moved[window][changes].toarray()

    def effects(self) -> PolicyEffects:
        channels = np.arange(len(self._usual_flows))
        channel, failure, load, effect = [], [], [], []
        for period, window in enumerate(self._scenarios.window_of_period().tolist()):
            channel.append(channels)
            failure.append(no_indices(len(channels)))
            load.append(self._usual_flows[:, period])
            effect.append(self._moved[window].multiply(self._bandwidth[:, [period]]))
        for window, cells in self._cells:
            # A later failure may have overtaken some of these cells.
            is_kept = cells.most_added + self._noise >= self._surely_added[cells.channel, cells.period]
            kept = np.flatnonzero(is_kept)
            if len(kept):
                shares = self._moved[window][:, cells.channel[kept]] + cells.correction.tocsr()[:, kept]
                channel.append(cells.channel[kept])
                failure.append(ints([cells.failure] * len(kept)))
                load.append(cells.load[kept])
                effect.append(shares.multiply(self._bandwidth[:, cells.period[kept]]))
        return PolicyEffects(
            channel=ints(np.concatenate(channel)),
            failure=ints(np.concatenate(failure)),
            load=np.concatenate(load),
            effect=csr_array(hstack(effect)),
        )


def pairs_of(scenarios: Scenarios, routes: IntTable) -> Longs:
    """The number of each route's pair, or NONE if that has neither traffic nor a policy today."""
    keys = scenarios.graph.pair_key(routes[:, SOURCE], routes[:, TARGET])
    places = np.searchsorted(scenarios.pair_keys, keys)
    return np.where(np.isin(keys, scenarios.pair_keys), places, NONE)


def _bandwidth_of(scenarios: Scenarios, routes: IntTable) -> FloatTable:
    """The traffic of each route's pair (row) in each period (column)."""
    pairs = pairs_of(scenarios, routes)
    return scenarios.bandwidth[pairs] * (pairs != NONE)[:, None]


@kernel
def _add_policy_shares(
    tables: RoutingTables, check: PolicyCheck, unit: UnitFlow, policies: IntTable, shares: FloatTable
) -> None:
    """Add the share of each policy's traffic (row) that each channel (column) carries."""
    for row in range(len(policies)):
        endpoints = segment_endpoints(check, tables, policies[row])
        for segment in range(len(endpoints) - 1):
            end = endpoints[segment + 1]
            hops = next_hops(tables, end)
            for arc in send_unit(unit, hops, tables.shares[end], endpoints[segment]):
                channel = tables.igp.channel[arc]
                shares[row, channel] += unit.flow[channel]
