"""A plan as separate changes, any of which may be loaded without the others."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from operator import or_
from typing import Any

from netfront.core.arrays import IntTable
from netfront.model.base import Plan

Subset = int
"""Some of a plan's changes, with a bit for each. The empty subset is today's network."""
TODAY: Subset = 0


@dataclass(frozen=True)
class Changes:
    """What a plan changes. A change is known by its place in `items`."""

    items: list[dict[str, Any]]
    """Each change as a step names it: its `link` or its `policy`, with `before` and `after`."""
    plan_with: Callable[[list[int]], Plan]
    """A function that gives the plan which makes only some of the changes, given in rising order."""
    routes: tuple[IntTable, IntTable] | None = None
    """If only policies change: each change's row in a table of policies, before it and after it.

    A row without waypoints stands for no policy.
    """


def only(change: int) -> Subset:
    return 1 << change


def all_of(count: int) -> Subset:
    return (1 << count) - 1


def members_of(subset: Subset) -> Iterator[int]:
    """Yield the changes of a subset, in rising order."""
    while subset:
        lowest_bit = subset & -subset
        yield lowest_bit.bit_length() - 1
        subset ^= lowest_bit


def stages_of(order: Sequence[int]) -> list[Subset]:
    """The changes that are loaded today, and after each step of an order."""
    return list(accumulate(map(only, order), or_, initial=TODAY))
