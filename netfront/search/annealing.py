"""The search that the `auto` of most problems shares: many short episodes of simulated annealing.

Each episode has a new scalarization, which turns a plan's objectives into one energy. It has random weights,
and ceilings near some plan of the front, which reach the trade-offs that no weights alone would. The problem
brings the moves that lower the energy.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below, chance, exponential, uniform
from netfront.core.arrays import Flags, Floats, Ints
from netfront.core.numbers import NO_LIMIT
from netfront.model.pareto import HUGE_VALUE
from netfront.model.space import Moves
from netfront.search.archive import Archive, genes_of, is_full, offer, refit_grid
from netfront.search.dominance import EQUAL, WORSE, compare
from netfront.search.run import Run


class AnnealingTuning(NamedTuple):
    """How episodes are drawn. Energies and temperatures are in shares of the front's range."""

    extreme_chance: float = 0.15
    """The probability that an episode seeks an extreme of the front: the best value of one objective."""
    ceiling_chance: float = 0.3
    """The probability that an objective, other than the episode's main one, is steered by a ceiling."""
    minor_weight: float = 0.01
    """The factor on the weight of an objective that has a ceiling, or that is not the extreme sought."""
    tight_ceiling_chance: float = 0.3
    """The probability that a ceiling lies just below a known plan, to find its neighbour on the front."""
    tight_ceiling_gap: float = 1e-06
    """The distance of a tight ceiling below a known plan, as a share of the objective's range."""
    no_loose_ceiling_chance: float = 0.8
    """The probability that a ceiling lies at or just below the known plan.

    Otherwise it lies above the plan, by a share of the objective's range of up to 1 minus this value.
    """
    least_span_divisor: int = 100
    """An objective's range counts as at least its highest value divided by this, in case it is tiny."""
    anchor_chance: float = 0.5
    """The probability that an episode starts from the plan that set its ceilings, not the best one."""
    breach_energy: float = 0.02
    """The energy that a plan is charged for passing a ceiling, by however little."""
    breach_slope: float = 3.0
    """The further energy for passing a ceiling by the objective's whole range. It grows in proportion."""
    probe_chance: float = 0.9
    """The probability that an episode is a probe, which only looks around a plan for gaps in the front."""
    probe_moves: int = 4
    """The number of moves in a probe."""
    probe_temperature: float = 0.1
    """The temperature of a probe, which is high enough to accept most moves."""
    temperature_range: float = 30.0
    """The ratio of the highest temperature at which an episode may start to the lowest."""
    cooling_ratio: float = 30.0
    """The ratio of the temperature at the start of an episode to that at its end."""
    longest_share: float = 1 / 30
    """The moves that an episode may have beyond the fewest, as a share of the evaluations so far."""


TUNING = AnnealingTuning()


class Scalarization(Struct):
    """The rule that turns a plan's objectives into one energy. Each array is indexed by objective."""

    weights: Floats
    """The energy for each unit of the objective."""
    ceilings: Floats
    """The value above which a plan is charged a penalty. It is infinite where there is no ceiling."""
    scales: Floats
    """One divided by the objective's range on the front."""
    is_stepwise: Flags
    """Whether the objective has only a few levels, so that a ceiling steers it better than a weight does."""


def new_scalarization(is_stepwise: list[bool]) -> Scalarization:
    count = len(is_stepwise)
    return Scalarization(
        weights=np.zeros(count),
        ceilings=np.zeros(count),
        scales=np.ones(count),
        is_stepwise=np.array(is_stepwise),
    )


class GuidedMoves(Struct):
    """A problem's moves, which may read the scalarization. Each leaves `genes` and `values` up to date."""

    scalarization: Scalarization
    genes: Ints
    values: Floats
    highest_temperature: float
    """The highest temperature at which an episode starts, as a share of the front's range."""
    fewest_moves: int
    """The length of the shortest episode that is not a probe."""
    begin: Callable[[Random, Ints], None]
    """Go to the given genes, and adapt that plan to the new scalarization."""
    propose: Callable[[Random], None]
    """Make a small change to the current plan."""
    undo: Callable[[], None]
    """Take back the last `propose`."""


