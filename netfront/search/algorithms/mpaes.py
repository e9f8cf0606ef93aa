"""Memetic PAES (Knowles and Corne, 2000): PAES on each member of a population, then recombination."""

from collections.abc import Iterator
from functools import partial

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below
from netfront.core.arrays import Floats, Ints
from netfront.model.space import Moves, exhausted, propose, recombine, start
from netfront.search.algorithms.paes import accepts
from netfront.search.algorithms.population import Population, new_population, save
from netfront.search.archive import Archive, admit, crowding, empty, genes_of, new_archive, offer, standing
from netfront.search.dominance import BETTER, INCOMPARABLE, WORSE, compare
from netfront.search.options import MemeticOptions
from netfront.search.run import Run


class Memetic(Struct):
    """The population, its children so far, and whose turn it is."""

    moves: Moves
    random: Random
    archive: Archive
    local_archive: Archive  # only steers a local search, so it keeps no genes
    members: Population
    children: Population
    local_moves: int
    local_failures: int
    crossover_trials: int
    turn: int = 0


def search(run: Run, options: MemeticOptions) -> Iterator[None]:
    moves, archive = run.moves, run.open_archive(options.archive_size, options.grid_divisions)
    memetic = Memetic(
        moves=moves,
        random=run.random,
        archive=archive,
        local_archive=new_archive(len(moves.values) - 1, 0, len(archive.values), options.grid_divisions),
        members=new_population(moves, options.population),
        children=new_population(moves, options.population),
        local_moves=options.local_moves,
        local_failures=options.local_failures,
        crossover_trials=options.crossover_trials,
    )
    return run.in_slices(partial(_evolve, memetic))


@kernel
def _evolve(memetic: Memetic, until: int) -> None:
    """Each member has a turn in each phase: being created, then for ever climbing and breeding."""
    moves, members, children = memetic.moves, memetic.members, memetic.children
    while moves.evaluations < until:
        phase, member = divmod(memetic.turn, len(members.genes))
        memetic.turn += 1
        if phase == 0:
            start(moves, memetic.random, member)
            offer(memetic.archive, moves.values, moves.genes)
            save(members, member, moves)
        elif phase % 2 == 1:
            _climb(memetic, member)
        else:
            _breed(memetic)
            save(children, member, moves)
            for child in range(len(members.genes) if member == len(members.genes) - 1 else 0):
                copy(members.genes[child], children.genes[child])
                copy(members.values[child], children.values[child])


@kernel
def _climb(memetic: Memetic, member: int) -> None:
    """Improve one member by PAES, against the part of the front that does not dominate it."""
    moves, archive, local = memetic.moves, memetic.archive, memetic.local_archive
    current, no_genes = memetic.members.values[member], moves.genes[:0]
    moves.restore(memetic.members.genes[member])
    empty(local)
    for other in range(archive.size):
        if compare(archive.values[other], current) != BETTER:
            admit(local, archive.values[other], no_genes, INCOMPARABLE)
    offer(local, current, no_genes)
    failures = 0
    for _ in range(memetic.local_moves):
        if failures == memetic.local_failures or exhausted(moves):
            break
        propose(moves, memetic.random, 0)
        relation = compare(moves.values, current)
        if relation == WORSE:
            failures += 1
        else:
            failures *= relation != BETTER
            offer(archive, moves.values, moves.genes)
        if accepts(local, current, moves.values, no_genes):
            copy(current, moves.values)
        else:
            moves.undo()
    save(memetic.members, member, moves)


@kernel
def _parent_genes(memetic: Memetic, parent: int) -> Ints:
    """Parents are numbered through the population, then through the archive."""
    population = len(memetic.members.genes)
    return (
        memetic.members.genes[parent]
        if parent < population
        else genes_of(memetic.archive, parent - population)
    )


@kernel
def _parent_values(memetic: Memetic, parent: int) -> Floats:
    population = len(memetic.members.genes)
    return (
        memetic.members.values[parent] if parent < population else memetic.archive.values[parent - population]
    )


@kernel
def _breed(memetic: Memetic) -> None:
    """Make a child the current plan: one that is worthy of the archive, or else a member of it."""
    moves, random, archive = memetic.moves, memetic.random, memetic.archive
    relation = WORSE
    for _ in range(memetic.crossover_trials):
        if exhausted(moves):
            break
        parents = len(memetic.members.genes) + archive.size
        mother, father = below(random, parents), below(random, parents)
        moves.restore(_parent_genes(memetic, mother))
        recombine(moves, random, _parent_genes(memetic, father))
        relation = standing(archive, moves.values)
        is_worthy = relation == BETTER or (
            relation == INCOMPARABLE
            and crowding(archive, moves.values)
            <= min(
                crowding(archive, _parent_values(memetic, mother)),
                crowding(archive, _parent_values(memetic, father)),
            )
        )
        admit(archive, moves.values, moves.genes, relation)
        if is_worthy:
            return
    if relation == WORSE:
        one, other = below(random, archive.size), below(random, archive.size)
        is_lonelier = crowding(archive, archive.values[one]) <= crowding(archive, archive.values[other])
        moves.restore(genes_of(archive, one if is_lonelier else other))
