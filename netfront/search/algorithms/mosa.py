"""Multi-objective simulated annealing on a dominance-based energy (Smith and others, 2008)."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below, exponential, uniform
from netfront.core.arrays import Floats, FloatTable
from netfront.model.space import Moves, propose, start
from netfront.search.algorithms.scaling import Scaling, learn_scale, new_scaling, perturb
from netfront.search.archive import Archive, offer, refit_grid
from netfront.search.dominance import BETTER, EQUAL, WORSE, compare
from netfront.search.options import MosaOptions
from netfront.search.run import Run


class MosaTuning(NamedTuple):
    """What the job's options leave open."""

    epoch: int = 100
    """The evaluations between two changes of temperature and of surface samples."""
    final_temperature: float = 1e-05
    """So low that hardly any rise is accepted."""
    cooling_share: float = 2 / 3
    """The share of the budget after which that is reached."""
    fewest_to_rescale: int = 10
    """With a smaller archive, energies are too coarse to tune the step sizes by."""


TUNING = MosaTuning()


class Chain(Struct):
    """The one annealing chain: its current plan, its temperature and the front that it is judged by."""

    moves: Moves
    random: Random
    archive: Archive
    scaling: Scaling
    current: Floats
    samples: FloatTable  # of the archive's attainment surface
    sample_count: int = 0

    burn_in: int
    rises: int = 0
    total_rise: float = 0.0
    progress: float = 0.0  # under a budget of time; under one of evaluations, the chain counts for itself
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
        chain.progress = 0.0 if run.budget.max_evaluations else run.progress()
        yield


@kernel
def _anneal(chain: Chain, until: int) -> None:
    moves = chain.moves
    if moves.evaluations == 0:
        start(moves, chain.random, 0)
        offer(chain.archive, moves.values, moves.genes)
        copy(chain.current, moves.values)
    while moves.evaluations < until:
        if moves.evaluations % TUNING.epoch == 0 or moves.evaluations == chain.burn_in:
            _begin_epoch(chain)
        _step(chain)


@kernel
def _begin_epoch(chain: Chain) -> None:
    """Cool, and sample the attainment surface anew."""
    moves = chain.moves
    if moves.evaluations >= chain.burn_in:
        # At first, half of the moves that raise the energy are accepted.
        first = (chain.total_rise / chain.rises if chain.rises else 1.0) / math.log(2)
        progress = max(chain.progress, moves.evaluations / moves.evaluation_limit)
        chain.temperature = first * (TUNING.final_temperature / first) ** (progress / TUNING.cooling_share)
    chain.sample_count = 0
    for _ in range(len(chain.samples)):
        chain.sample_count += sample_surface(chain.archive, chain.random, chain.samples[chain.sample_count])


@kernel
def sample_surface(archive: Archive, random: Random, point: Floats) -> bool:
    """Drop a random point of the archive's box along one axis onto the attainment surface. It may miss."""
    refit_grid(archive)
    objectives = len(archive.low)
    for objective in range(objectives):
        point[objective] = archive.low[objective] + uniform(random) * (
            archive.high[objective] - archive.low[objective]
        )
    axis, lowest = below(random, objectives), np.inf
    point[axis], point[objectives] = np.inf, archive.values[0, objectives]
    for member in range(archive.size):
        if archive.values[member, axis] < lowest and compare(archive.values[member], point) == BETTER:
            lowest = archive.values[member, axis]
    point[axis] = lowest
    return lowest < np.inf


@kernel
def _more_dominators(points: FloatTable, proposed: Floats, current: Floats) -> int:
    """How many more of the points dominate `proposed` than `current`."""
    more = 0
    for row in range(len(points)):
        point = points[row]
        more += int(compare(point, proposed) == BETTER) - int(compare(point, current) == BETTER)
    return more


@kernel
def _step(chain: Chain) -> None:
    """Propose one move, and accept it by its rise in energy."""
    moves, archive, random = chain.moves, chain.archive, chain.random
    if len(moves.reals):
        perturb(chain.scaling, moves, random)
    else:
        propose(moves, random, 0)
    relation, size = compare(moves.values, chain.current), archive.size + chain.sample_count + 2
    rise = float(int(relation == WORSE) - int(relation == BETTER))
    if relation != EQUAL:
        rise += _more_dominators(archive.values[: archive.size], moves.values, chain.current)
        rise += _more_dominators(chain.samples[: chain.sample_count], moves.values, chain.current)
    rise /= size
    if rise > 0 and moves.evaluations <= chain.burn_in:
        chain.rises += 1
        chain.total_rise += rise
    is_accepted = rise <= 0 or rise <= chain.temperature * exponential(random)
    if len(moves.reals):
        can_rescale = archive.size >= TUNING.fewest_to_rescale and size * chain.temperature > 1
        learn_scale(chain.scaling, archive, chain.current, moves.values, rise > 0, is_accepted, can_rescale)
    if is_accepted:
        offer(archive, moves.values, moves.genes)
        copy(chain.current, moves.values)
    else:
        moves.undo()
