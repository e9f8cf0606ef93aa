"""Traffic as arrays, indexed by demand or by period."""

from collections.abc import Sequence

import numpy as np

from netfront.core.arrays import NONE, Floats, Ints, Longs, floats, ints
from netfront.core.documents import InputError, examples_of, look_up, require_unique
from netfront.core.traffic import Demand
from netfront.graph.arcs import Graph


class DemandTable:
    """Demands as arrays, checked against the network that is to carry them.

    Time is cut into periods: runs of slots within which no demand starts or ends. A new period also starts
    at each slot in `also_cut_at`.
    """

    def __init__(self, graph: Graph, demands: Sequence[Demand], also_cut_at: Sequence[int] = ()) -> None:
        self._graph = graph
        self._demands = demands
        self.ids = [demand.id for demand in demands]
        require_unique("demands", self.ids)
        self.source = self._node_numbers([demand.source for demand in demands], "source")
        self.target = self._node_numbers([demand.target for demand in demands], "target")
        self.bandwidth = floats([demand.bandwidth for demand in demands])
        self.max_delay = floats([demand.max_delay or np.inf for demand in demands])
        """Each demand's delay limit in ms, which is infinite if it has none."""
        self.pinned = np.array([demand.pinned for demand in demands])
        self._cut_into_periods(also_cut_at)

    def _node_numbers(self, node_ids: list[str], end: str) -> Ints:
        """Return the number of the node at one `end` of each demand. Raises InputError if one is unknown."""
        node_index = self._graph.node_index
        numbers = ints([node_index.get(node_id, NONE) for node_id in node_ids])
        unknown = np.flatnonzero(numbers == NONE)
        if len(unknown):
            index = unknown[0]
            # This look-up fails, with the usual message for an unknown id.
            look_up(node_index, node_ids[index], f"{end} of demand {self.ids[index]!r}", "node")
        return numbers

    def _cut_into_periods(self, also_cut_at: Sequence[int]) -> None:
        """Set the periods, and each demand's place in them. Raises InputError if a demand spans no slot."""
        horizon = max(demand.end or 1 for demand in self._demands)
        start = np.array([demand.start or 0 for demand in self._demands])
        end = np.array([demand.end or horizon for demand in self._demands])
        never_active = np.flatnonzero(start >= end)
        if len(never_active):
            index = never_active[0]
            raise InputError(
                f"demand {self.ids[index]!r}: start {start[index]} is not before end {end[index]}; "
                "give a later end (the end slot is excluded)"
            )
        extra_cuts = [slot for slot in also_cut_at if slot < horizon]
        cuts = np.unique(np.concatenate([[0, *extra_cuts], start, end]))
        self.period_start = cuts[:-1]
        """The first slot of each period."""
        self.period_slots = floats(np.diff(cuts))
        """The length of each period, in slots."""
        self.first_period = ints(np.searchsorted(cuts, start))
        """The first period in which each demand is active."""
        self.end_period = ints(np.searchsorted(cuts, end))
        """The period after the last in which each demand is active."""
        self.volume = self.bandwidth * (end - start)
        """Each demand's bandwidth, times the number of slots in which it is active."""

    def without_path(self, weights: Floats | None = None) -> Longs:
        """Return the numbers of the demands that no path can carry. An arc of infinite weight is down."""
        return np.flatnonzero(~self._graph.connects(self.source, self.target, weights))

    def require_paths(self) -> None:
        """Raise InputError unless some path leads from every demand's source to its target."""
        unroutable = self.without_path()
        if len(unroutable):
            demand = self._demands[unroutable[0]]
            raise InputError(
                f"demand {demand.id!r}: no path leads from {demand.source!r} to {demand.target!r}; "
                "add a link or remove the demand"
            )

    def current_paths(self) -> dict[int, list[int]]:
        """Return the arcs of each `current_path`, by demand number. Raises InputError if one is no path."""
        paths = {}
        for index, demand in enumerate(self._demands):
            if demand.current_path is not None:
                field = f"current_path of demand {demand.id!r}"
                paths[index] = self._graph.follow(demand.current_path, demand.source, demand.target, field)
        return paths

    def slot_count(self) -> int:
        return int(self.period_slots.sum())

    def period_of(self, slot: int) -> int:
        """Return the period that holds a slot. Raises InputError for a slot after the traffic's last."""
        if slot >= self.slot_count():
            raise InputError(f"slot: the traffic has slots 0 to {self.slot_count() - 1}, and not {slot}")
        return int(np.searchsorted(self.period_start, slot, "right")) - 1

    def __len__(self) -> int:
        return len(self.ids)


def no_path_warnings(demands: DemandTable, which: Longs, when: str = "") -> list[str]:
    """Return a warning that the demands numbered in `which` have no path, unless there are none.

    `when` is put straight after the words "have no path", so it brings its own space or comma.
    """
    ids = [demands.ids[index] for index in which]
    if not ids:
        return []
    return [f"{len(ids)} demand(s) have no path{when}: {examples_of(ids)}"]


def check_traffic(graph: Graph, demands: Sequence[Demand]) -> list[str]:
    """Return the warnings about traffic that is to be stored. Raises InputError if no problem can use it."""
    table = DemandTable(graph, demands)
    table.current_paths()  # This call is made only for its checks.
    return no_path_warnings(table, table.without_path())
