"""What an episode's steps try to lower: a peak or an excess. Each sets the penalty's terms in its own way."""

from abc import ABC, abstractmethod

import numpy as np

from netfront.core.arrays import Floats
from netfront.forwarding.scenarios.conditions import EXCESSES, FAILURE_OBJECTIVES
from netfront.model.soft_excess import Hinges
from netfront.problems.igp_metrics.auto.excess import judge_plan
from netfront.problems.igp_metrics.auto.penalty import Penalty
from netfront.problems.igp_metrics.auto.tuning import TUNING
from netfront.problems.igp_metrics.moves import IgpMetricsSpace


class Aim(ABC):
    """One objective, and the penalty by which steps lower it."""

    def __init__(self, objective: str, space: IgpMetricsSpace, penalty: Penalty) -> None:
        self.objective = objective
        self.with_failures = objective in FAILURE_OBJECTIVES
        self.space = space
        self.penalty = penalty
        self.measures = space.state.measures
        self.outcomes = space.state.simulation.outcomes

    def value(self) -> float:
        """The current plan's value of the objective."""
        return getattr(self.measures, self.objective)

    def utilizations(self) -> Floats:
        """Each channel's highest utilisation in the current plan, after failures if those count."""
        flow = self.outcomes.worst_flow if self.with_failures else self.outcomes.usual_flow
        return flow / self.outcomes.counted_capacity

    @abstractmethod
    def begin_episode(self, sharpness: float) -> None:
        """Set the penalty's shape. A `sharpness` of 0 spreads the load, and 1 sees only the objective."""

    @abstractmethod
    def begin_step(self) -> None:
        """Scale the penalty, so that it measures the objective as a share of `scale`."""

    @abstractmethod
    def scale(self) -> float: ...

    @abstractmethod
    def elasticity(self) -> float:
        """About how many percent the penalty grows if the loads grow by one percent."""

    @abstractmethod
    def pressure(self) -> Floats:
        """For each channel, from 0 to 1, how much it keeps the objective where it is."""

    @abstractmethod
    def penalty_of_all_failures(self) -> float:
        """A penalty like that of a step, but on each channel's worst flow under any failure at all."""


class PeakAim(Aim):
    def begin_episode(self, sharpness: float) -> None:
        lowest, highest = TUNING.log2_exponents
        self.penalty.is_for_excess = False
        self.penalty.log2_exponent = round(lowest + sharpness * (highest - lowest))

    def begin_step(self) -> None:
        penalty = self.penalty
        if self.with_failures:
            penalty.failure_scale = 1 / self.scale()
            penalty.usual_scale = 1 / max(self.space.model.utilization_limit, self.measures.max_utilization)
        else:
            penalty.failure_scale = 0.0
            penalty.usual_scale = 1 / self.scale()

    def scale(self) -> float:
        return self.value() or 1.0

    def elasticity(self) -> float:
        return 2**self.penalty.log2_exponent

    def pressure(self) -> Floats:
        return (self.utilizations() / self.scale()) ** TUNING.weight_power

    def penalty_of_all_failures(self) -> float:
        penalty = self.penalty
        share_of_peak = self.utilizations() * penalty.failure_scale
        return float(penalty.channel_weight @ share_of_peak ** (2**penalty.log2_exponent))


class ExcessAim(Aim):
    def _hinges(self) -> Hinges:
        excess = self.penalty.excess
        return (excess.after_failure if self.with_failures else excess.usual).hinges

    def begin_episode(self, sharpness: float) -> None:
        excess = self.penalty.excess
        softest, sharpest = TUNING.softnesses
        self.penalty.is_for_excess = True
        for tariff in excess.usual, excess.after_failure:
            tariff.hinges.weight = 0.0
            tariff.hinges.softness = softest * (sharpest / softest) ** sharpness
        self._hinges().weight = 1 / self.scale()
        excess.usual.hinges.ceiling = self.space.model.utilization_limit
        excess.usual.hinges.ceiling_weight = TUNING.limit_weight / self.scale()

    def begin_step(self) -> None:
        """The scale of an excess stays the same throughout."""

    def scale(self) -> float:
        today = self.space.baseline["current"][self.objective] or self.space.model.graph.capacity.mean()
        return today / TUNING.todays_excess_penalty

    def elasticity(self) -> float:
        return TUNING.excess_elasticity

    def pressure(self) -> Floats:
        return (self.utilizations() > self._hinges().target) * TUNING.excess_pressure

    def penalty_of_all_failures(self) -> float:
        excess = self.penalty.excess
        return judge_plan(excess, np.zeros(excess.flow_at.size))


def new_aim(objective: str, space: IgpMetricsSpace, penalty: Penalty) -> Aim:
    kind = ExcessAim if objective in EXCESSES else PeakAim
    return kind(objective, space, penalty)
