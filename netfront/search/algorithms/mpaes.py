"""Memetic PAES (Knowles and Corne, 2000): PAES on each member of a population, then recombination."""

from collections.abc import Iterator
from functools import partial

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below
from netfront.core.arrays import Floats, Ints
from netfront.model.space import PLAIN_MUTATION, Moves, is_out_of_evaluations, propose, recombine, start
from netfront.search.algorithms.paes import accepts
from netfront.search.algorithms.population import Population, new_population, save
from netfront.search.archive import (
    Archive,
    admit,
    compare_with_archive,
    crowding,
    genes_of,
    new_archive,
    offer,
    remove_all,
)
from netfront.search.dominance import BETTER, INCOMPARABLE, WORSE, compare
from netfront.search.options import MemeticOptions
from netfront.search.run import Run


class Memetic(Struct):
    """The state of M-PAES: the population, its children so far, the job's options, and whose turn it is."""

    moves: Moves
    random: Random
    archive: Archive
    local_archive: Archive
    """The archive of one local search. It only steers that search, so it keeps no genes."""
    members: Population
    children: Population
    local_moves: int
    local_failures: int
    crossover_trials: int
    turns_taken: int = 0
    """The number of turns so far, from which the phase and the member whose turn is next both follow."""


def search(run: Run, options: MemeticOptions) -> Iterator[None]:
    moves = run.moves
    archive = run.open_archive(options.archive_size, options.grid_divisions)
    local_archive = new_archive(
        objectives=len(moves.values) - 1,
        genes=0,
        capacity=len(archive.values),
        divisions=options.grid_divisions,
    )
    memetic = Memetic(
        moves=moves,
        random=run.random,
        archive=archive,
        local_archive=local_archive,
        members=new_population(moves, options.population),
        children=new_population(moves, options.population),
        local_moves=options.local_moves,
        local_failures=options.local_failures,
        crossover_trials=options.crossover_trials,
    )
    return run.in_slices(partial(_evolve, memetic))


@kernel
def _evolve(memetic: Memetic, until: int) -> None:
    """Take turns until the evaluations reach `until`. Each member has one turn in each phase.

    The first phase creates the members. After that, phases of local search and of breeding alternate.
    """
    moves = memetic.moves
    members = memetic.members
    size = len(members.genes)
    while moves.evaluations < until:
        phase, member = divmod(memetic.turns_taken, size)
        memetic.turns_taken += 1
        if phase == 0:
            start(moves, memetic.random, member)
            offer(memetic.archive, moves.values, moves.genes)
            save(members, member, moves)
        elif phase % 2 == 1:
            _search_locally(memetic, member)
        else:
            _breed(memetic)
            save(memetic.children, member, moves)
            if member == size - 1:
                _replace_members_by_children(memetic)


@kernel
def _replace_members_by_children(memetic: Memetic) -> None:
    members = memetic.members
    children = memetic.children
    for child in range(len(children.genes)):
        copy(members.genes[child], children.genes[child])
        copy(members.values[child], children.values[child])


@kernel
def _search_locally(memetic: Memetic, member: int) -> None:
    """Improve one member by PAES, against the part of the front that does not dominate it."""
    moves = memetic.moves
    current = memetic.members.values[member]
    no_genes = moves.genes[:0]
    moves.restore(memetic.members.genes[member])
    _reset_local_archive(memetic, current)
    failures = 0
    for _ in range(memetic.local_moves):
        if failures == memetic.local_failures or is_out_of_evaluations(moves):
            break
        propose(moves, memetic.random, PLAIN_MUTATION)
        relation = compare(moves.values, current)
        if relation == WORSE:
            failures += 1
        else:
            offer(memetic.archive, moves.values, moves.genes)
        if relation == BETTER:
            failures = 0
        if accepts(memetic.local_archive, current, moves.values, no_genes):
            copy(current, moves.values)
        else:
            moves.undo()
    save(memetic.members, member, moves)


@kernel
def _reset_local_archive(memetic: Memetic, start_values: Floats) -> None:
    """Fill the local archive with a starting plan, and the plans of the front that do not dominate it."""
    archive = memetic.archive
    local_archive = memetic.local_archive
    no_genes = memetic.moves.genes[:0]
    remove_all(local_archive)
    for member in range(archive.size):
        if compare(archive.values[member], start_values) != BETTER:
            admit(local_archive, archive.values[member], no_genes, INCOMPARABLE)
    offer(local_archive, start_values, no_genes)


@kernel
def _breed(memetic: Memetic) -> None:
    """Make a child the current plan. Parents are drawn from both the population and the archive.

    Children are tried until one dominates an archived plan, or is non-dominated and no more crowded than its
    parents. If the trials run out on a dominated child, a plan from the archive takes its place.
    """
    moves = memetic.moves
    random = memetic.random
    archive = memetic.archive
    relation = WORSE
    for _ in range(memetic.crossover_trials):
        if is_out_of_evaluations(moves):
            break
        parent_count = len(memetic.members.genes) + archive.size
        mother = below(random, parent_count)
        father = below(random, parent_count)
        moves.restore(_parent_genes(memetic, mother))
        recombine(moves, random, _parent_genes(memetic, father))
        relation = compare_with_archive(archive, moves.values)
        is_accepted = relation == BETTER
        if relation == INCOMPARABLE:
            is_accepted = _is_no_more_crowded_than_parents(memetic, mother, father)
        admit(archive, moves.values, moves.genes, relation)
        if is_accepted:
            return
    if relation == WORSE:
        moves.restore(genes_of(archive, _less_crowded_of_two(archive, random)))


@kernel
def _is_no_more_crowded_than_parents(memetic: Memetic, mother: int, father: int) -> bool:
    """Whether the current plan's cell in the archive's grid is no fuller than that of either parent."""
    child_crowding = crowding(memetic.archive, memetic.moves.values)
    mother_crowding = crowding(memetic.archive, _parent_values(memetic, mother))
    father_crowding = crowding(memetic.archive, _parent_values(memetic, father))
    return child_crowding <= min(mother_crowding, father_crowding)


@kernel
def _less_crowded_of_two(archive: Archive, random: Random) -> int:
    """Draw two members of the archive, and return the one in the less crowded cell."""
    entrant = below(random, archive.size)
    rival = below(random, archive.size)
    if crowding(archive, archive.values[entrant]) <= crowding(archive, archive.values[rival]):
        return entrant
    return rival


@kernel
def _parent_genes(memetic: Memetic, parent: int) -> Ints:
    """Return the genes of a parent. Parents are numbered through the population, and then the archive."""
    population_size = len(memetic.members.genes)
    if parent < population_size:
        return memetic.members.genes[parent]
    return genes_of(memetic.archive, parent - population_size)


@kernel
def _parent_values(memetic: Memetic, parent: int) -> Floats:
    """Return the values of a parent, which is numbered as in `_parent_genes`."""
    population_size = len(memetic.members.genes)
    if parent < population_size:
        return memetic.members.values[parent]
    return memetic.archive.values[parent - population_size]
