"""Pilot powers whose objectives follow each change of a sector's level.

A sector is audible to a subscriber, and the subscriber is one of its listeners, if some plan could put the
sector's pilot within the subscriber's pollution window. A change of level can give only the sector's
listeners another serving sector or other polluters, so only they are reconnected.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.exact import grid_for, snap
from netfront.core.arrays import NONE, Floats, FloatTable, Ints, floats, ints, no_indices, offsets, zero_ints
from netfront.core.numbers import SLACK
from netfront.model.space import publish
from netfront.problems.pilot_power.model import PilotPowerModel
from netfront.problems.pilot_power.schema import OBJECTIVES

# These are the indices of the objectives in `Pilots.measures`.
PILOT_POLLUTION = OBJECTIVES.index("pilot_pollution")
OUTAGE = OBJECTIVES.index("outage")
REVERSE_LINK_PENALTY = OBJECTIVES.index("reverse_link_penalty")

_ROUNDING_MARGIN_DB = 1e-6
"""A margin that keeps a sector audible when it lies exactly at the edge of the window."""


class Pilots(Struct):
    """Each sector's level, and what each subscriber receives as a result."""

    # These fields never change. `PilotPowerModel` and the schema explain those that have the same name there.
    level_w: Floats
    level_db: Floats
    loss_db: FloatTable
    least_loss_db: Floats
    gain_by_sector: FloatTable
    """The share of each sector's power that reaches each subscriber, with a row for each sector."""
    audible_sectors: Ints
    """The audible sectors of all subscribers, one subscriber after another."""
    first_audible: Ints
    """Where each subscriber's part of `audible_sectors` starts, with the total length at the end."""
    listeners: Ints
    """The listeners of all sectors, one sector after another."""
    first_listener: Ints
    """Where each sector's part of `listeners` starts, with the total length at the end."""
    pollution_window_db: float
    user_power_w: float
    orthogonality: float
    noise_w: float
    bearable_interference_w: float
    """The most interference plus noise that a traffic channel overcomes, at a path gain of 1."""
    received_grid: Floats
    """The grid to which each subscriber's received powers are rounded, so that their sum never drifts."""
    penalty_grid: float
    """The grid to which reverse-link penalties are rounded, so that their sum never drifts."""

    # These fields follow each call of `set_level`.
    level: Ints
    """The index of each sector's power level. These are the genes."""
    served_count: Ints
    """The number of subscribers that each sector serves."""
    serving_sector: Ints
    serving_gain: Floats
    """The path gain to each subscriber from its serving sector."""
    polluter_count: Ints
    """The number of other pilots within each subscriber's pollution window."""
    total_polluters: int = 0
    total_penalty_db: float = 0.0
    """The sum of all subscribers' reverse-link penalties."""

    # These fields follow each call of `evaluate`.
    transmitted_w: Floats
    """The total power of each sector: its pilot, and a share for each subscriber that it serves."""
    received_w: Floats
    """The total power that each subscriber receives from all sectors."""
    measures: Floats
    """The value of each of the problem's objectives."""
    objectives: Ints
    """The index in `measures` of each of the job's objectives."""
    values: Floats
    """The values of the job's objectives, and then the breach, which is 0 because no plan is infeasible."""


def new_pilots(model: PilotPowerModel) -> Pilots:
    """Return a state with every sector at its lowest level. It is not evaluated yet."""
    problem = model.problem
    subscribers, sectors = model.loss_db.shape
    # A sector comes nearest to the window when it has the highest level and all others have the lowest.
    audible_range_db = problem.pollution_window_db + np.ptp(model.level_db) + _ROUNDING_MARGIN_DB
    is_audible = model.loss_db <= model.least_loss_db[:, None] + audible_range_db
    most_total_power_w = model.level_w[-1] * sectors + problem.user_power_w * subscribers
    pilots = Pilots(
        level_w=model.level_w,
        level_db=model.level_db,
        loss_db=model.loss_db,
        least_loss_db=model.least_loss_db,
        gain_by_sector=floats(model.gain.T),
        audible_sectors=ints(is_audible.nonzero()[1]),
        first_audible=offsets(is_audible.sum(axis=1)),
        listeners=ints(is_audible.T.nonzero()[1]),
        first_listener=offsets(is_audible.sum(axis=0)),
        pollution_window_db=problem.pollution_window_db + SLACK,
        user_power_w=problem.user_power_w,
        orthogonality=problem.orthogonality,
        noise_w=model.noise_w,
        bearable_interference_w=problem.channel_limit_w / model.required_sinr,
        received_grid=floats([grid_for(most_total_power_w * gain) for gain in model.gain.max(axis=1)]),
        penalty_grid=grid_for(audible_range_db * subscribers),
        level=zero_ints(sectors),
        served_count=zero_ints(sectors),
        serving_sector=no_indices(subscribers),
        serving_gain=np.zeros(subscribers),
        polluter_count=zero_ints(subscribers),
        transmitted_w=np.zeros(sectors),
        received_w=np.zeros(subscribers),
        measures=np.zeros(len(OBJECTIVES)),
        objectives=ints([OBJECTIVES.index(name) for name in problem.objectives]),
        values=np.zeros(len(problem.objectives) + 1),
    )
    _reconnect(pilots, np.arange(subscribers, dtype=np.int32))
    return pilots


