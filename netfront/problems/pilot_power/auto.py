"""Netfront's own search for pilot powers.

The search starts from the plans that give all sectors the same level, one plan for each level. It then
anneals under random weights and ceilings, with every kind of move: one sector goes to any other level, one
sector goes up or down by one level, or several neighbouring sectors do that together.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netfront.problems.pilot_power.moves import PilotPowerSpace
from netfront.problems.pilot_power.state import load_genes
from netfront.search.annealing import anneal_with_plain_moves
from netfront.search.run import Run


class PilotPowerTuning(NamedTuple):
    """The search's tuning values. Temperatures are in shares of the front's range."""

    temperature: int = 2
    """The highest temperature is this value divided by the number of sectors, because a move changes about
    one of them."""
    sector_count_offset: int = 10
    """The number added to the count of sectors before the temperature is divided by that count, so that a
    small job does not run too hot."""
    fewest_moves: int = 100
    """The least number of moves in a full episode of annealing."""


TUNING = PilotPowerTuning()


def search(space: PilotPowerSpace, run: Run) -> Iterator[None]:
    """Offer the starting plans to the front, and then anneal until the run is stopped."""
    pilots = space.mutator.pilots
    run.open_roomy_archive()
    for level in range(len(pilots.level_w)):
        load_genes(pilots, np.full_like(pilots.level, level))
        run.offer()
        yield
    yield from anneal_with_plain_moves(
        run,
        is_stepwise=[False] * len(pilots.objectives),
        highest_temperature=TUNING.temperature / (TUNING.sector_count_offset + len(pilots.level)),
        fewest_moves=TUNING.fewest_moves,
    )
