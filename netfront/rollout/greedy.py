"""A first order, in which each step is the one that helps most."""

from itertools import chain

from netfront.rollout.changes import TODAY, Subset, all_of, only
from netfront.rollout.judge import Judge, Order, Verdict
from netfront.rollout.tuning import TUNING


def greedy_order(judge: Judge) -> Order:
    return _Greedy(judge).order()


class _Greedy:
    """Compares all remaining changes for each step or, if that is too much work, the likeliest of them."""

    def __init__(self, judge: Judge) -> None:
        self._judge = judge
        self._loaded: Subset = TODAY
        self._level = judge.examine(TODAY).level
        self._worst_level = judge.examine(all_of(judge.count)).level
        """The worst level so far. Every order ends on the whole plan, so that counts from the start."""
        self._effect = dict.fromkeys(range(judge.count), 0)
        """What each remaining change added to the level when it was last tried, the oldest trial first."""
        self._work_left = TUNING.greedy_work

    def order(self) -> Order:
        order = []
        while self._effect:
            change, verdict = self._best_of(self._glance_at_candidates())
            order.append(change)
            del self._effect[change]
            self._loaded |= only(change)
            self._level = verdict.level
            self._worst_level = max(self._worst_level, verdict.level)
        return order

    def _candidates(self) -> list[int]:
        """The remaining changes: in turn, the one that helped most and the one tried longest ago."""
        by_effect = sorted(self._effect, key=self._effect.__getitem__)
        in_turn = chain.from_iterable(zip(by_effect, self._effect, strict=True))
        return list(dict.fromkeys(in_turn))

    def _glance_at_candidates(self) -> dict[int, Verdict]:
        """Spend this step's share of the work, and more for as long as every candidate does harm."""
        judge = self._judge
        start = judge.work
        share = self._work_left / len(self._effect)
        verdicts = {}
        has_harmless = False
        for change in self._candidates():
            verdict = judge.glance(self._loaded | only(change))
            verdicts[change] = verdict
            del self._effect[change]
            self._effect[change] = verdict.level - self._level
            has_harmless = has_harmless or verdict.level <= self._level
            allowed_work = share if has_harmless else self._work_left
            # Nothing is known before the first step, so every change is tried for it.
            may_stop = self._loaded != TODAY and len(verdicts) >= TUNING.fewest_candidates
            if may_stop and judge.work - start >= allowed_work:
                break
        self._work_left -= judge.work - start
        return verdicts

    def _best_of(self, verdicts: dict[int, Verdict]) -> tuple[int, Verdict]:
        """Examine the best candidate, and the next best too if a glance has hidden some harm."""

        def rank(change: int) -> tuple[int, int, int, int]:
            verdict = verdicts[change]
            return max(verdict.level, self._worst_level), verdict.penalty, verdict.level, change

        examined: set[int] = set()
        while len(examined) < TUNING.fewest_candidates:
            best = min(verdicts, key=rank)
            if best in examined:
                break
            examined.add(best)
            verdicts[best] = self._judge.examine(self._loaded | only(best))
            if verdicts[best].level <= min(self._level, self._worst_level):
                break
        best = min(examined, key=rank)
        return best, verdicts[best]
