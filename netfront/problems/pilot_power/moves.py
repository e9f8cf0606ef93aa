"""The moves on pilot powers, which the published algorithms and `auto` share."""

from functools import partial
from typing import NamedTuple

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below, chance
from netfront.core.arrays import Floats, Ints
from netfront.model.base import Plan
from netfront.model.space import Moves, Space
from netfront.problems.pilot_power.model import PilotPowerModel
from netfront.problems.pilot_power.state import (
    Pilots,
    audible_sectors_of,
    evaluate,
    listeners_of,
    load_genes,
    new_pilots,
    set_level,
)

NEIGHBOURHOODS = 3
ANY_LEVEL, ONE_STEP, STEP_TOGETHER = range(NEIGHBOURHOODS)

_UP = 1
_DOWN = -1


class MoveTuning(NamedTuple):
    """The tuning values of the moves on pilot powers."""

    stop_chance: float = 0.2
    """The probability that a group of sectors which step up or down together takes no further neighbour."""


TUNING = MoveTuning()


class Mutator(Struct):
    """The plan under search, and the record that `_undo` needs."""

    pilots: Pilots
    former_level: Ints
    """Each sector's level before the last move."""
    former_values: Floats
    """The plan's values before the last move."""


class PilotPowerSpace(Space[PilotPowerModel]):
    """The search space of a pilot power job. There is a gene for each sector, which holds its level."""

    def __init__(self, model: PilotPowerModel) -> None:
        super().__init__(model)
        pilots = new_pilots(model)
        self.mutator = Mutator(
            pilots=pilots, former_level=pilots.level.copy(), former_values=pilots.values.copy()
        )
        self.moves = Moves(
            genes=pilots.level,
            values=pilots.values,
            neighbourhoods=NEIGHBOURHOODS,
            start=partial(_start, self.mutator),
            propose=partial(_propose, self.mutator),
            undo=partial(_undo, self.mutator),
            restore=partial(load_genes, pilots),
            recombine=partial(_uniform_crossover, self.mutator),
        )

    def plan(self, genes: Ints) -> Plan:
        return genes.copy()


@kernel
def _start(mutator: Mutator, random: Random, _member: int) -> None:
    """Give every sector a random level."""
    pilots = mutator.pilots
    for sector in range(len(pilots.level)):
        set_level(pilots, sector, below(random, len(pilots.level_w)))
    evaluate(pilots)


@kernel
def _propose(mutator: Mutator, random: Random, neighbourhood: int) -> None:
    """Make a move of the given kind at a random sector, and evaluate the plan."""
    pilots = mutator.pilots
    copy(mutator.former_level, pilots.level)
    copy(mutator.former_values, pilots.values)
    sector = below(random, len(pilots.level))
    direction = _random_direction(pilots, random, sector)
    if neighbourhood == ANY_LEVEL:
        set_level(pilots, sector, _random_other_level(pilots, random, sector))
    elif neighbourhood == ONE_STEP:
        _step(mutator, sector, direction)
    else:
        _step_with_neighbours(mutator, random, sector, direction)
    evaluate(pilots)


@kernel
def _random_direction(pilots: Pilots, random: Random, sector: int) -> int:
    """Draw up or down for a sector. From the lowest or the highest level, there is only one way."""
    level = pilots.level[sector]
    if level == 0:
        return _UP
    if level == len(pilots.level_w) - 1:
        return _DOWN
    return _UP if chance(random, 0.5) else _DOWN


@kernel
def _random_other_level(pilots: Pilots, random: Random, sector: int) -> int:
    """Draw a level other than the sector's own, if there is one."""
    level_count = len(pilots.level_w)
    shift = 1 + below(random, level_count - 1)
    return (pilots.level[sector] + shift) % level_count


@kernel
def _step(mutator: Mutator, sector: int, direction: int) -> None:
    """Put a sector one level above or below the one that it had before the move, if that level exists."""
    highest_level = len(mutator.pilots.level_w) - 1
    level = mutator.former_level[sector] + direction
    set_level(mutator.pilots, sector, min(max(level, 0), highest_level))


@kernel
def _step_with_neighbours(mutator: Mutator, random: Random, first_sector: int, direction: int) -> None:
    """Step all the sectors on a random walk in the same direction, which keeps the borders between them.

    Two sectors are neighbours if some subscriber can hear both.
    """
    pilots = mutator.pilots
    sector = first_sector
    while True:
        _step(mutator, sector, direction)
        listeners = listeners_of(pilots, sector)
        if len(listeners) == 0 or chance(random, TUNING.stop_chance):
            return
        listener = listeners[below(random, len(listeners))]
        neighbours = audible_sectors_of(pilots, listener)
        sector = neighbours[below(random, len(neighbours))]


@kernel
def _undo(mutator: Mutator) -> None:
    """Restore the levels and the values from before the last move."""
    # The received powers are left for the next evaluation to put right.
    for sector in range(len(mutator.former_level)):
        set_level(mutator.pilots, sector, mutator.former_level[sector])
    copy(mutator.pilots.values, mutator.former_values)


@kernel
def _uniform_crossover(mutator: Mutator, random: Random, other_genes: Ints) -> None:
    """Give each sector, with a probability of one half, the level that it has in another plan."""
    for sector in range(len(other_genes)):
        if chance(random, 0.5):
            set_level(mutator.pilots, sector, other_genes[sector])
    evaluate(mutator.pilots)
