"""Netfront's own search for pilot powers: from all sectors alike, annealing with every kind of move."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from netfront.compiled import kernel
from netfront.compiled.random import Random, below
from netfront.core.arrays import Ints
from netfront.problems.pilot_power.moves import PilotPowerSpace, Tuner, retune, undo
from netfront.problems.pilot_power.state import load_genes
from netfront.search.annealing import Tactics, anneal_in_episodes, new_aim
from netfront.search.run import Run


def search(space: PilotPowerSpace, run: Run) -> Iterator[None]:
    tuner, pilots = space.tuner, space.tuner.pilots
    run.open_front()
    for level in range(len(pilots.levels)):
        load_genes(pilots, np.full_like(pilots.level, level))
        run.offer()
        yield
    tactics = Tactics(
        aim=new_aim([False] * len(pilots.objectives)),
        genes=pilots.level,
        values=pilots.values,
        heat=2 / (10 + len(pilots.level)),
        shortest=100,
        begin=partial(_begin, tuner),
        propose=partial(_propose, tuner),
        undo=partial(undo, tuner),
    )
    yield from anneal_in_episodes(run, tactics)


@kernel
def _begin(tuner: Tuner, _random: Random, genes: Ints) -> None:
    load_genes(tuner.pilots, genes)


@kernel
def _propose(tuner: Tuner, random: Random) -> None:
    retune(tuner, random, below(random, 3))
