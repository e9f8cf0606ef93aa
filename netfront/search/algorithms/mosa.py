"""Multi-objective simulated annealing on a dominance-based energy (Smith and others, 2008).

A plan's energy is the share of the front that dominates it. To make that share finer, the front is filled out
with samples of its attainment surface, which is the boundary of the region that the front dominates.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below, exponential, uniform
from netfront.core.arrays import Floats, FloatTable
from netfront.model.space import PLAIN_MUTATION, Moves, propose, start
from netfront.search.algorithms.scaling import Scaling, learn_scale, new_scaling, perturb
from netfront.search.archive import Archive, offer, refit_grid
from netfront.search.dominance import BETTER, EQUAL, WORSE, compare
from netfront.search.options import MosaOptions
from netfront.search.run import Run


class MosaTuning(NamedTuple):
    """The values of the cooling schedule that the job's options leave open."""

    epoch_evaluations: int = 100
    """The number of evaluations after which the temperature falls and the surface is sampled anew."""
    final_temperature: float = 1e-05
    """The temperature at which hardly any rise in energy is accepted."""
    cooling_share: float = 2 / 3
    """The share of the budget after which the final temperature is reached."""
    fewest_to_rescale: int = 10
    """The fewest plans in the archive with which energies are fine enough to tune the step sizes by."""


TUNING = MosaTuning()


class Chain(Struct):
    """The one annealing chain: its current plan, its temperature and the front that it is judged by."""

    moves: Moves
    random: Random
    archive: Archive
    scaling: Scaling
    current: Floats
    """The values of the plan that was accepted last."""
    samples: FloatTable
    """Points on the archive's attainment surface. Only the first `sample_count` rows are in use."""
    sample_count: int = 0

    burn_in: int
    """The number of evaluations at the start during which every move is accepted."""
    rise_count: int = 0
    """The number of moves during the burn-in that raised the energy."""
    total_rise: float = 0.0
    """The sum of the rises in energy during the burn-in."""
    share_of_time_spent: float = 0.0
    """The progress under a budget of time. It stays 0 if there is a budget of evaluations."""
    temperature: float = np.inf


def search(run: Run, options: MosaOptions) -> Iterator[None]:
    moves = run.moves
    chain = Chain(
        moves=moves,
        random=run.random,
        archive=run.open_archive(options.archive_size),
        scaling=new_scaling(len(moves.reals)),
        current=moves.values.copy(),
        samples=np.zeros((options.samples, len(moves.values))),
        burn_in=options.burn_in,
    )
    for _ in run.in_slices(partial(_anneal, chain)):
        chain.share_of_time_spent = 0.0 if run.budget.max_evaluations else run.progress()
        yield


@kernel
def _anneal(chain: Chain, until: int) -> None:
    """Anneal until the evaluations reach `until`."""
    moves = chain.moves
    if moves.evaluations == 0:
        start(moves, chain.random, 0)
        offer(chain.archive, moves.values, moves.genes)
        copy(chain.current, moves.values)
    while moves.evaluations < until:
        if moves.evaluations % TUNING.epoch_evaluations == 0 or moves.evaluations == chain.burn_in:
            _begin_epoch(chain)
        _step(chain)


@kernel
def _begin_epoch(chain: Chain) -> None:
    """Lower the temperature if the burn-in is over, and sample the attainment surface anew."""
    if chain.moves.evaluations >= chain.burn_in:
        chain.temperature = _scheduled_temperature(chain)
    chain.sample_count = 0
    for _ in range(len(chain.samples)):
        if sample_surface(chain.archive, chain.random, chain.samples[chain.sample_count]):
            chain.sample_count += 1


@kernel
def _scheduled_temperature(chain: Chain) -> float:
    """Return the temperature for the share of the budget that is spent. It falls geometrically."""
    moves = chain.moves
    mean_rise = chain.total_rise / chain.rise_count if chain.rise_count else 1.0
    # At the starting temperature, the burn-in's mean rise is accepted half of the time.
    start_temperature = mean_rise / math.log(2)
    progress = max(chain.share_of_time_spent, moves.evaluations / moves.evaluation_limit)
    total_cooling = TUNING.final_temperature / start_temperature
    return start_temperature * total_cooling ** (progress / TUNING.cooling_share)


@kernel
def sample_surface(archive: Archive, random: Random, point: Floats) -> bool:
    """Try to fill `point` with a random point of the attainment surface. Return whether that worked.

    A point is drawn within the ranges of the objectives, and moved along one random axis to the lowest value
    at which some member still dominates it. There is no such value if its line misses the surface.
    """
    refit_grid(archive)
    objective_count = len(archive.low)
    for objective in range(objective_count):
        span = archive.high[objective] - archive.low[objective]
        point[objective] = archive.low[objective] + uniform(random) * span
    point[objective_count] = archive.values[0, objective_count]  # All members have the same breach.
    axis = below(random, objective_count)
    point[axis] = np.inf
    lowest = np.inf
    for member in range(archive.size):
        if archive.values[member, axis] < lowest and compare(archive.values[member], point) == BETTER:
            lowest = archive.values[member, axis]
    point[axis] = lowest
    return lowest < np.inf


@kernel
def _step(chain: Chain) -> None:
    """Propose one move, and accept or undo it by its rise in energy."""
    moves = chain.moves
    archive = chain.archive
    random = chain.random
    has_reals = len(moves.reals) > 0
    if has_reals:
        perturb(chain.scaling, moves, random)
    else:
        propose(moves, random, PLAIN_MUTATION)
    # Besides the archive and the samples, the current and the proposed plan count as part of the front.
    front_size = archive.size + chain.sample_count + 2
    rise = _rise_in_dominators(chain) / front_size
    is_rise = rise > 0
    if is_rise and moves.evaluations <= chain.burn_in:
        chain.rise_count += 1
        chain.total_rise += rise
    is_accepted = not is_rise or rise <= chain.temperature * exponential(random)
    if has_reals:
        # Once even the least rise, of one dominator, is seldom accepted, the rate says nothing of step sizes.
        can_rescale = archive.size >= TUNING.fewest_to_rescale and front_size * chain.temperature > 1
        learn_scale(chain.scaling, archive, chain.current, moves.values, is_rise, is_accepted, can_rescale)
    if is_accepted:
        offer(archive, moves.values, moves.genes)
        copy(chain.current, moves.values)
    else:
        moves.undo()


@kernel
def _rise_in_dominators(chain: Chain) -> int:
    """Return how many more points of the front dominate the proposed plan than dominate the current one."""
    proposed = chain.moves.values
    relation = compare(proposed, chain.current)
    if relation == EQUAL:
        return 0
    rise = _difference_in_dominators(chain.archive.values[: chain.archive.size], proposed, chain.current)
    rise += _difference_in_dominators(chain.samples[: chain.sample_count], proposed, chain.current)
    # Each of the two plans also counts if it dominates the other.
    if relation == WORSE:
        rise += 1
    elif relation == BETTER:
        rise -= 1
    return rise


@kernel
def _difference_in_dominators(points: FloatTable, proposed: Floats, current: Floats) -> int:
    """Return the number of `points` that dominate `proposed`, less the number that dominate `current`."""
    difference = 0
    for row in range(len(points)):
        point = points[row]
        # Adding the outcomes as numbers avoids branches that cannot be predicted.
        difference += int(compare(point, proposed) == BETTER)
        difference -= int(compare(point, current) == BETTER)
    return difference
