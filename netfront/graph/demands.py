"""Traffic as arrays."""

from collections.abc import Sequence

import numpy as np

from netfront.core.arrays import floats, ints
from netfront.core.documents import InputError, look_up, require_unique
from netfront.core.traffic import Demand
from netfront.graph.arcs import Graph


class DemandTable:
    """Demands as arrays, checked against the network that is to carry them."""

    def __init__(self, graph: Graph, demands: Sequence[Demand]) -> None:
        self.ids = [demand.id for demand in demands]
        require_unique("demands", self.ids)
        nodes = graph.node_index
        self.source = ints([look_up(nodes, d.source, f"source of demand {d.id!r}", "node") for d in demands])
        self.target = ints([look_up(nodes, d.target, f"target of demand {d.id!r}", "node") for d in demands])
        self.bandwidth = floats([demand.bandwidth for demand in demands])
        self.max_delay = floats([demand.max_delay or np.inf for demand in demands])
        self.pinned = np.array([demand.pinned for demand in demands])
        self._set_times(demands)
        for index in np.flatnonzero(~graph.connects(self.source, self.target))[:1]:
            demand = demands[index]
            raise InputError(
                f"demand {demand.id!r}: no path leads from {demand.source!r} to {demand.target!r}; "
                "add a link or remove the demand"
            )
        self.current = {
            index: graph.follow(d.current_path, d.source, d.target, f"current_path of demand {d.id!r}")
            for index, d in enumerate(demands)
            if d.current_path is not None
        }

    def _set_times(self, demands: Sequence[Demand]) -> None:
        """Cut time into periods in which no demand starts or ends, however many slots they span."""
        horizon = max(demand.end or 1 for demand in demands)
        start = np.array([demand.start or 0 for demand in demands])
        end = np.array([demand.end or horizon for demand in demands])
        for index in np.flatnonzero(start >= end)[:1]:
            raise InputError(
                f"demand {self.ids[index]!r}: start {start[index]} is not before end {end[index]}; "
                "give a later end (the end slot is excluded)"
            )
        cuts = np.unique(np.concatenate([[0], start, end]))
        self.period_start = cuts[:-1]
        self.period_slots = floats(np.diff(cuts))
        self.first_period = ints(np.searchsorted(cuts, start))
        self.end_period = ints(np.searchsorted(cuts, end))
        self.volume = self.bandwidth * (end - start)

    def __len__(self) -> int:
        return len(self.ids)
