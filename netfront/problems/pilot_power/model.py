"""The plain evaluation of pilot powers. A compact plan is each sector's level, counted from the lowest."""

from collections.abc import Iterator, Mapping
from typing import Any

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

_USUAL_LEVELS_W = [1.0, 1.5, 2.0, 2.5, 3.0]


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
        self.levels = np.unique(problem.levels_w)
        self.level_db = 10 * np.log10(self.levels)
        self.loss = floats(problem.path_loss_db)
        self.least_loss = self.loss.min(axis=1)
        self.gain = 10 ** (-self.loss / 10)
        self.noise_w = 10 ** (problem.noise_dbm / 10) / 1000
        self.required_sinr = 10 ** (problem.required_sinr_db / 10)

    @classmethod
    def size(cls, _network: Network | None, problem: PilotPower) -> Size:
        sectors = len(problem.sectors)
        return Size(sectors, 100 * sectors * len(problem.path_loss_db), 2 * sectors, "the subscribers")

    @classmethod
    def from_tables(cls, tables: list[Table], draft: Draft) -> dict[str, Any]:
        if not tables:
            raise InputError("the files hold no table; send CSV or xlsx")
        for table in tables[1:]:
            draft.note("further table(s) were ignored", table.name)
        sectors, rows = read_grid(tables[0], {"db": "1"}, draft)
        for level in _USUAL_LEVELS_W:
            draft.note("power levels were assumed; set levels_w to your own", f"{level:g} W")
        return {"sectors": sectors, "levels_w": _USUAL_LEVELS_W, "path_loss_db": rows}

    def _subscribers(self, plan: Plan) -> tuple[Longs, Longs, Flags, Floats]:
        """Each one's serving sector, rival pilots, outage and penalty."""
        problem, heard = self.problem, self.level_db[plan] - self.loss
        serving, everyone = heard.argmax(axis=1), np.arange(len(heard))
        floor = heard[everyone, serving] - (problem.pollution_window_db + SLACK)
        transmitted = self.levels[plan] + problem.user_power_w * np.bincount(serving, minlength=len(plan))
        own_gain = self.gain[everyone, serving]
        interference = (
            np.einsum("us,s->u", self.gain, transmitted)
            - problem.orthogonality * transmitted[serving] * own_gain
        )
        is_out = self.required_sinr * (interference + self.noise_w) / own_gain > problem.channel_limit_w
        return (
            serving,
            (heard >= floor[:, None]).sum(axis=1) - 1,
            is_out,
            self.loss[everyone, serving] - self.least_loss,
        )

    def score(self, plan: Plan) -> Score:
        _, rivals, is_out, penalty = self._subscribers(plan)
        return Score(
            {
                "pilot_pollution": rivals.mean(),
                "outage": is_out.mean(),
                "reverse_link_penalty": penalty.mean(),
            }
        )

    def decode(self, plan: Plan) -> dict[str, Any]:
        return {"powers": dict(zip(self.problem.sectors, self.levels[plan].tolist(), strict=True))}

    def encode(self, plan: Mapping[str, Any]) -> Plan:
        powers = PilotPlan.parse(plan, "plan").powers
        require_same_ids("plan.powers", "sector", self.problem.sectors, powers)
        for sector, power in powers.items():
            if power not in self.levels:
                raise InputError(f"plan.powers: {power:g} W for sector {sector!r} is not one of levels_w")
        return ints(np.searchsorted(self.levels, [powers[sector] for sector in self.problem.sectors]))

    def details(self, plan: Plan) -> dict[str, Any]:
        return {"sectors": list(self.rows(plan))}

    def rows(self, plan: Plan) -> Iterator[dict[str, Any]]:
        serving, _, is_out, _ = self._subscribers(plan)
        served, out = (
            np.bincount(serving, minlength=len(plan)).tolist(),
            np.bincount(serving, is_out, len(plan)).tolist(),
        )
        for place, (sector, power) in enumerate(self.decode(plan)["powers"].items()):
            yield {
                "id": sector,
                "power_w": power,
                "subscribers": served[place],
                "outage": out[place] / (served[place] or 1),
            }
