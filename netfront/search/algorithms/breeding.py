"""What the genetic algorithms share: making children in batches, and dominance between all pairs."""

from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

from netfront.compiled import kernel
from netfront.compiled.random import Random, chance
from netfront.core.arrays import NONE, FloatTable, IntTable, Longs, ints, no_indices
from netfront.model.space import PLAIN_MUTATION, Moves, propose, start
from netfront.search.algorithms.population import Population, new_population, save
from netfront.search.archive import Archive, offer
from netfront.search.run import Run

Members = tuple[IntTable, FloatTable]
"""The genes and the values of some plans, with a row for each plan."""


def first_generation(run: Run, size: int) -> Generator[None, None, Members]:
    """Build `size` starting plans, yielding between slices, and return them."""
    unused_genes = run.moves.genes[None]
    no_parents = no_indices(size, 2)
    return _breed_in_slices(run, unused_genes, no_parents, crossover_rate=0.0)


def breed_children(
    run: Run, genes: IntTable, couples: Longs, crossover_rate: float
) -> Generator[None, None, Members]:
    """Breed a child from each couple, yielding between slices, and return the children.

    A couple is two rows of `genes`. Its child is a copy of the first parent, which is crossed with the second
    with the probability `crossover_rate`, and then mutated.
    """
    return _breed_in_slices(run, genes, ints(couples), crossover_rate)


def _breed_in_slices(
    run: Run, genes: IntTable, couples: IntTable, crossover_rate: float
) -> Generator[None, None, Members]:
    """Breed a child from each couple. A couple whose parents are NONE gets a new starting plan instead."""
    moves = run.moves
    children = new_population(moves, len(couples))
    evaluations_at_start = moves.evaluations

    def born_count() -> int:
        return moves.evaluations - evaluations_at_start  # Each child takes exactly one evaluation.

    def advance(until: int) -> None:
        due_couples = couples[: until - evaluations_at_start]
        _breed(moves, run.random, run.archive, genes, due_couples, crossover_rate, children, born_count())

    for _ in run.in_slices(advance):
        yield
        if born_count() == len(couples):
            break
    return children.genes, children.values


@kernel
def _breed(
    moves: Moves,
    random: Random,
    archive: Archive,
    genes: IntTable,
    couples: IntTable,
    crossover_rate: float,
    children: Population,
    first_child: int,
) -> None:
    """Breed the children of the couples from `first_child` on, and offer each to the archive."""
    for child in range(first_child, len(couples)):
        mother = couples[child, 0]
        father = couples[child, 1]
        if mother == NONE:
            start(moves, random, child)
        else:
            moves.restore(genes[mother])
            if chance(random, crossover_rate):
                moves.recombine(random, genes[father])
            propose(moves, random, PLAIN_MUTATION)
        save(children, child, moves)
        offer(archive, moves.values, moves.genes)


def dominance_table(values: FloatTable, others: FloatTable) -> NDArray[np.bool_]:
    """Return a table whose entry [i, j] says whether plan i of `values` dominates plan j of `others`.

    Each row of the arguments is a plan's objectives and then its breach. A smaller breach dominates outright.
    """
    shape = len(values), len(others)
    is_nowhere_worse = np.ones(shape, bool)
    is_somewhere_better = np.zeros(shape, bool)
    for objective in range(values.shape[1] - 1):
        column = values[:, objective, None]
        is_nowhere_worse &= column <= others[:, objective]
        is_somewhere_better |= column < others[:, objective]
    breach = values[:, -1, None]
    has_less_breach = breach < others[:, -1]
    has_equal_breach = breach == others[:, -1]
    return has_less_breach | (has_equal_breach & is_nowhere_worse & is_somewhere_better)


def tournament_winners(rng: np.random.Generator, badness: FloatTable, couple_count: int) -> Longs:
    """Return so many couples of parents. Each parent is the one of two random members with less badness."""
    entrant, rival = rng.integers(len(badness), size=(2, couple_count, 2))
    return np.where(badness[entrant] <= badness[rival], entrant, rival)
