"""The Pareto archived evolution strategy (Knowles and Corne, 1999): (1+1), (1+λ) and (μ+λ)."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below
from netfront.core.arrays import Floats, Ints
from netfront.model.space import Moves, propose, start
from netfront.search.algorithms.population import Population, new_population, save
from netfront.search.archive import Archive, admit, crowding, offer, standing
from netfront.search.dominance import BETTER, EQUAL, WORSE, compare
from netfront.search.options import PaesOptions
from netfront.search.run import Run


class Climber(Struct):
    """(1+1)-PAES: one current plan, judged against an archive."""

    moves: Moves
    random: Random
    archive: Archive
    current: Floats


class Generations(Struct):
    """(μ+λ)-PAES. `ranking` lists the rows of the parents, then those of the mutants."""

    moves: Moves
    random: Random
    archive: Archive
    parents: int
    members: Population
    ranking: Ints
    fitness: Floats
    born: int = 0


def search(run: Run, options: PaesOptions) -> Iterator[None]:
    moves, random = run.moves, run.random
    archive = run.open_archive(options.archive_size, options.grid_divisions)
    if options.parents == options.mutants == 1:
        climber = Climber(moves=moves, random=random, archive=archive, current=np.zeros(len(moves.values)))
        return run.in_slices(partial(_climb, climber))
    size = options.parents + options.mutants
    generations = Generations(
        moves=moves,
        random=random,
        archive=archive,
        parents=options.parents,
        members=new_population(moves, size),
        ranking=np.arange(size, dtype=np.int32),
        fitness=np.zeros(size),
    )
    return run.in_slices(partial(_breed, generations))


@kernel
def accepts(archive: Archive, current: Floats, mutant: Floats, genes: Ints) -> bool:
    """The acceptance test: archive the mutant if it deserves it, and say whether to move to it."""
    relation = compare(mutant, current)
    if relation == WORSE:
        return False
    if relation == EQUAL:
        return True  # the paper leaves ties open; drifting crosses the plateaus of a maximum
    against_archive = standing(archive, mutant)
    admit(archive, mutant, genes, against_archive)
    if relation == BETTER or against_archive == BETTER:
        return True
    return against_archive != WORSE and crowding(archive, mutant) <= crowding(archive, current)


@kernel
def _climb(climber: Climber, until: int) -> None:
    moves = climber.moves
    if moves.evaluations == 0:
        start(moves, climber.random, 0)
        offer(climber.archive, moves.values, moves.genes)
        copy(climber.current, moves.values)
    while moves.evaluations < until:
        propose(moves, climber.random, 0)
        if accepts(climber.archive, climber.current, moves.values, moves.genes):
            copy(climber.current, moves.values)
        else:
            moves.undo()


@kernel
def _breed(generations: Generations, until: int) -> None:
    moves, random, ranking = generations.moves, generations.random, generations.ranking
    while moves.evaluations < until:
        if generations.born < generations.parents:
            start(moves, random, generations.born)
        else:
            # The parents stand in order of fitness, so the lesser place wins a binary tournament.
            place = min(below(random, generations.parents), below(random, generations.parents))
            moves.restore(generations.members.genes[ranking[place]])
            propose(moves, random, 0)
        row = ranking[generations.born]
        save(generations.members, row, moves)
        generations.fitness[row] = offer(generations.archive, moves.values, moves.genes) == BETTER
        generations.born += 1
        if generations.born == len(ranking):
            _select(generations)
            generations.born = generations.parents


@kernel
def _select(generations: Generations) -> None:
    """Rank by dominance against the archive, then by crowding. Mutants win ties."""
    archive, ranking, fitness = generations.archive, generations.ranking, generations.fitness
    for place in range(len(ranking)):
        row = ranking[place]
        values = generations.members.values[row]
        if standing(archive, values) == WORSE:
            dominance = -1.0
        else:
            dominance = fitness[row] if place >= generations.parents else 0.0
        fitness[row] = dominance + 1 / (2 + crowding(archive, values))
        while place > 0 and fitness[ranking[place - 1]] <= fitness[row]:
            ranking[place] = ranking[place - 1]
            place -= 1
        ranking[place] = row
