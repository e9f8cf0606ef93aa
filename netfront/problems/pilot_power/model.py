"""The checks of a pilot power job, and the evaluation of a plan from scratch.

The sector with the strongest pilot serves a subscriber. A compact plan holds the index of each sector's power
level, counted from the lowest.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from netfront.core.arrays import Flags, Floats, Longs, floats, ints
from netfront.core.documents import InputError, require_unique
from netfront.core.network import Network
from netfront.core.numbers import SLACK
from netfront.formats.draft.facts import Draft
from netfront.formats.tables.cells import Table
from netfront.formats.tables.grids import read_grid
from netfront.model.base import Model, Plan, Score, Size, require_same_ids
from netfront.problems.pilot_power.schema import PilotPlan, PilotPower

_ASSUMED_LEVELS_W = [1.0, 1.5, 2.0, 2.5, 3.0]
"""The power levels of a problem that is imported from a table of path losses."""
_BYTES_PER_PATH_LOSS = 100
_MILLIWATTS_PER_WATT = 1000


class _Reception(NamedTuple):
    """The service that each subscriber gets under a plan."""

    serving_sector: Longs
    polluter_count: Longs
    """The number of other pilots within the pollution window of the strongest."""
    is_in_outage: Flags
    reverse_link_penalty_db: Floats
    """The path loss to the serving sector, less the least loss to any sector."""


class PilotPowerModel(Model[PilotPower]):
    """Checks a pilot power job, and scores pilot powers."""

    def __init__(self, network: Network | None, problem: PilotPower) -> None:
        super().__init__(network, problem)
        require_unique("problem.sectors", problem.sectors)
        for subscriber, row in enumerate(problem.path_loss_db):
            if len(row) != len(problem.sectors):
                raise InputError(
                    f"problem.path_loss_db[{subscriber}]: has {len(row)} values; "
                    f"give one for each of the {len(problem.sectors)} sectors"
                )
        self.level_w = np.unique(problem.levels_w)
        """The distinct power levels, in ascending order."""
        self.level_db = 10 * np.log10(self.level_w)
        self.loss_db = floats(problem.path_loss_db)
        """The path losses, with a row for each subscriber and a column for each sector."""
        self.least_loss_db = self.loss_db.min(axis=1)
        """Each subscriber's least path loss to any sector."""
        self.gain = 10 ** (-self.loss_db / 10)
        """The share of each sector's power that reaches each subscriber, laid out like `loss_db`."""
        self.noise_w = 10 ** (problem.noise_dbm / 10) / _MILLIWATTS_PER_WATT
        self.required_sinr = 10 ** (problem.required_sinr_db / 10)

    @classmethod
    def size(cls, _network: Network | None, problem: PilotPower) -> Size:
        sectors = len(problem.sectors)
        return Size(
            decisions=sectors,
            state_bytes=_BYTES_PER_PATH_LOSS * sectors * len(problem.path_loss_db),
            plan_bytes=2 * sectors,
            reducible="the subscribers",
        )

    @classmethod
    def from_tables(cls, tables: list[Table], draft: Draft) -> dict[str, Any]:
        """Read the first table as path losses, with the sectors' ids as its titles."""
        if not tables:
            raise InputError("the files hold no table; send CSV or xlsx")
        for table in tables[1:]:
            draft.note("further table(s) were ignored", table.name)
        sectors, rows = read_grid(tables[0], {"db": "1"}, draft)
        for level in _ASSUMED_LEVELS_W:
            draft.note("power levels were assumed; set levels_w to your own", f"{level:g} W")
        return {"sectors": sectors, "levels_w": _ASSUMED_LEVELS_W, "path_loss_db": rows}

    def _reception(self, plan: Plan) -> _Reception:
        pilot_db = self.level_db[plan] - self.loss_db
        subscribers = np.arange(len(pilot_db))
        serving_sector = pilot_db.argmax(axis=1)
        window_floor_db = pilot_db[subscribers, serving_sector] - (self.problem.pollution_window_db + SLACK)
        pilots_in_window = (pilot_db >= window_floor_db[:, None]).sum(axis=1)
        return _Reception(
            serving_sector=serving_sector,
            polluter_count=pilots_in_window - 1,
            is_in_outage=self._needed_channel_power_w(plan, serving_sector) > self.problem.channel_limit_w,
            reverse_link_penalty_db=self.loss_db[subscribers, serving_sector] - self.least_loss_db,
        )

    def _needed_channel_power_w(self, plan: Plan, serving_sector: Longs) -> Floats:
        """Return the power that each subscriber's traffic channel needs to reach the required SINR."""
        served_count = np.bincount(serving_sector, minlength=len(plan))
        transmitted_w = self.level_w[plan] + self.problem.user_power_w * served_count
        serving_gain = self.gain[np.arange(len(serving_sector)), serving_sector]
        received_w = np.einsum("us,s->u", self.gain, transmitted_w)
        orthogonal_w = self.problem.orthogonality * transmitted_w[serving_sector] * serving_gain
        interference_w = received_w - orthogonal_w
        return self.required_sinr * (interference_w + self.noise_w) / serving_gain

    def score(self, plan: Plan) -> Score:
        reception = self._reception(plan)
        values = {
            "pilot_pollution": reception.polluter_count.mean(),
            "outage": reception.is_in_outage.mean(),
            "reverse_link_penalty": reception.reverse_link_penalty_db.mean(),
        }
        return Score(values)

    def decode(self, plan: Plan) -> dict[str, Any]:
        return {"powers": dict(zip(self.problem.sectors, self.level_w[plan].tolist(), strict=True))}

    def encode(self, plan: Mapping[str, Any]) -> Plan:
        powers = PilotPlan.parse(plan, "plan").powers
        require_same_ids("plan.powers", "sector", self.problem.sectors, powers)
        for sector, power in powers.items():
            if power not in self.level_w:
                raise InputError(f"plan.powers: {power:g} W for sector {sector!r} is not one of levels_w")
        return ints(np.searchsorted(self.level_w, [powers[sector] for sector in self.problem.sectors]))

    def details(self, plan: Plan) -> dict[str, Any]:
        return {"sectors": list(self.rows(plan))}

    def rows(self, plan: Plan) -> Iterator[dict[str, Any]]:
        reception = self._reception(plan)
        served_count = np.bincount(reception.serving_sector, minlength=len(plan)).tolist()
        outage_count = np.bincount(reception.serving_sector, reception.is_in_outage, len(plan)).tolist()
        for sector, (sector_id, power) in enumerate(self.decode(plan)["powers"].items()):
            yield {
                "id": sector_id,
                "power_w": power,
                "subscribers": served_count[sector],
                "outage": outage_count[sector] / max(served_count[sector], 1),
            }
