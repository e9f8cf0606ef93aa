"""The shared operations on pilot powers."""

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
    audible_to,
    evaluate,
    listeners_of,
    load_genes,
    new_pilots,
    set_level,
)

NEIGHBOURHOODS = 3
ANY_LEVEL, ONE_STEP, STEP_TOGETHER = range(NEIGHBOURHOODS)


class MoveTuning(NamedTuple):
    """For all searches on pilot powers."""

    stop_chance: float = 0.2
    """That sectors which step together take no further neighbour along."""


TUNING = MoveTuning()


class Mutator(Struct):
    """The current plan, what its moves draw from, and what `undo` needs."""

    pilots: Pilots
    former_level: Ints
    former_values: Floats


class PilotPowerSpace(Space[PilotPowerModel]):
    """A gene is a sector's level."""

    def __init__(self, model: PilotPowerModel) -> None:
        super().__init__(model)
        pilots = new_pilots(model)
        self.mutator = mutator = Mutator(
            pilots=pilots, former_level=pilots.level.copy(), former_values=pilots.values.copy()
        )
        self.moves = Moves(
            genes=pilots.level,
            values=pilots.values,
            neighbourhoods=NEIGHBOURHOODS,
            start=partial(_start, mutator),
            propose=partial(mutate, mutator),
            undo=partial(undo, mutator),
            restore=partial(load_genes, pilots),
            recombine=partial(_cross, mutator),
        )

    def plan(self, genes: Ints) -> Plan:
        return genes.copy()


@kernel
def _start(mutator: Mutator, random: Random, _member: int) -> None:
    for sector in range(len(mutator.pilots.level)):
        set_level(mutator.pilots, sector, below(random, len(mutator.pilots.levels)))
    evaluate(mutator.pilots)


@kernel
def mutate(mutator: Mutator, random: Random, neighbourhood: int) -> None:
    pilots, levels = mutator.pilots, len(mutator.pilots.levels)
    copy(mutator.former_level, pilots.level)
    copy(mutator.former_values, pilots.values)
    sector = below(random, len(pilots.level))
    step = (
        1 if pilots.level[sector] == 0 or (pilots.level[sector] < levels - 1 and chance(random, 0.5)) else -1
    )
    if neighbourhood == ANY_LEVEL:
        set_level(pilots, sector, (pilots.level[sector] + 1 + below(random, levels - 1)) % levels)
    while neighbourhood != ANY_LEVEL:
        set_level(pilots, sector, min(max(mutator.former_level[sector] + step, 0), levels - 1))
        listeners = listeners_of(pilots, sector)
        if neighbourhood == ONE_STEP or len(listeners) == 0 or chance(random, TUNING.stop_chance):
            break
        # Neighbours that move together keep the border between them where it is.
        neighbours = audible_to(pilots, listeners[below(random, len(listeners))])
        sector = neighbours[below(random, len(neighbours))]
    evaluate(pilots)


@kernel
def undo(mutator: Mutator) -> None:
    # The received powers are put right by the next evaluation, in passing.
    for sector in range(len(mutator.former_level)):
        set_level(mutator.pilots, sector, mutator.former_level[sector])
    copy(mutator.pilots.values, mutator.former_values)


@kernel
def _cross(mutator: Mutator, random: Random, other: Ints) -> None:
    for sector in range(len(other)):
        if chance(random, 0.5):
            set_level(mutator.pilots, sector, other[sector])
    evaluate(mutator.pilots)
