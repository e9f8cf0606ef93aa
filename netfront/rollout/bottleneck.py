"""The search for the order with the best worst step, and the proof that there is no better one.

An order is a path through the subsets of the changes, from none to all. To beat an order, a path must stay
below the level of its worst step. Two depth-first walks look for such a path, one from each end. If either
runs out of subsets, there is none. A barrier is usually near one end, so that walk ends after a few subsets.

The walks only glance at subsets. A glance is never too high, so it bars no path that is truly open.
"""

from collections.abc import Iterator
from itertools import cycle

from netfront.rollout.changes import TODAY, Subset, all_of, only, stages_of
from netfront.rollout.judge import Judge, Order
from netfront.rollout.tuning import TUNING


def best_worst_step(judge: Judge, order: Order, work: float) -> tuple[Order, bool]:
    """Improve an order's worst step for some work. Return the order, and whether it is proven the best."""
    end = judge.work + work
    final_level = judge.examine(all_of(judge.count)).level
    ceiling = judge.worst_level(order) - 1
    while ceiling >= final_level:
        forwards = _Walk(judge, TODAY, order, ceiling)
        backwards = _Walk(judge, all_of(judge.count), order[::-1], ceiling)
        # A turn is long enough to prove that no first step is open, or no last one.
        turn = judge.count + 1
        for walk in cycle([forwards] * turn + [backwards] * turn):
            if judge.work > end:
                return order, False
            walk.advance()
            if walk.is_stuck:
                return order, True
            if len(walk.path) == judge.count:
                break
        found = walk.path if walk is forwards else walk.path[::-1]
        # If a glance has missed something, the judge now knows better, and the next walks avoid that subset.
        if all(judge.examine(stage).level <= ceiling for stage in stages_of(found)[1:]):
            order = found
            ceiling = judge.worst_level(order) - 1
    return order, True


class _Walk:
    """A depth-first walk from one end to the other, over subsets that are not above a ceiling."""

    def __init__(self, judge: Judge, start: Subset, preferred: Order, ceiling: int) -> None:
        """The walk keeps to the `preferred` order wherever it can, since much of that is examined already."""
        self.path: Order = []
        """The changes that the walk has loaded or, from the far end, taken back."""
        self._judge = judge
        self._start = start
        self._preferred = preferred
        self._ceiling = ceiling
        self._walked: Subset = TODAY
        self._seen: set[Subset] = set()
        self._untried: list[Iterator[int]] = [iter(preferred)]

    @property
    def is_stuck(self) -> bool:
        return not self._untried

    def advance(self) -> None:
        """Try one more subset, or go one step back if none is left to try from here."""
        self._judge.charge(TUNING.call_work)
        change = next(filter(self._leads_somewhere_new, self._untried[-1]), None)
        if change is None:
            self._untried.pop()
            if self.path:
                self._walked ^= only(self.path.pop())
            return
        walked = self._walked | only(change)
        self._seen.add(walked)
        subset = self._start ^ walked
        if subset == TODAY or self._judge.glance(subset, self._ceiling).level <= self._ceiling:
            self._walked = walked
            self.path.append(change)
            self._untried.append(iter(self._preferred))

    def _leads_somewhere_new(self, change: int) -> bool:
        return not self._walked & only(change) and self._walked | only(change) not in self._seen
