"""A population: a fixed number of saved plans, called its members."""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import FloatTable, IntTable, zero_ints
from netfront.model.space import Moves


class Population(Struct):
    """The genes and the values of some plans, with a row for each member."""

    genes: IntTable
    values: FloatTable


def new_population(moves: Moves, size: int) -> Population:
    """Return a population with room for `size` plans of the problem that `moves` belongs to."""
    return Population(genes=zero_ints(size, len(moves.genes)), values=np.zeros((size, len(moves.values))))


@kernel
def save(population: Population, member: int, moves: Moves) -> None:
    """Store the current plan as `member`."""
    copy(population.genes[member], moves.genes)
    copy(population.values[member], moves.values)
