"""Netfront's own search for pilot powers.

It starts from all sectors alike, at each level in turn. Then it anneals under random weights and ceilings,
with every kind of move: one sector to any level or by one step, or neighbours stepping together.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from netfront.compiled import kernel
from netfront.compiled.random import Random, below
from netfront.core.arrays import Ints
from netfront.problems.pilot_power.moves import NEIGHBOURHOODS, Mutator, PilotPowerSpace, mutate, undo
from netfront.problems.pilot_power.state import load_genes
from netfront.search.annealing import GuidedMoves, anneal_in_episodes, new_scalarization
from netfront.search.run import Run


class PilotPowerTuning(NamedTuple):
    """Temperatures are in shares of the front's range."""

    temperature: int = 2
    """The highest temperature, times the number of sectors: a move changes about one."""
    temperature_damping: int = 10
    """Added to that number, so that small jobs do not boil."""
    fewest_moves: int = 100
    """In an episode."""


TUNING = PilotPowerTuning()


def search(space: PilotPowerSpace, run: Run) -> Iterator[None]:
    mutator, pilots = space.mutator, space.mutator.pilots
    run.open_front()
    for level in range(len(pilots.levels)):
        load_genes(pilots, np.full_like(pilots.level, level))
        run.offer()
        yield
    moves = GuidedMoves(
        scalarization=new_scalarization([False] * len(pilots.objectives)),
        genes=pilots.level,
        values=pilots.values,
        highest_temperature=TUNING.temperature / (TUNING.temperature_damping + len(pilots.level)),
        fewest_moves=TUNING.fewest_moves,
        begin=partial(_begin, mutator),
        propose=partial(_propose, mutator),
        undo=partial(undo, mutator),
    )
    yield from anneal_in_episodes(run, moves)


@kernel
def _begin(mutator: Mutator, _random: Random, genes: Ints) -> None:
    load_genes(mutator.pilots, genes)


@kernel
def _propose(mutator: Mutator, random: Random) -> None:
    mutate(mutator, random, below(random, NEIGHBOURHOODS))
