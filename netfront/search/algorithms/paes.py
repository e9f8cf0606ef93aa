"""The Pareto archived evolution strategy (Knowles and Corne, 1999): (1+1), (1+λ) and (μ+λ)."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below
from netfront.core.arrays import Floats, Ints
from netfront.model.space import PLAIN_MUTATION, Moves, propose, start
from netfront.search.algorithms.population import Population, new_population, save
from netfront.search.archive import Archive, admit, compare_with_archive, crowding, offer
from netfront.search.dominance import BETTER, EQUAL, WORSE, compare
from netfront.search.options import PaesOptions
from netfront.search.run import Run


class Climber(Struct):
    """The state of (1+1)-PAES: one current plan, whose mutants are judged against an archive."""

    moves: Moves
    random: Random
    archive: Archive
    current: Floats
    """The values of the plan that was accepted last."""


class Generations(Struct):
    """The state of (μ+λ)-PAES: the parents, and their mutants in this generation."""

    moves: Moves
    random: Random
    archive: Archive
    parent_count: int
    members: Population
    ranking: Ints
    """The rows of `members`: first those of the parents, fittest first, and then those of the mutants."""
    fitness: Floats
    """The fitness of each row. A plan not yet ranked has 1 if it beat an archived plan, or else 0."""
    next_place: int = 0
    """The place in `ranking` whose row takes the next new plan."""


def search(run: Run, options: PaesOptions) -> Iterator[None]:
    moves = run.moves
    random = run.random
    archive = run.open_archive(options.archive_size, options.grid_divisions)
    if options.parents == options.mutants == 1:
        climber = Climber(moves=moves, random=random, archive=archive, current=np.zeros(len(moves.values)))
        return run.in_slices(partial(_climb, climber))
    size = options.parents + options.mutants
    generations = Generations(
        moves=moves,
        random=random,
        archive=archive,
        parent_count=options.parents,
        members=new_population(moves, size),
        ranking=np.arange(size, dtype=np.int32),
        fitness=np.zeros(size),
    )
    return run.in_slices(partial(_breed, generations))


@kernel
def accepts(archive: Archive, current: Floats, mutant: Floats, genes: Ints) -> bool:
    """Apply the acceptance test of PAES: archive the mutant if it deserves it, and say whether to keep it."""
    relation = compare(mutant, current)
    if relation == WORSE:
        return False
    if relation == EQUAL:
        # The paper leaves ties open. Accepting them lets the search cross the plateaus that a maximum has.
        return True
    against_archive = compare_with_archive(archive, mutant)
    admit(archive, mutant, genes, against_archive)
    if relation == BETTER or against_archive == BETTER:
        return True
    return against_archive != WORSE and crowding(archive, mutant) <= crowding(archive, current)


@kernel
def _climb(climber: Climber, until: int) -> None:
    """Run (1+1)-PAES until the evaluations reach `until`."""
    moves = climber.moves
    if moves.evaluations == 0:
        start(moves, climber.random, 0)
        offer(climber.archive, moves.values, moves.genes)
        copy(climber.current, moves.values)
    while moves.evaluations < until:
        propose(moves, climber.random, PLAIN_MUTATION)
        if accepts(climber.archive, climber.current, moves.values, moves.genes):
            copy(climber.current, moves.values)
        else:
            moves.undo()


@kernel
def _breed(generations: Generations, until: int) -> None:
    """Run (μ+λ)-PAES until the evaluations reach `until`."""
    moves = generations.moves
    random = generations.random
    ranking = generations.ranking
    while moves.evaluations < until:
        if generations.next_place < generations.parent_count:
            start(moves, random, generations.next_place)
        else:
            # The parents stand in order of fitness, so the lesser place wins a binary tournament.
            place = min(below(random, generations.parent_count), below(random, generations.parent_count))
            moves.restore(generations.members.genes[ranking[place]])
            propose(moves, random, PLAIN_MUTATION)
        row = ranking[generations.next_place]
        save(generations.members, row, moves)
        relation = offer(generations.archive, moves.values, moves.genes)
        generations.fitness[row] = 1.0 if relation == BETTER else 0.0
        generations.next_place += 1
        if generations.next_place == len(ranking):
            _rank_by_fitness(generations)
            generations.next_place = generations.parent_count


@kernel
def _rank_by_fitness(generations: Generations) -> None:
    """Sort parents and mutants by dominance against the archive, and then by crowding. Mutants win ties."""
    archive = generations.archive
    ranking = generations.ranking
    fitness = generations.fitness
    for place in range(len(ranking)):
        row = ranking[place]
        values = generations.members.values[row]
        is_mutant = place >= generations.parent_count
        if compare_with_archive(archive, values) == WORSE:
            dominance_score = -1.0
        elif is_mutant:
            dominance_score = fitness[row]
        else:
            dominance_score = 0.0
        # The term for crowding is at most a half, so it only decides between equal dominance scores.
        fitness[row] = dominance_score + 1 / (2 + crowding(archive, values))
        # An insertion sort moves the row up past all that are no fitter.
        new_place = place
        while new_place > 0 and fitness[ranking[new_place - 1]] <= fitness[row]:
            ranking[new_place] = ranking[new_place - 1]
            new_place -= 1
        ranking[new_place] = row
