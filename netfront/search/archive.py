"""The non-dominated plans found so far, bounded by the adaptive grid of Knowles and Corne (1999)."""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import NONE, Floats, FloatTable, Ints, IntTable, zero_ints
from netfront.search.dominance import BETTER, EQUAL, INCOMPARABLE, WORSE, compare
from netfront.search.tuning import TUNING

_CELLS = 65521  # a finer grid than this shares its counters by remainder


class Archive(Struct):
    """The members, and the grid that tells how crowded each one's surroundings are."""

    values: FloatTable  # a row for each member
    gene_row: Ints  # members change places when one leaves; their genes stay put
    genes: IntTable
    size: int = 0
    last_rival: int = 0

    divisions: int
    grid_is_stale: bool = True
    low: Floats
    high: Floats
    cell: Ints
    occupancy: Ints
    gridded_count: int = 0


def new_archive(
    objectives: int, genes: int, capacity: int, divisions: int = TUNING.grid_divisions
) -> Archive:
    capacity = max(capacity, objectives + 1)  # room for each objective's best, and one to replace
    return Archive(
        values=np.zeros((capacity, objectives + 1)),
        gene_row=np.arange(capacity, dtype=np.int32),
        genes=zero_ints(capacity, genes),
        divisions=divisions,
        low=np.zeros(objectives),
        high=np.zeros(objectives),
        cell=zero_ints(capacity),
        occupancy=zero_ints(_CELLS),
    )


@kernel
def genes_of(archive: Archive, member: int) -> Ints:
    return archive.genes[archive.gene_row[member]]


@kernel
def is_full(archive: Archive) -> bool:
    return archive.size == len(archive.values)


@kernel
def standing(archive: Archive, values: Floats) -> int:
    """WORSE than or EQUAL to some member, BETTER than some member, or INCOMPARABLE with all."""
    # Neighbouring candidates tend to lose to the same member.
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
    """Add a plan if it deserves a place. Returns its `standing` before that."""
    relation = standing(archive, values)
    admit(archive, values, genes, relation)
    return relation


@kernel
def admit(archive: Archive, values: Floats, genes: Ints, relation: int) -> None:
    """`offer`, for a plan whose `standing` is known."""
    if relation == WORSE or relation == EQUAL:
        return
    if relation == BETTER:
        for member in range(archive.size - 1, -1, -1):
            if compare(values, archive.values[member]) == BETTER:
                remove(archive, member)
    elif is_full(archive):
        crowded = _most_crowded(archive)
        if crowding(archive, values) >= archive.occupancy[archive.cell[crowded]]:
            return
        remove(archive, crowded)
    copy(archive.values[archive.size], values)
    copy(genes_of(archive, archive.size), genes)
    archive.size += 1
    archive.grid_is_stale = True


@kernel
def remove(archive: Archive, member: int) -> None:
    archive.size -= 1
    last, rows = archive.size, archive.gene_row
    copy(archive.values[member], archive.values[last])
    rows[member], rows[last] = rows[last], rows[member]
    archive.grid_is_stale = True


@kernel
def empty(archive: Archive) -> None:
    archive.size = 0
    archive.grid_is_stale = True


@kernel
def crowding(archive: Archive, values: Floats) -> int:
    """How many members share the grid cell of `values`. Outside the grid, none do."""
    refit_grid(archive)
    cell = _cell(archive, values)
    return 0 if cell == NONE else archive.occupancy[cell]


@kernel
def refit_grid(archive: Archive) -> None:
    """Bring `low`, `high` and the cells up to date with the members."""
    if not archive.grid_is_stale:
        return
    archive.grid_is_stale = False
    for cell in archive.cell[: archive.gridded_count]:
        archive.occupancy[cell] = 0
    archive.gridded_count = archive.size
    for objective in range(len(archive.low)):
        low, high = np.inf, -np.inf
        for member in range(archive.size):
            low = min(low, archive.values[member, objective])
            high = max(high, archive.values[member, objective])
        archive.low[objective], archive.high[objective] = low, high
    for member in range(archive.size):
        archive.cell[member] = _cell(archive, archive.values[member])
        archive.occupancy[archive.cell[member]] += 1


@kernel
def _cell(archive: Archive, values: Floats) -> int:
    """The grid cell of some values, or NONE outside the grid."""
    cell = 0
    for objective in range(len(archive.low)):
        low, high, value = archive.low[objective], archive.high[objective], values[objective]
        if value < low or value > high:
            return NONE
        step = (
            int((value - low) / (high - low) * archive.divisions) if value < high else archive.divisions - 1
        )
        cell = (cell * archive.divisions + step) % _CELLS
    return cell


@kernel
def _most_crowded(archive: Archive) -> int:
    """A member of the fullest cell, sparing one holder of each objective's best."""
    refit_grid(archive)
    crowded, most, spared = 0, 0, 0
    for member in range(archive.size):
        holds = 0
        for objective in range(len(archive.low)):
            holds |= (archive.values[member, objective] == archive.low[objective]) << objective
        if holds & ~spared:
            spared |= holds
        elif archive.occupancy[archive.cell[member]] > most:
            crowded, most = member, archive.occupancy[archive.cell[member]]
    return crowded