@kernel
def audible_sectors_of(pilots: Pilots, subscriber: int) -> Ints:
    return pilots.audible_sectors[pilots.first_audible[subscriber] : pilots.first_audible[subscriber + 1]]


@kernel
def listeners_of(pilots: Pilots, sector: int) -> Ints:
    return pilots.listeners[pilots.first_listener[sector] : pilots.first_listener[sector + 1]]


@kernel
def set_level(pilots: Pilots, sector: int, level: int) -> None:
    """Set a sector's level and reconnect its listeners. The objectives follow at the next `evaluate`."""
    if level != pilots.level[sector]:
        pilots.level[sector] = level
        _reconnect(pilots, listeners_of(pilots, sector))


@kernel
def _reconnect(pilots: Pilots, subscribers: Ints) -> None:
    """Find the serving sector and count the polluters of some subscribers again."""
    for subscriber in subscribers:
        loss_db = pilots.loss_db[subscriber]
        strongest_sector = NONE
        strongest_db = -np.inf
        for sector in audible_sectors_of(pilots, subscriber):
            pilot_db = pilots.level_db[pilots.level[sector]] - loss_db[sector]
            if pilot_db > strongest_db:
                strongest_sector = sector
                strongest_db = pilot_db

        window_floor_db = strongest_db - pilots.pollution_window_db
        pilots_in_window = 0
        for sector in audible_sectors_of(pilots, subscriber):
            pilot_db = pilots.level_db[pilots.level[sector]] - loss_db[sector]
            if pilot_db >= window_floor_db:
                pilots_in_window += 1
        polluter_count = pilots_in_window - 1
        pilots.total_polluters += polluter_count - pilots.polluter_count[subscriber]
        pilots.polluter_count[subscriber] = polluter_count

        if strongest_sector != pilots.serving_sector[subscriber]:
            _hand_over(pilots, subscriber, strongest_sector)


@kernel
def _hand_over(pilots: Pilots, subscriber: int, sector: int) -> None:
    """Make a sector the one that serves a subscriber."""
    former_sector = pilots.serving_sector[subscriber]
    if former_sector != NONE:
        pilots.served_count[former_sector] -= 1
        pilots.total_penalty_db -= _reverse_link_penalty_db(pilots, subscriber, former_sector)
    pilots.served_count[sector] += 1
    pilots.total_penalty_db += _reverse_link_penalty_db(pilots, subscriber, sector)
    pilots.serving_sector[subscriber] = sector
    pilots.serving_gain[subscriber] = pilots.gain_by_sector[sector, subscriber]


@kernel
def _reverse_link_penalty_db(pilots: Pilots, subscriber: int, sector: int) -> float:
    """Return how much more path loss a subscriber has to this sector than to the one with the least."""
    return snap(pilots.loss_db[subscriber, sector] - pilots.least_loss_db[subscriber], pilots.penalty_grid)


@kernel
def evaluate(pilots: Pilots) -> None:
    """Bring `values` up to date with the changes since the last call."""
    _update_received_powers(pilots)
    subscriber_count = len(pilots.serving_sector)
    pilots.measures[PILOT_POLLUTION] = pilots.total_polluters / subscriber_count
    pilots.measures[OUTAGE] = _count_outages(pilots) / subscriber_count
    pilots.measures[REVERSE_LINK_PENALTY] = pilots.total_penalty_db / subscriber_count
    publish(pilots.measures, pilots.objectives, 0.0, pilots.values)


@kernel
def _update_received_powers(pilots: Pilots) -> None:
    """Recompute each sector's total power, and pass any change on to all subscribers, near or far."""
    received_w = pilots.received_w
    grid = pilots.received_grid
    for sector in range(len(pilots.level)):
        former_power_w = pilots.transmitted_w[sector]
        power_w = pilots.level_w[pilots.level[sector]] + pilots.user_power_w * pilots.served_count[sector]
        if power_w == former_power_w:
            continue
        pilots.transmitted_w[sector] = power_w
        gain = pilots.gain_by_sector[sector]
        for subscriber in range(len(received_w)):
            part_w = snap(power_w * gain[subscriber], grid[subscriber])
            former_part_w = snap(former_power_w * gain[subscriber], grid[subscriber])
            received_w[subscriber] += part_w - former_part_w


@kernel
def _count_outages(pilots: Pilots) -> int:
    """Count the subscribers whose traffic channel needs more than the highest power.

    This is the model's test, rearranged so that it needs no division.
    """
    outages = 0
    for subscriber in range(len(pilots.serving_sector)):
        orthogonal_w = pilots.orthogonality * pilots.transmitted_w[pilots.serving_sector[subscriber]]
        bearable_w = (pilots.bearable_interference_w + orthogonal_w) * pilots.serving_gain[subscriber]
        if pilots.received_w[subscriber] + pilots.noise_w > bearable_w:
            outages += 1
    return outages


@kernel
def load_genes(pilots: Pilots, genes: Ints) -> None:
    """Give each sector the level that `genes` holds for it, and evaluate that plan."""
    for sector in range(len(genes)):
        set_level(pilots, sector, genes[sector])
    evaluate(pilots)
