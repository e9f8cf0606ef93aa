"""The niched Pareto genetic algorithm (Horn and Nafpliotis, 1994).

It is steady-state, and each child replaces the worst member, as in Knowles, Oates and Corne (2000).
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, below, chance
from netfront.core.arrays import NONE, Floats, Ints, zero_ints
from netfront.model.space import PLAIN_MUTATION, Moves, propose, start
from netfront.search.algorithms.population import Population, new_population, save
from netfront.search.archive import Archive, offer
from netfront.search.dominance import BETTER, WORSE, compare
from netfront.search.options import NpgaOptions
from netfront.search.run import Run

# These are the signs with which a member's effect on the others is counted.
_ADD = 1
_SUBTRACT = -1


class Niches(Struct):
    """The population, how dominated and crowded each member is, and the job's options."""

    moves: Moves
    random: Random
    archive: Archive
    members: Population
    dominator_count: Ints
    """For each member, the number of members that dominate it."""
    niche_count: Floats
    """How crowded each member is. Another member adds 1 at the same point, and 0 at the niche's radius."""
    scale: Floats
    """For each objective, the factor that turns a difference into a multiple of the niche's radius."""
    shuffled: Ints
    """The numbers of all members, in an order whose first `comparison_size` are the comparison set."""

    tournament_size: int
    comparison_size: int
    niche_radius: float
    crossover_rate: float


def search(run: Run, options: NpgaOptions) -> Iterator[None]:
    size = options.population
    niches = Niches(
        moves=run.moves,
        random=run.random,
        archive=run.open_archive(options.archive_size),
        members=new_population(run.moves, size),
        dominator_count=zero_ints(size),
        niche_count=np.zeros(size),
        scale=np.ones(len(run.moves.values) - 1),
        shuffled=np.arange(size, dtype=np.int32),
        tournament_size=options.tournament_size,
        comparison_size=min(options.comparison_size, size),
        niche_radius=options.niche_radius,
        crossover_rate=options.crossover_rate,
    )
    return run.in_slices(partial(_evolve, niches))


@kernel
def _evolve(niches: Niches, until: int) -> None:
    """Create the members, and then replace one at a time by a child, until the evaluations reach `until`."""
    moves = niches.moves
    size = len(niches.shuffled)
    while moves.evaluations < until:
        if moves.evaluations < size:
            member = moves.evaluations
            start(moves, niches.random, member)
            save(niches.members, member, moves)
        else:
            is_new_generation = moves.evaluations % size == 0
            if is_new_generation:
                _rescale_and_recount(niches)
            _breed(niches)
            worst = _worst_member(niches)
            _count_pairs(niches, worst, size, _SUBTRACT)
            save(niches.members, worst, moves)
            _count_pairs(niches, worst, size, _ADD)
        offer(niches.archive, moves.values, moves.genes)


@kernel
def _breed(niches: Niches) -> None:
    """Make a child the current plan: a tournament's winner, perhaps crossed with another, and mutated."""
    moves = niches.moves
    random = niches.random
    genes = niches.members.genes
    moves.restore(genes[_tournament_winner(niches)])
    if chance(random, niches.crossover_rate):
        moves.recombine(random, genes[_tournament_winner(niches)])
    propose(moves, random, PLAIN_MUTATION)


@kernel
def _rescale_and_recount(niches: Niches) -> None:
    """Scale the objectives to their ranges in the population, and count dominators and niches anew."""
    values = niches.members.values
    for objective in range(len(niches.scale)):
        low = np.inf
        high = -np.inf
        for member in range(len(values)):
            value = values[member, objective]
            if value < np.inf:
                low = min(low, value)
                high = max(high, value)
        span = high - low if high > low else 1.0
        niches.scale[objective] = 1 / (span * niches.niche_radius)
    niches.dominator_count.fill(0)
    niches.niche_count.fill(0.0)
    for member in range(len(values)):
        # Pairing each member with those before it counts every pair once.
        _count_pairs(niches, member, member, _ADD)


@kernel
def _count_pairs(niches: Niches, member: int, other_count: int, sign: int) -> None:
    """Add or subtract the dominance and crowding between a member and each of the first `other_count`."""
    values = niches.members.values
    for other in range(other_count):
        relation = compare(values[member], values[other])
        # Multiplying avoids branches that cannot be predicted.
        niches.dominator_count[other] += sign * (relation == BETTER)
        niches.dominator_count[member] += sign * (relation == WORSE)
        squared_distance = _squared_distance(niches, member, other)
        if squared_distance < 1 and other != member:
            closeness = 1 - math.sqrt(squared_distance)
            niches.niche_count[other] += sign * closeness
            niches.niche_count[member] += sign * closeness


@kernel
def _squared_distance(niches: Niches, member: int, other: int) -> float:
    """Return the square of the distance between the objectives of two members, measured in niche radii."""
    values = niches.members.values
    total = 0.0
    for objective in range(len(niches.scale)):
        # Equal values are skipped, because the difference of two infinite values is not a number.
        if values[member, objective] != values[other, objective]:
            difference = values[member, objective] - values[other, objective]
            total += (niches.scale[objective] * difference) ** 2
    return total


@kernel
def _tournament_winner(niches: Niches) -> int:
    """Hold a tournament among random members, and return the winner.

    An entrant that no member of a random comparison set dominates beats one that is dominated. Ties go to the
    least crowded entrant.
    """
    size = len(niches.shuffled)
    _draw_comparison_set(niches)
    winner = NONE
    least_badness = np.inf
    for _ in range(niches.tournament_size):
        entrant = below(niches.random, size)
        badness = niches.niche_count[entrant]
        # The costly comparisons are made only if they can change the outcome.
        needs_comparing = niches.dominator_count[entrant] != 0 and badness < least_badness
        if needs_comparing and _is_dominated_in_comparison_set(niches, entrant):
            badness += size  # This outweighs any niche count.
        if badness < least_badness:
            winner = entrant
            least_badness = badness
    return winner


@kernel
def _draw_comparison_set(niches: Niches) -> None:
    """Move a random sample of the members to the start of `shuffled`, by a partial Fisher-Yates shuffle."""
    shuffled = niches.shuffled
    for place in range(niches.comparison_size):
        drawn = place + below(niches.random, len(shuffled) - place)
        shuffled[place], shuffled[drawn] = shuffled[drawn], shuffled[place]


@kernel
def _is_dominated_in_comparison_set(niches: Niches, member: int) -> bool:
    values = niches.members.values
    for other in niches.shuffled[: niches.comparison_size]:
        if compare(values[other], values[member]) == BETTER:
            return True
    return False


@kernel
def _worst_member(niches: Niches) -> int:
    """Return the member that most others dominate. Ties go to the most crowded."""
    size = len(niches.shuffled)
    worst = 0
    most_badness = -np.inf
    for member in range(size):
        badness = niches.dominator_count[member] * size + niches.niche_count[member]
        if badness > most_badness:
            worst = member
            most_badness = badness
    return worst
