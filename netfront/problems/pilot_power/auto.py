"""Netfront's own search for pilot powers.

It starts from all sectors alike, at each level in turn. Then it anneals under random weights and ceilings,
with every kind of move: one sector to any level or by one step, or neighbours stepping together.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netfront.problems.pilot_power.moves import PilotPowerSpace
from netfront.problems.pilot_power.state import load_genes
from netfront.search.annealing import anneal_with_plain_moves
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
    pilots = space.mutator.pilots
    run.open_front()
    for level in range(len(pilots.levels)):
        load_genes(pilots, np.full_like(pilots.level, level))
        run.offer()
        yield
    yield from anneal_with_plain_moves(
        run,
        is_stepwise=[False] * len(pilots.objectives),
        highest_temperature=TUNING.temperature / (TUNING.temperature_damping + len(pilots.level)),
        fewest_moves=TUNING.fewest_moves,
    )