class Episodes(Struct):
    """The state of the annealing, which lets a kernel go on in mid-episode from where it stopped."""

    moves: GuidedMoves
    random: Random
    archive: Archive
    accepted_values: Floats
    """The values of the plan that was accepted last."""
    energy: float = 0.0
    """The energy of the plan that was accepted last."""
    temperature: float = 0.0
    cooling_factor: float = 1.0
    """The factor by which each move multiplies the temperature."""
    moves_left: int = 0
    """The number of moves until the next episode begins."""
    evaluations: int = 0


def new_episodes(run: Run, moves: GuidedMoves) -> Episodes:
    return Episodes(moves=moves, random=run.random, archive=run.archive, accepted_values=moves.values.copy())


def continue_annealing(run: Run, episodes: Episodes, evaluations: int = NO_LIMIT) -> Iterator[None]:
    """Improve the front of `run`, which must hold a plan already, for so many more evaluations.

    A search may do other work between two calls, as long as that leaves the moves' current plan alone.
    """
    return run.for_evaluations(evaluations, episodes, partial(_anneal, episodes))


def anneal_with_plain_moves(
    run: Run,
    *,
    is_stepwise: list[bool],
    highest_temperature: float,
    fewest_moves: int,
    evaluations: int = NO_LIMIT,
) -> Iterator[None]:
    """Anneal with the moves that the published algorithms use, drawn evenly from all neighbourhoods.

    The first three keywords are the fields of `Scalarization` and `GuidedMoves` that have the same names.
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
    return continue_annealing(run, new_episodes(run, moves), evaluations)


@kernel
def _begin_by_restoring(moves: Moves, _random: Random, genes: Ints) -> None:
    moves.restore(genes)


@kernel
def _propose_from_any_neighbourhood(moves: Moves, random: Random) -> None:
    moves.propose(random, below(random, moves.neighbourhoods))


@kernel
def _anneal(episodes: Episodes, until: int) -> None:
    """Anneal until the evaluations reach `until`, or the archive is full and needs thinning."""
    moves = episodes.moves
    random = episodes.random
    values = moves.values
    while episodes.evaluations < until and not is_full(episodes.archive):
        is_new_episode = episodes.moves_left == 0
        if is_new_episode:
            start_member = _begin_episode(episodes)
            moves.begin(random, genes_of(episodes.archive, start_member))
        else:
            moves.propose(random)
            episodes.moves_left -= 1
            episodes.temperature *= episodes.cooling_factor
        episodes.evaluations += 1
        relation = compare(values, episodes.accepted_values)
        if is_new_episode or (relation != WORSE and relation != EQUAL):
            offer(episodes.archive, values, moves.genes)
        energy = _energy(moves.scalarization, values)
        is_accepted = _accepts(episodes, energy, values[-1])
        if is_new_episode or is_accepted:
            episodes.energy = energy
            copy(episodes.accepted_values, values)
        else:
            moves.undo()


@kernel
def _energy(scalarization: Scalarization, values: Floats) -> float:
    """Return the weighted sum of a plan's objectives, plus a penalty for each ceiling that it passes."""
    total = 0.0
    for objective in range(len(scalarization.weights)):
        value = min(values[objective], HUGE_VALUE)
        total += scalarization.weights[objective] * value
        if value > scalarization.ceilings[objective]:
            overshoot = value - scalarization.ceilings[objective]
            total += TUNING.breach_energy + TUNING.breach_slope * scalarization.scales[objective] * overshoot
    return total


@kernel
def _accepts(episodes: Episodes, energy: float, breach: float) -> bool:
    """Decide on a move by the Metropolis rule: by its relative change in breach if any, or else by energy."""
    # Allowing an exponential draw accepts a rise with the probability exp(-rise / temperature).
    allowed_rise = episodes.temperature * exponential(episodes.random)
    accepted_breach = episodes.accepted_values[-1]
    if breach != accepted_breach:
        return breach < accepted_breach * (1 + allowed_rise)
    return energy <= episodes.energy + allowed_rise


