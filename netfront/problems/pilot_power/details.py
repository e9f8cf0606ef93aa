"""The shape of the `details` of a pilot power plan."""

from netfront.model.details import Answer


class Sector(Answer):
    """A sector, with the pilot power and the subscribers that the plan gives it."""

    id: str
    power_w: float
    subscribers: int
    """The number of subscribers that the sector serves."""
    outage: float
    """The share of the sector's subscribers whose traffic channel needs more than `channel_limit_w`."""


class PilotPowerDetails(Answer):
    """Figures for each sector."""

    sectors: list[Sector]
