"""Made-up pilot power jobs of any size. A position is a complex number, in km."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netfront.core.arrays import FloatTable, Longs
from netfront.graph.generate import require_between

_Positions = NDArray[Any]

_MOST_SECTORS = 1000
_MOST_PATH_LOSSES = 5_000_000
_SECTOR_LETTERS = "ABC"
_SECTORS_PER_SITE = len(_SECTOR_LETTERS)
_SITE_SPACING_KM = 1.5
_SITE_SCATTER = 0.2
"""How far a site may lie from its grid point along each axis, in site spacings."""
_SUBSCRIBER_SCATTER = 0.5
"""How far a subscriber may lie from a site along each axis, in site spacings."""

_LOSS_AT_ONE_KM_DB = 114
_LOSS_PER_DECADE_DB = 37.6
"""The loss that each tenfold increase in distance adds."""
_LEAST_DISTANCE_KM = 0.03
_BEAMWIDTH_DEGREES = 70
"""The angle between the two directions in which an antenna is 3 dB weaker than on its axis."""
_LOSS_AT_ONE_BEAMWIDTH_DB = 12
"""An antenna's loss one beamwidth off its axis. The loss grows with the square of the angle."""
_FRONT_TO_BACK_DB = 20
"""The greatest loss of an antenna in any direction."""
_SHADOWING_SIGMA_DB = 6


def generate(seed: int = 1, sectors: int = 21, subscribers: int = 330) -> dict[str, Any]:
    """Make a job of three-sector sites on a rough grid, with losses by distance, direction and shadowing."""
    require_between("sectors", sectors, 1, _MOST_SECTORS)
    require_between("subscribers", subscribers, 1, _MOST_PATH_LOSSES // sectors)
    rng = np.random.default_rng(seed)
    site_of_sector = np.arange(sectors) // _SECTORS_PER_SITE
    sector_positions = _place_sectors(rng, site_of_sector)
    subscriber_positions = rng.choice(sector_positions, subscribers)
    subscriber_positions += _random_offsets(rng, _SUBSCRIBER_SCATTER, subscribers) * _SITE_SPACING_KM
    # The sectors of a site share their mast, and so the obstacles between it and a subscriber.
    shadowing_db = rng.normal(0, _SHADOWING_SIGMA_DB, (subscribers, sectors))[:, site_of_sector]
    loss_db = _mean_loss_db(subscriber_positions, sector_positions) + shadowing_db
    problem = {
        "type": "pilot_power",
        "sectors": [_sector_id(sector) for sector in range(sectors)],
        "levels_w": [1, 1.5, 2, 2.5, 3],
        "path_loss_db": loss_db.round(1).tolist(),
    }
    return {"name": f"Pilot powers for {sectors} sectors", "problem": problem}


def _sector_id(sector: int) -> str:
    site, side = divmod(sector, _SECTORS_PER_SITE)
    return f"site{site + 1}{_SECTOR_LETTERS[side]}"


def _random_offsets(rng: np.random.Generator, reach: float, count: int) -> _Positions:
    """Draw points evenly from the square that extends by `reach` to each side of the origin."""
    return rng.uniform(-reach, reach, (count, 2)) @ [1, 1j]


def _place_sectors(rng: np.random.Generator, site_of_sector: Longs) -> _Positions:
    """Return the position of each sector's site. The sites lie near the points of a square grid."""
    site_count = site_of_sector[-1] + 1
    sites_per_row = int(np.ceil(np.sqrt(site_count)))
    row, column = np.divmod(site_of_sector, sites_per_row)
    scatter = _random_offsets(rng, _SITE_SCATTER, len(site_of_sector))[site_of_sector]
    return (column + 1j * row + scatter) * _SITE_SPACING_KM


def _mean_loss_db(subscriber_positions: _Positions, sector_positions: _Positions) -> FloatTable:
    """Return the loss by distance and antenna pattern, with a row for each subscriber."""
    offset = subscriber_positions[:, None] - sector_positions
    distance_km = np.abs(offset).clip(_LEAST_DISTANCE_KM)
    distance_loss = _LOSS_AT_ONE_KM_DB + _LOSS_PER_DECADE_DB * np.log10(distance_km)

    antenna_direction = np.exp(2j * np.pi * np.arange(len(sector_positions)) / _SECTORS_PER_SITE)
    degrees_off_axis = np.angle(offset / antenna_direction, deg=True)
    antenna_loss = _LOSS_AT_ONE_BEAMWIDTH_DB * (degrees_off_axis / _BEAMWIDTH_DEGREES) ** 2
    return distance_loss + np.minimum(antenna_loss, _FRONT_TO_BACK_DB)
