"""Pilot powers in which a change revisits only the subscribers that could hear that sector."""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.exact import grid_for, snap
from netfront.core.arrays import (
    NONE,
    Floats,
    FloatTable,
    Ints,
    arrays_named,
    floats,
    ints,
    no_indices,
    offsets,
)
from netfront.core.numbers import SLACK
from netfront.model.space import publish
from netfront.problems.pilot_power.model import PilotPowerModel
from netfront.problems.pilot_power.schema import OBJECTIVES

# Columns of `measures`.
POLLUTION = OBJECTIVES.index("pilot_pollution")
OUTAGE = OBJECTIVES.index("outage")
PENALTY = OBJECTIVES.index("reverse_link_penalty")


class Pilots(Struct):
    """Each sector's level, and what each subscriber then hears."""

    levels: Floats
    level_db: Floats
    loss: FloatTable  # a row for each subscriber
    least_loss: Floats
    gain: FloatTable  # a row for each sector
    # The pairs that could be within the window at some powers, by subscriber and by sector.
    first_audible: Ints
    audible: Ints
    first_listener: Ints
    listeners: Ints
    window: float
    user_power: float
    orthogonality: float
    noise: float
    tolerance: float  # the interference that a subscriber bears, for each unit of its gain

    level: Ints  # the genes
    serving: Ints
    rivals: Ints
    own_gain: Floats
    served: Ints
    transmitted: Floats
    received: Floats
    received_grid: Floats
    total_rivals: int = 0
    total_penalty: float = 0.0
    penalty_grid: float

    measures: Floats
    objectives: Ints
    values: Floats


def new_pilots(model: PilotPowerModel) -> Pilots:
    """The state with every sector at its lowest level, and no subscriber served yet."""
    problem, (subscribers, sectors) = model.problem, model.loss.shape
    reach = problem.pollution_window_db + np.ptp(model.level_db) + 1e-6
    is_audible = model.loss <= model.least_loss[:, None] + reach
    most_power = model.levels[-1] * sectors + problem.user_power_w * subscribers
    pilots = Pilots(
        levels=model.levels,
        level_db=model.level_db,
        loss=model.loss,
        least_loss=model.least_loss,
        gain=floats(model.gain.T),
        first_audible=offsets(is_audible.sum(axis=1)),
        audible=ints(is_audible.nonzero()[1]),
        first_listener=offsets(is_audible.sum(axis=0)),
        listeners=ints(is_audible.T.nonzero()[1]),
        window=problem.pollution_window_db + SLACK,
        user_power=problem.user_power_w,
        orthogonality=problem.orthogonality,
        noise=model.noise_w,
        tolerance=problem.channel_limit_w / model.required_sinr,
        serving=no_indices(subscribers),
        **arrays_named("level served", sectors, np.int32),
        **arrays_named("rivals", subscribers, np.int32),
        **arrays_named("own_gain received", subscribers),
        transmitted=np.zeros(sectors),
        received_grid=floats([grid_for(most_power * gain) for gain in model.gain.max(axis=1)]),
        penalty_grid=grid_for(reach * subscribers),
        measures=np.zeros(len(OBJECTIVES)),
        objectives=ints([OBJECTIVES.index(name) for name in problem.objectives]),
        values=np.zeros(len(problem.objectives) + 1),
    )
    _reconnect(pilots, np.arange(subscribers, dtype=np.int32))
    return pilots


@kernel
def audible_to(pilots: Pilots, subscriber: int) -> Ints:
    return pilots.audible[pilots.first_audible[subscriber] : pilots.first_audible[subscriber + 1]]


@kernel
def listeners_of(pilots: Pilots, sector: int) -> Ints:
    return pilots.listeners[pilots.first_listener[sector] : pilots.first_listener[sector + 1]]


@kernel
def _reconnect(pilots: Pilots, subscribers: Ints) -> None:
    """Find the serving sector and the rival pilots of some subscribers anew."""
    for subscriber in subscribers:
        loss, former = pilots.loss[subscriber], pilots.serving[subscriber]
        best, loudest, rivals = NONE, -np.inf, -1
        for sector in audible_to(pilots, subscriber):
            if pilots.level_db[pilots.level[sector]] - loss[sector] > loudest:
                best, loudest = sector, pilots.level_db[pilots.level[sector]] - loss[sector]
        for sector in audible_to(pilots, subscriber):
            rivals += pilots.level_db[pilots.level[sector]] - loss[sector] >= loudest - pilots.window
        pilots.total_rivals += rivals - pilots.rivals[subscriber]
        pilots.rivals[subscriber] = rivals
        if best != former:
            if former != NONE:
                pilots.served[former] -= 1
                pilots.total_penalty -= snap(
                    loss[former] - pilots.least_loss[subscriber], pilots.penalty_grid
                )
            pilots.served[best] += 1
            pilots.total_penalty += snap(loss[best] - pilots.least_loss[subscriber], pilots.penalty_grid)
            pilots.serving[subscriber], pilots.own_gain[subscriber] = best, pilots.gain[best, subscriber]


@kernel
def set_level(pilots: Pilots, sector: int, level: int) -> None:
    """`values` follow at the next `evaluate`."""
    if level != pilots.level[sector]:
        pilots.level[sector] = level
        _reconnect(pilots, listeners_of(pilots, sector))


@kernel
def evaluate(pilots: Pilots) -> None:
    """Bring `values` up to date with the changes since the last call."""
    received, grids, subscribers = pilots.received, pilots.received_grid, len(pilots.serving)
    for sector in range(len(pilots.level)):
        former, gain = pilots.transmitted[sector], pilots.gain[sector]
        power = pilots.transmitted[sector] = (
            pilots.levels[pilots.level[sector]] + pilots.user_power * pilots.served[sector]
        )
        for subscriber in range(subscribers if power != former else 0):
            received[subscriber] += snap(power * gain[subscriber], grids[subscriber]) - snap(
                former * gain[subscriber], grids[subscriber]
            )
    out = 0
    for subscriber in range(subscribers):
        own_share = pilots.orthogonality * pilots.transmitted[pilots.serving[subscriber]]
        out += (
            received[subscriber] + pilots.noise > (pilots.tolerance + own_share) * pilots.own_gain[subscriber]
        )
    pilots.measures[POLLUTION] = pilots.total_rivals / subscribers
    pilots.measures[OUTAGE] = out / subscribers
    pilots.measures[PENALTY] = pilots.total_penalty / subscribers
    publish(pilots.measures, pilots.objectives, 0.0, pilots.values)


@kernel
def load_genes(pilots: Pilots, genes: Ints) -> None:
    for sector in range(len(genes)):
        set_level(pilots, sector, genes[sector])
    evaluate(pilots)