@kernel
def _begin_episode(episodes: Episodes) -> int:
    """Draw the next episode's scalarization and schedule. Return the member of the archive to start from."""
    scalarization = episodes.moves.scalarization
    random = episodes.random
    archive = episodes.archive
    refit_grid(archive)
    anchor = below(random, archive.size)
    main_objective = below(random, len(scalarization.weights))
    seeks_extreme = chance(random, TUNING.extreme_chance)
    _draw_scalarization(episodes, anchor, main_objective, seeks_extreme)

    if chance(random, TUNING.probe_chance):
        episodes.moves_left = TUNING.probe_moves
        episodes.temperature = TUNING.probe_temperature
        episodes.cooling_factor = 1.0
        return anchor
    _draw_cooling_schedule(episodes)
    if not seeks_extreme and chance(random, TUNING.anchor_chance):
        return anchor
    return _member_of_least_energy(archive, scalarization, anchor)


@kernel
def _draw_scalarization(episodes: Episodes, anchor: int, main_objective: int, seeks_extreme: bool) -> None:
    """Draw new weights, and new ceilings near the values of `anchor`, which is a member of the archive."""
    scalarization = episodes.moves.scalarization
    random = episodes.random
    archive = episodes.archive
    total_weight = 0.0
    for objective in range(len(scalarization.weights)):
        low = archive.low[objective]
        high = archive.high[objective]
        span = max(high - low, abs(high) / TUNING.least_span_divisor)
        scalarization.scales[objective] = 1 / span if 0 < span < np.inf else 1.0
        is_main = objective == main_objective
        is_stepwise = scalarization.is_stepwise[objective]
        weight = exponential(random)
        ceiling = np.inf
        if seeks_extreme:
            if not is_main:
                weight *= TUNING.minor_weight * uniform(random) ** 2
            elif is_stepwise:
                ceiling = low - TUNING.tight_ceiling_gap * span
        elif is_stepwise or (not is_main and chance(random, TUNING.ceiling_chance)):
            weight *= TUNING.minor_weight
            ceiling = archive.values[anchor, objective] + span * _draw_ceiling_offset(random)
        scalarization.weights[objective] = weight
        scalarization.ceilings[objective] = ceiling
        total_weight += weight
    for objective in range(len(scalarization.weights)):
        scalarization.weights[objective] *= scalarization.scales[objective] / total_weight


@kernel
def _draw_ceiling_offset(random: Random) -> float:
    """Draw a ceiling's offset from a known plan, in ranges: just below the plan, at it, or a little above."""
    draw = uniform(random)
    if draw < TUNING.tight_ceiling_chance:
        return -TUNING.tight_ceiling_gap
    return max(draw - TUNING.no_loose_ceiling_chance, 0.0)


@kernel
def _draw_cooling_schedule(episodes: Episodes) -> None:
    """Draw the length and the starting temperature of an episode that is not a probe."""
    random = episodes.random
    shortest = episodes.moves.fewest_moves
    longest = shortest + episodes.evaluations * TUNING.longest_share
    # Dividing by a uniform draw gives equal time to each doubling of the length.
    divisor = max(uniform(random), shortest / longest)
    episodes.moves_left = int(shortest / divisor)
    episodes.temperature = episodes.moves.highest_temperature * TUNING.temperature_range ** -uniform(random)
    episodes.cooling_factor = TUNING.cooling_ratio ** (-1 / episodes.moves_left)


@kernel
def _member_of_least_energy(archive: Archive, scalarization: Scalarization, fallback: int) -> int:
    """Return the member of the archive with the least energy, or `fallback` if none has a finite energy."""
    best = fallback
    least_energy = np.inf
    for member in range(archive.size):
        energy = _energy(scalarization, archive.values[member])
        if energy < least_energy:
            best = member
            least_energy = energy
    return best
