"""What the genetic algorithms share: making children in batches, and dominance between all pairs."""

from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

from netfront.compiled import kernel
from netfront.compiled.random import Random, chance
from netfront.core.arrays import FloatTable, IntTable, Longs, ints
from netfront.model.space import Moves, start
from netfront.search.algorithms.population import Population, new_population, save
from netfront.search.archive import Archive, offer
from netfront.search.run import Run

Members = tuple[IntTable, FloatTable]
"""The genes and the values of some plans, a row each."""


def first_generation(run: Run, size: int) -> Generator[None, None, Members]:
    return _fill(run, run.moves.genes[None], ints(np.full((size, 2), -1)), 0.0)


def children(
    run: Run, genes: IntTable, couples: Longs, crossover_rate: float
) -> Generator[None, None, Members]:
    """A child for each pair of rows of `genes`: crossed with that chance, and then mutated."""
    return _fill(run, genes, ints(couples), crossover_rate)


def _fill(
    run: Run, genes: IntTable, couples: IntTable, crossover_rate: float
) -> Generator[None, None, Members]:
    """Breed in slices. A couple of negative rows stands for a new starting plan."""
    brood, first = new_population(run.moves, len(couples)), run.moves.evaluations

    def advance(until: int) -> None:
        done = run.moves.evaluations - first
        _breed(
            run.moves, run.random, run.archive, genes, couples[: until - first], crossover_rate, brood, done
        )

    for _ in run.in_slices(advance):
        yield
        if run.moves.evaluations - first == len(couples):
            break
    return brood.genes, brood.values


@kernel
def _breed(
    moves: Moves,
    random: Random,
    archive: Archive,
    genes: IntTable,
    couples: IntTable,
    crossover_rate: float,
    brood: Population,
    done: int,
) -> None:
    for child in range(done, len(couples)):
        if couples[child, 0] < 0:
            start(moves, random, child)
        else:
            moves.restore(genes[couples[child, 0]])
            if chance(random, crossover_rate):
                moves.recombine(random, genes[couples[child, 1]])
            moves.propose(random, 0)
            moves.evaluations += 1
        save(brood, child, moves)
        offer(archive, moves.values, moves.genes)


def dominates(these: FloatTable, those: FloatTable) -> NDArray[np.bool_]:
    """A row for each of these, a column for each of those. Less excess wins outright."""
    no_worse, better = np.ones((len(these), len(those)), bool), np.zeros((len(these), len(those)), bool)
    for ours, theirs in zip(these.T[:-1, :, None], those.T[:-1], strict=True):
        no_worse &= ours <= theirs
        better |= ours < theirs
    return (these[:, -1:] < those[:, -1]) | ((these[:, -1:] == those[:, -1]) & no_worse & better)


def tournament_winners(rng: np.random.Generator, badness: FloatTable, couples: int) -> Longs:
    """Pairs of parents, each the better of two random members."""
    one, other = rng.integers(len(badness), size=(2, couples, 2))
    return np.where(badness[one] <= badness[other], one, other)
