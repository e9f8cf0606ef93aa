"""The frame that most problems' `auto` shares: many short annealing runs, each for a new aim.

An aim is random weights, and ceilings near some plan of the front, which reach the trade-offs that no
weights alone would. The problem brings its tactics: moves that know the aim, and work towards it.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below, chance, exponential, uniform
from netfront.core.arrays import Flags, Floats, Ints
from netfront.search.archive import Archive, genes_of, is_full, offer, refit_grid
from netfront.search.dominance import EQUAL, WORSE, compare
from netfront.search.run import Run

_END_CHANCE = 0.15  # that an aim is one objective's best
_CEILING_CHANCE = 0.3
_ANCHOR_CHANCE = 0.5  # that an episode starts from the plan that set its ceilings, not the fittest
_BREACH, _STEEPNESS = 0.02, 3.0  # the energy for passing a ceiling at all, and for each range beyond
_PROBE_CHANCE, _PROBE_MOVES = 0.9, 4  # most episodes only look around a plan, for the gaps in the front
_HEAT_RANGE = _COOLING = 30.0
_LONGEST_SHARE = 1 / 30  # of the evaluations so far


class Aim(Struct):
    """Indexed by the job's objectives."""

    weights: Floats  # for each unit of the objective
    ceilings: Floats
    scales: Floats  # one over the front's range
    is_stepwise: Flags  # it has few levels, so it always gets a ceiling and hardly any weight


def new_aim(is_stepwise: list[bool]) -> Aim:
    count = len(is_stepwise)
    return Aim(
        weights=np.zeros(count),
        ceilings=np.zeros(count),
        scales=np.ones(count),
        is_stepwise=np.array(is_stepwise),
    )


class Tactics(Struct):
    """Each kernel leaves `values` up to date."""

    aim: Aim
    genes: Ints
    values: Floats
    heat: float  # the highest temperature, as a share of the front's range
    shortest: int  # the fewest moves in an episode
    begin: Callable[[Random, Ints], None]
    """Go to the given genes, and adapt that plan to the new aim."""
    propose: Callable[[Random], None]
    undo: Callable[[], None]


class Episodes(Struct):
    tactics: Tactics
    random: Random
    archive: Archive
    current: Floats
    energy: float = 0.0
    temperature: float = 0.0
    cooling: float = 1.0
    moves_left: int = 0
    evaluations: int = 0


def anneal_in_episodes(run: Run, tactics: Tactics) -> Iterator[None]:
    """Improve the front of `run`, which must hold a plan already."""
    episodes = Episodes(
        tactics=tactics, random=run.random, archive=run.archive, current=tactics.values.copy()
    )
    return run.in_counted_slices(episodes, partial(_anneal, episodes))


@kernel
def _energy(aim: Aim, values: Floats) -> float:
    total = 0.0
    for objective in range(len(aim.weights)):
        value = min(values[objective], 1e100)
        total += aim.weights[objective] * value
        if value > aim.ceilings[objective]:
            total += _BREACH + _STEEPNESS * aim.scales[objective] * (value - aim.ceilings[objective])
    return total


@kernel
def _anneal(episodes: Episodes, until: int) -> None:
    tactics, random, values = episodes.tactics, episodes.random, episodes.tactics.values
    while episodes.evaluations < until and not is_full(episodes.archive):
        is_first = episodes.moves_left == 0
        if is_first:
            tactics.begin(random, genes_of(episodes.archive, _take_aim(episodes)))
        else:
            tactics.propose(random)
            episodes.moves_left -= 1
            episodes.temperature *= episodes.cooling
        episodes.evaluations += 1
        relation = compare(values, episodes.current)
        if is_first or (relation != WORSE and relation != EQUAL):
            offer(episodes.archive, values, tactics.genes)
        proposed = _energy(tactics.aim, values)
        if values[-1] != episodes.current[-1]:
            is_accepted = values[-1] < episodes.current[-1] * (1 + episodes.temperature * exponential(random))
        else:
            is_accepted = proposed <= episodes.energy + episodes.temperature * exponential(random)
        if is_first or is_accepted:
            episodes.energy = proposed
            copy(episodes.current, values)
        else:
            tactics.undo()


@kernel
def _leeway(random: Random) -> float:
    """Where a ceiling lies from a known plan: just below it, at it, or a little above."""
    draw = uniform(random)
    return -1e-6 if draw < 0.3 else max(draw - 0.8, 0.0)


@kernel
def _take_aim(episodes: Episodes) -> int:
    """Draw the next episode's aim and schedule. Returns the member of the archive to start from."""
    aim, random, archive = episodes.tactics.aim, episodes.random, episodes.archive
    refit_grid(archive)
    anchor, objectives = below(random, archive.size), len(aim.weights)
    favourite, is_for_an_end = below(random, objectives), chance(random, _END_CHANCE)
    total = 0.0
    for objective in range(objectives):
        low, high, value = archive.low[objective], archive.high[objective], archive.values[anchor, objective]
        span = max(high - low, abs(high) / 100)
        aim.scales[objective] = 1 / span if 0 < span < np.inf else 1.0
        weight, ceiling = exponential(random), np.inf
        if is_for_an_end:
            weight *= 1.0 if objective == favourite else 0.01 * uniform(random) ** 2
            if objective == favourite and aim.is_stepwise[objective]:
                ceiling = low - 1e-6 * span
        elif aim.is_stepwise[objective] or (objective != favourite and chance(random, _CEILING_CHANCE)):
            weight *= 0.01
            ceiling = value + span * _leeway(random)
        aim.weights[objective], aim.ceilings[objective] = weight, ceiling
        total += weight
    for objective in range(objectives):
        aim.weights[objective] *= aim.scales[objective] / total

    if chance(random, _PROBE_CHANCE):
        episodes.moves_left, episodes.temperature, episodes.cooling = _PROBE_MOVES, 0.1, 1.0
        return anchor
    # Equal time goes to each doubling of length, and the longest grow with the search.
    shortest = episodes.tactics.shortest
    episodes.moves_left = int(
        shortest / max(uniform(random), shortest / (shortest + episodes.evaluations * _LONGEST_SHARE))
    )
    episodes.temperature = episodes.tactics.heat * _HEAT_RANGE ** -uniform(random)
    episodes.cooling = _COOLING ** (-1 / episodes.moves_left)
    if not is_for_an_end and chance(random, _ANCHOR_CHANCE):
        return anchor
    least = np.inf
    for member in range(archive.size):
        candidate = _energy(aim, archive.values[member])
        if candidate < least:
            anchor, least = member, candidate
    return anchor
