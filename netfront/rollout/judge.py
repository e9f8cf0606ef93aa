"""What the search for an order asks about the network, and what makes one order better than another."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

from netfront.core.numbers import NO_LIMIT
from netfront.rollout.changes import Subset, stages_of

Order = list[int]
"""Every change once, in the order of loading."""


class Verdict(NamedTuple):
    """How the network fares with some of the changes loaded."""

    level: int
    """The judging objective, in units so coarse that rounding errors make no difference."""
    penalty: int
    """How much the limits that are broken count against an order. It is 0 if none is."""
    has_setback: bool = False
    """Whether another peak or excess is worse than both today and the whole plan. See `WaryJudge`."""


Cost = tuple[int, ...]
"""What decides between orders with the same worst step. It is summed over the steps, and less is better."""
NO_COST: Cost = (0, 0, 0, 0)


def step_cost(before: Verdict, after: Verdict) -> Cost:
    """Keep the limits, then avoid setbacks, then never go back up, and then give the most relief soonest."""
    rise = max(after.level - before.level, 0)
    return after.penalty, after.has_setback, rise, after.level


def total_of(*costs: Cost) -> Cost:
    return tuple(map(sum, zip(*costs, strict=True)))


class Judge(ABC):
    """Tells how the network fares with any subset of the changes, and counts the work that this takes."""

    def __init__(self, count: int, on_work: Callable[[], None]) -> None:
        """`on_work` is called after each piece of work, and may raise an error to end the search."""
        self.count = count
        self.work = 0.0
        self._on_work = on_work

    def charge(self, work: float) -> None:
        self.work += work
        self._on_work()

    @abstractmethod
    def examine(self, subset: Subset) -> Verdict:
        """Return the true verdict."""

    def glance(self, subset: Subset, ceiling: int = NO_LIMIT) -> Verdict:
        """Return a verdict that may cost less. Its level may be too low, but is never too high.

        The caller cares for no level above `ceiling`, so the work may stop once that is passed.
        """
        return self.examine(subset)

    @abstractmethod
    def examining_work(self) -> float:
        """The work of examining one subset that is new."""

    @abstractmethod
    def has_setback(self, subset: Subset) -> bool:
        """Whether another of the job's peaks or excesses is worse than both today and the whole plan."""

    def setback_work(self) -> float:
        """The work of looking for a setback in one subset that is new."""
        return self.examining_work()

    def verdicts(self, order: Sequence[int]) -> list[Verdict]:
        """The true verdict on today's network, and after each step of an order."""
        return [self.examine(stage) for stage in stages_of(order)]

    def worst_level(self, order: Sequence[int]) -> int:
        """The level of an order's worst step. Today is no step, since no order can change it."""
        return max(verdict.level for verdict in self.verdicts(order)[1:])
