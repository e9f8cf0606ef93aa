"""The frame that most problems' `auto` shares: many short episodes of simulated annealing.

Each episode has a new scalarization: random weights, and ceilings near some plan of the front, which reach
the trade-offs that no weights alone would. The problem brings moves that work towards it.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below, chance, exponential, uniform
from netfront.core.arrays import Flags, Floats, Ints
from netfront.model.space import Moves
from netfront.search.archive import Archive, genes_of, is_full, offer, refit_grid
from netfront.search.dominance import EQUAL, WORSE, compare
from netfront.search.run import Run


class AnnealingTuning(NamedTuple):
    """Energies and temperatures are in shares of the front's range."""

    end_chance: float = 0.15
    """That an episode goes for one objective's best."""
    ceiling_chance: float = 0.3
    """That any other objective gets a ceiling in place of a weight."""
    minor_weight: float = 0.01
    """What is left of the weight of an objective that has a ceiling, or that is not the end sought."""
    tight_ceiling_chance: float = 0.3
    """That a ceiling lies just below a known plan, so as to find its neighbour on the front."""
    hair: float = 1e-06
    """How far "just below" is."""
    no_loose_ceiling_chance: float = 0.8
    """Otherwise a ceiling lies above the plan, by up to the rest of 1."""
    least_span_divisor: int = 100
    """An objective's range counts as at least its value over this."""
    anchor_chance: float = 0.5
    """That an episode starts from the plan that set its ceilings, not from the fittest."""
    breach: float = 0.02
    """The energy for passing a ceiling at all."""
    steepness: float = 3.0
    """The energy for each range beyond it."""
    probe_chance: float = 0.9
    """That an episode only looks around a plan, for the gaps in the front."""
    probe_moves: int = 4
    """The length of such an episode."""
    probe_temperature: float = 0.1
    """Its temperature, high enough to accept most moves."""
    temperature_range: float = 30.0
    """Episodes start between the problem's highest temperature and that over this."""
    cooling: float = 30.0
    """An episode ends this many times colder than it started."""
    longest_share: float = 1 / 30
    """The longest episode, as a share of the evaluations so far."""


TUNING = AnnealingTuning()


class Scalarization(Struct):
    """Turns a plan's objectives into one energy. Each array is indexed by the job's objectives."""

    weights: Floats  # for each unit of the objective
    ceilings: Floats
    scales: Floats  # one over the front's range
    is_stepwise: Flags  # it has few levels, so it always gets a ceiling and hardly any weight


def new_scalarization(is_stepwise: list[bool]) -> Scalarization:
    count = len(is_stepwise)
    return Scalarization(
        weights=np.zeros(count),
        ceilings=np.zeros(count),
        scales=np.ones(count),
        is_stepwise=np.array(is_stepwise),
    )


class GuidedMoves(Struct):
    """A problem's moves, which know the scalarization. Each leaves `values` up to date."""

    scalarization: Scalarization
    genes: Ints
    values: Floats
    highest_temperature: float  # the highest temperature, as a share of the front's range
    fewest_moves: int  # in an episode
    begin: Callable[[Random, Ints], None]
    """Go to the given genes, and adapt that plan to the new scalarization."""
    propose: Callable[[Random], None]
    undo: Callable[[], None]


class Episodes(Struct):
    """How far the present episode has come, so that a kernel can go on where it stopped."""

    moves: GuidedMoves
    random: Random
    archive: Archive
    current: Floats
    energy: float = 0.0
    temperature: float = 0.0
    cooling: float = 1.0
    moves_left: int = 0
    evaluations: int = 0


def anneal_in_episodes(run: Run, moves: GuidedMoves, evaluations: int = 2**62) -> Iterator[None]:
    """Improve the front of `run`, which must hold a plan already, for so many evaluations."""
    return go_on_annealing(run, new_episodes(run, moves), evaluations)


def anneal_with_plain_moves(
    run: Run,
    *,
    is_stepwise: list[bool],
    highest_temperature: float,
    fewest_moves: int,
    evaluations: int = 2**62,
) -> Iterator[None]:
    """Anneal with the moves that the published algorithms use, drawn evenly from all neighbourhoods.

    The keywords are the fields of `Scalarization` and `GuidedMoves` that have the same names.
    """
    plain = run.moves
    moves = GuidedMoves(
        scalarization=new_scalarization(is_stepwise),
        genes=plain.genes,
        values=plain.values,
        highest_temperature=highest_temperature,
        fewest_moves=fewest_moves,
        begin=partial(_begin_by_restoring, plain),
        propose=partial(_propose_from_any_neighbourhood, plain),
        undo=plain.undo,
    )
    return anneal_in_episodes(run, moves, evaluations)


@kernel
def _begin_by_restoring(moves: Moves, _random: Random, genes: Ints) -> None:
    moves.restore(genes)


