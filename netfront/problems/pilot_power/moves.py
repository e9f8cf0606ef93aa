"""The shared operations on pilot powers."""

from functools import partial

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

ANY_LEVEL, ONE_STEP, STEP_TOGETHER = range(3)  # the neighbourhoods


class Tuner(Struct):
    pilots: Pilots
    former_level: Ints
    former_values: Floats


class PilotPowerSpace(Space[PilotPowerModel]):
    def __init__(self, model: PilotPowerModel) -> None:
        super().__init__(model)
        pilots = new_pilots(model)
        self.tuner = tuner = Tuner(
            pilots=pilots, former_level=pilots.level.copy(), former_values=pilots.values.copy()
        )
        self.moves = Moves(
            genes=pilots.level,
            values=pilots.values,
            neighbourhoods=3,
            start=partial(_start, tuner),
            propose=partial(retune, tuner),
            undo=partial(undo, tuner),
            restore=partial(load_genes, pilots),
            recombine=partial(_cross, tuner),
        )

    def plan(self, genes: Ints) -> Plan:
        return genes.copy()


@kernel
def _start(tuner: Tuner, random: Random, _member: int) -> None:
    for sector in range(len(tuner.pilots.level)):
        set_level(tuner.pilots, sector, below(random, len(tuner.pilots.levels)))
    evaluate(tuner.pilots)


@kernel
def retune(tuner: Tuner, random: Random, neighbourhood: int) -> None:
    pilots, levels = tuner.pilots, len(tuner.pilots.levels)
    copy(tuner.former_level, pilots.level)
    copy(tuner.former_values, pilots.values)
    sector = below(random, len(pilots.level))
    step = (
        1 if pilots.level[sector] == 0 or (pilots.level[sector] < levels - 1 and chance(random, 0.5)) else -1
    )
    if neighbourhood == ANY_LEVEL:
        set_level(pilots, sector, (pilots.level[sector] + 1 + below(random, levels - 1)) % levels)
    while neighbourhood != ANY_LEVEL:
        set_level(pilots, sector, min(max(tuner.former_level[sector] + step, 0), levels - 1))
        listeners = listeners_of(pilots, sector)
        if neighbourhood == ONE_STEP or len(listeners) == 0 or chance(random, 0.2):
            break
        # Neighbours that move together keep the border between them where it is.
        neighbours = audible_to(pilots, listeners[below(random, len(listeners))])
        sector = neighbours[below(random, len(neighbours))]
    evaluate(pilots)


@kernel
def undo(tuner: Tuner) -> None:
    # The received powers are put right by the next evaluation, in passing.
    for sector in range(len(tuner.former_level)):
        set_level(tuner.pilots, sector, tuner.former_level[sector])
    copy(tuner.pilots.values, tuner.former_values)


@kernel
def _cross(tuner: Tuner, random: Random, other: Ints) -> None:
    for sector in range(len(other)):
        if chance(random, 0.5):
            set_level(tuner.pilots, sector, other[sector])
    evaluate(tuner.pilots)
