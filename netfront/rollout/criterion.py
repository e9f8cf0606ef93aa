"""The objectives by which an order is judged, as functions of the channels' highest loads."""

import math
from typing import Any

from netfront.core.arrays import Floats
from netfront.core.numbers import SLACK
from netfront.forwarding.scenarios.conditions import FAILURE_OBJECTIVES, PEAKS
from netfront.forwarding.traffic.outcomes import total_excess
from netfront.model.ip import IpModel

_EXCESS_UNIT_PER_CAPACITY = 1e-11
"""Excesses that differ by less than this share of the largest capacity differ only in their rounding."""


class Criterion:
    """An objective that is a peak or an excess."""

    def __init__(self, model: IpModel[Any], objective: str) -> None:
        self.objective = objective
        self.is_after_failures = self.objective in FAILURE_OBJECTIVES
        self.is_peak = self.objective in PEAKS
        targets = model.scenarios.targets
        self.counted_capacity = targets.counted(model.today.capacity)
        self.target = targets.after_failure if self.is_after_failures else targets.usual
        # A round value lies in the middle of a unit that is a power of ten, where no noise can tip it.
        excess_unit = 10.0 ** math.floor(math.log10(model.today.capacity.max() * _EXCESS_UNIT_PER_CAPACITY))
        self._unit = SLACK if self.is_peak else excess_unit

    def peak_of(self, loads: Floats) -> float:
        return float((loads / self.counted_capacity).max())

    def excess_of(self, loads: Floats, target: float) -> float:
        return total_excess(loads, self.counted_capacity, target)

    def level_of(self, loads: Floats) -> int:
        """The objective for each channel's highest load, as the `level` of a verdict."""
        value = self.peak_of(loads) if self.is_peak else self.excess_of(loads, self.target)
        return round(value / self._unit)

    def is_worse(self, loads: Floats, level: int) -> bool:
        """Whether some loads are truly above a level. Rounding may tip equal values into adjacent ones."""
        return self.level_of(loads) > level + 1