@kernel
def _propose_from_any_neighbourhood(moves: Moves, random: Random) -> None:
    moves.propose(random, below(random, moves.neighbourhoods))


def new_episodes(run: Run, moves: GuidedMoves) -> Episodes:
    return Episodes(moves=moves, random=run.random, archive=run.archive, current=moves.values.copy())


def go_on_annealing(run: Run, episodes: Episodes, evaluations: int = 2**62) -> Iterator[None]:
    """For a search that does other work in between, which must leave the moves' own plan alone."""
    return run.for_evaluations(evaluations, episodes, partial(_anneal, episodes))


@kernel
def _energy(scalarization: Scalarization, values: Floats) -> float:
    """The weighted sum, plus a penalty for each ceiling that is passed."""
    total = 0.0
    for objective in range(len(scalarization.weights)):
        value = min(values[objective], 1e100)
        total += scalarization.weights[objective] * value
        if value > scalarization.ceilings[objective]:
            total += TUNING.breach + TUNING.steepness * scalarization.scales[objective] * (
                value - scalarization.ceilings[objective]
            )
    return total


@kernel
def _anneal(episodes: Episodes, until: int) -> None:
    moves, random, values = episodes.moves, episodes.random, episodes.moves.values
    while episodes.evaluations < until and not is_full(episodes.archive):
        is_first = episodes.moves_left == 0
        if is_first:
            moves.begin(random, genes_of(episodes.archive, _begin_episode(episodes)))
        else:
            moves.propose(random)
            episodes.moves_left -= 1
            episodes.temperature *= episodes.cooling
        episodes.evaluations += 1
        relation = compare(values, episodes.current)
        if is_first or (relation != WORSE and relation != EQUAL):
            offer(episodes.archive, values, moves.genes)
        proposed = _energy(moves.scalarization, values)
        if values[-1] != episodes.current[-1]:
            is_accepted = values[-1] < episodes.current[-1] * (1 + episodes.temperature * exponential(random))
        else:
            is_accepted = proposed <= episodes.energy + episodes.temperature * exponential(random)
        if is_first or is_accepted:
            episodes.energy = proposed
            copy(episodes.current, values)
        else:
            moves.undo()


@kernel
def _ceiling_offset(random: Random) -> float:
    """Where a ceiling lies from a known plan: just below it, at it, or a little above."""
    draw = uniform(random)
    return (
        -TUNING.hair
        if draw < TUNING.tight_ceiling_chance
        else max(draw - TUNING.no_loose_ceiling_chance, 0.0)
    )


@kernel
def _begin_episode(episodes: Episodes) -> int:
    """Draw the next episode's scalarization and schedule. Returns the member of the archive to start from."""
    scalarization, random, archive = episodes.moves.scalarization, episodes.random, episodes.archive
    refit_grid(archive)
    anchor, objectives = below(random, archive.size), len(scalarization.weights)
    favourite, is_for_an_end = below(random, objectives), chance(random, TUNING.end_chance)
    total = 0.0
    for objective in range(objectives):
        low, high, value = archive.low[objective], archive.high[objective], archive.values[anchor, objective]
        span = max(high - low, abs(high) / TUNING.least_span_divisor)
        scalarization.scales[objective] = 1 / span if 0 < span < np.inf else 1.0
        weight, ceiling = exponential(random), np.inf
        if is_for_an_end:
            weight *= 1.0 if objective == favourite else TUNING.minor_weight * uniform(random) ** 2
            if objective == favourite and scalarization.is_stepwise[objective]:
                ceiling = low - TUNING.hair * span
        elif scalarization.is_stepwise[objective] or (
            objective != favourite and chance(random, TUNING.ceiling_chance)
        ):
            weight *= TUNING.minor_weight
            ceiling = value + span * _ceiling_offset(random)
        scalarization.weights[objective], scalarization.ceilings[objective] = weight, ceiling
        total += weight
    for objective in range(objectives):
        scalarization.weights[objective] *= scalarization.scales[objective] / total

    if chance(random, TUNING.probe_chance):
        episodes.moves_left, episodes.temperature = TUNING.probe_moves, TUNING.probe_temperature
        episodes.cooling = 1.0
        return anchor
    # Equal time goes to each doubling of length, and the longest grow with the search.
    shortest = episodes.moves.fewest_moves
    episodes.moves_left = int(
        shortest / max(uniform(random), shortest / (shortest + episodes.evaluations * TUNING.longest_share))
    )
    episodes.temperature = episodes.moves.highest_temperature * TUNING.temperature_range ** -uniform(random)
    episodes.cooling = TUNING.cooling ** (-1 / episodes.moves_left)
    if not is_for_an_end and chance(random, TUNING.anchor_chance):
        return anchor
    least = np.inf
    for member in range(archive.size):
        candidate = _energy(scalarization, archive.values[member])
        if candidate < least:
            anchor, least = member, candidate
    return anchor
