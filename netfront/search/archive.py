"""The archive: the non-dominated plans that a search has found so far.

Its size is bounded by the adaptive grid of Knowles and Corne (1999). A grid is laid over the range of the
members' objectives, and a full archive makes room for a new plan in its most crowded cell.
"""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import NONE, Floats, FloatTable, Ints, IntTable, zero_ints
from netfront.search.dominance import BETTER, EQUAL, INCOMPARABLE, WORSE, compare
from netfront.search.tuning import TUNING

_CELL_COUNTERS = 65521
"""The number of counters for cells, a prime. In a grid with more cells, they share counters by remainder."""


class Archive(Struct):
    """The plans in an archive, called its members, and the grid that tells how crowded they are."""

    values: FloatTable
    """A row for each member, with its objectives and then its breach. Only the first `size` are in use."""
    gene_row: Ints
    """Each member's row in `genes`. Members are renumbered when one leaves, but their genes do not move."""
    genes: IntTable
    size: int = 0
    last_rival: int = 0
    """The member that decided the last comparison of a plan with the archive."""

    divisions: int
    """The number of cells along each objective."""
    grid_is_stale: bool = True
    """Whether the members have changed since `refit_grid` last worked out the fields below."""
    low: Floats
    """The least value of each objective among the members."""
    high: Floats
    """The greatest value of each objective among the members."""
    cell: Ints
    """The grid cell of each member."""
    occupancy: Ints
    """The number of members in each cell."""
    size_at_last_refit: int = 0


def new_archive(
    objectives: int, genes: int, capacity: int, divisions: int = TUNING.grid_divisions
) -> Archive:
    """Return an empty archive for `capacity` plans, each with so many objectives and so many genes."""
    # There must be room for each objective's best plan, and for one more that can be replaced.
    capacity = max(capacity, objectives + 1)
    return Archive(
        values=np.zeros((capacity, objectives + 1)),
        gene_row=np.arange(capacity, dtype=np.int32),
        genes=zero_ints(capacity, genes),
        divisions=divisions,
        low=np.zeros(objectives),
        high=np.zeros(objectives),
        cell=zero_ints(capacity),
        occupancy=zero_ints(_CELL_COUNTERS),
    )


@kernel
def genes_of(archive: Archive, member: int) -> Ints:
    return archive.genes[archive.gene_row[member]]


@kernel
def is_full(archive: Archive) -> bool:
    return archive.size == len(archive.values)


@kernel
def compare_with_archive(archive: Archive, values: Floats) -> int:
    """Return whether a plan is WORSE than, EQUAL to or BETTER than some member, or INCOMPARABLE with all."""
    # Successive candidates are alike, so they tend to lose to the same member.
    if archive.last_rival < archive.size and compare(values, archive.values[archive.last_rival]) == WORSE:
        return WORSE
    for member in range(archive.size):
        relation = compare(values, archive.values[member])
        if relation != INCOMPARABLE:
            archive.last_rival = member
            return relation
    return INCOMPARABLE


@kernel
def offer(archive: Archive, values: Floats, genes: Ints) -> int:
    """Add a plan if it deserves a place. Return how it compared with the archive before that."""
    relation = compare_with_archive(archive, values)
    admit(archive, values, genes, relation)
    return relation


@kernel
def admit(archive: Archive, values: Floats, genes: Ints, relation: int) -> None:
    """Add a plan if it deserves a place, given the `relation` that `compare_with_archive` found for it.

    The plan replaces the members that it dominates. If it dominates none and the archive is full, it replaces
    a member of the most crowded cell, provided that its own cell is less crowded.
    """
    if relation == WORSE or relation == EQUAL:
        return
    if relation == BETTER:
        # Going backwards is safe, because a removal only moves the last member.
        for member in range(archive.size - 1, -1, -1):
            if compare(values, archive.values[member]) == BETTER:
                remove(archive, member)
    elif is_full(archive):
        crowded = _most_crowded_member(archive)
        if crowding(archive, values) >= archive.occupancy[archive.cell[crowded]]:
            return
        remove(archive, crowded)
    copy(archive.values[archive.size], values)
    copy(genes_of(archive, archive.size), genes)
    archive.size += 1
    archive.grid_is_stale = True


@kernel
def remove(archive: Archive, member: int) -> None:
    """Remove a member. The last member takes over its number."""
    archive.size -= 1
    last = archive.size
    gene_row = archive.gene_row
    copy(archive.values[member], archive.values[last])
    gene_row[member], gene_row[last] = gene_row[last], gene_row[member]
    archive.grid_is_stale = True


@kernel
def remove_all(archive: Archive) -> None:
    archive.size = 0
    archive.grid_is_stale = True


@kernel
def crowding(archive: Archive, values: Floats) -> int:
    """Return the number of members in the grid cell in which `values` lie. Outside the grid it is 0."""
    refit_grid(archive)
    cell = _cell_of(archive, values)
    return 0 if cell == NONE else archive.occupancy[cell]


@kernel
def refit_grid(archive: Archive) -> None:
    """Bring `low`, `high` and the cells up to date with the members."""
    if not archive.grid_is_stale:
        return
    archive.grid_is_stale = False
    for cell in archive.cell[: archive.size_at_last_refit]:
        archive.occupancy[cell] = 0
    archive.size_at_last_refit = archive.size
    for objective in range(len(archive.low)):
        low = np.inf
        high = -np.inf
        for member in range(archive.size):
            low = min(low, archive.values[member, objective])
            high = max(high, archive.values[member, objective])
        archive.low[objective] = low
        archive.high[objective] = high
    for member in range(archive.size):
        archive.cell[member] = _cell_of(archive, archive.values[member])
        archive.occupancy[archive.cell[member]] += 1


@kernel
def _cell_of(archive: Archive, values: Floats) -> int:
    """Return the grid cell in which some values lie, or NONE if they lie outside the grid."""
    cell = 0
    for objective in range(len(archive.low)):
        low = archive.low[objective]
        high = archive.high[objective]
        value = values[objective]
        if value < low or value > high:
            return NONE
        division = archive.divisions - 1
        if value < high:
            division = int((value - low) / (high - low) * archive.divisions)
        cell = (cell * archive.divisions + division) % _CELL_COUNTERS
    return cell


@kernel
def _most_crowded_member(archive: Archive) -> int:
    """Return a member of the fullest cell. For each objective, one member with the best value is spared."""
    refit_grid(archive)
    crowded = 0
    highest_occupancy = 0
    spared_objectives = 0  # This set of bits has the objectives for which a best member has been spared.
    for member in range(archive.size):
        best_objectives = _objectives_led_by(archive, member)
        if best_objectives & ~spared_objectives:
            spared_objectives |= best_objectives
            continue
        occupancy = archive.occupancy[archive.cell[member]]
        if occupancy > highest_occupancy:
            crowded = member
            highest_occupancy = occupancy
    return crowded


@kernel
def _objectives_led_by(archive: Archive, member: int) -> int:
    """Return the objectives on which no member is better than this one, as a set of bits."""
    objectives = 0
    for objective in range(len(archive.low)):
        is_best = archive.values[member, objective] == archive.low[objective]
        objectives |= is_best << objective  # Shifting the flag is faster here than a branch.
    return objectives
