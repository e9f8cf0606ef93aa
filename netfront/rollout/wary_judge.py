"""A judge that also looks for setbacks, which may take far more work than the judging objective does."""

from netfront.core.numbers import NO_LIMIT
from netfront.rollout.changes import Subset
from netfront.rollout.judge import Judge, Verdict


class WaryJudge(Judge):
    """Gives another judge's verdicts, with `has_setback` filled in."""

    def __init__(self, judge: Judge) -> None:
        # The other judge reports the work as it does it.
        super().__init__(judge.count, on_work=lambda: None)
        self._judge = judge
        self._has_setback: dict[Subset, bool] = {}

    def examining_work(self) -> float:
        return self._judge.examining_work() + self._judge.setback_work()

    def examine(self, subset: Subset) -> Verdict:
        start = self._judge.work
        has_setback = self.has_setback(subset)
        verdict = self._judge.examine(subset)
        self.charge(self._judge.work - start)
        return verdict._replace(has_setback=has_setback)

    def glance(self, subset: Subset, ceiling: int = NO_LIMIT) -> Verdict:
        start = self._judge.work
        verdict = self._judge.glance(subset, ceiling)
        has_setback = verdict.level <= ceiling and self.has_setback(subset)
        self.charge(self._judge.work - start)
        return verdict._replace(has_setback=has_setback)

    def has_setback(self, subset: Subset) -> bool:
        if subset not in self._has_setback:
            self._has_setback[subset] = self._judge.has_setback(subset)
        return self._has_setback[subset]
