"""Many short lists in a fixed amount of memory, for a cache that kernels fill."""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import Floats, Ints, IntTable, zero_ints

UNKNOWN = 0
"""The start of a list that is not stored. No stored list starts at 0, because its header comes first."""


class PackedLists(Struct):
    """Lists laid end to end. Each entry is the number of an arc or a channel, with a share of some traffic.

    A list is known by the place of its first entry. The place before that is its header, which holds the
    list's length in `numbers`, and a figure that describes the whole list in `shares`.
    """

    start: IntTable
    """Where each list starts, with a row for each key and a column for each topology state."""
    numbers: Ints
    shares: Floats
    used: int = 0


def new_packed_lists(keys: int, topology_states: int, entries: int) -> PackedLists:
    return PackedLists(
        start=zero_ints(keys, topology_states), numbers=zero_ints(entries), shares=np.zeros(entries)
    )


@kernel
def end_of(lists: PackedLists, start: int) -> int:
    """The place after a list's last entry."""
    return start + lists.numbers[start - 1]


@kernel
def figure_of(lists: PackedLists, start: int) -> float:
    """The figure in a list's header."""
    return lists.shares[start - 1]


@kernel
def make_room(lists: PackedLists, entries: int) -> None:
    """Forget all lists, if so many more entries and headers would not fit."""
    if lists.used + entries > len(lists.numbers):
        lists.start.fill(UNKNOWN)
        lists.used = 0


@kernel
def next_start(lists: PackedLists) -> int:
    """Where to write the entries of a new list."""
    return lists.used + 1


@kernel
def close_list(lists: PackedLists, length: int, figure: float) -> int:
    """Write the header for the entries that were written at `next_start`, and return where they start."""
    start = next_start(lists)
    lists.numbers[start - 1] = length
    lists.shares[start - 1] = figure
    lists.used = start + length
    return start
