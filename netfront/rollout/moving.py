"""Improving an order by moving one change at a time to another place."""

from collections.abc import Iterator
from itertools import pairwise

from netfront.rollout.changes import only, stages_of
from netfront.rollout.judge import NO_COST, Judge, Order, Verdict, step_cost, total_of
from netfront.rollout.tuning import TUNING

_Score = tuple[int, ...]
"""What a move adds to the number of worst steps, and to each part of the `Cost`. Below zero is better."""
_NO_CHANGE: _Score = (0, *NO_COST)


def with_lower_worst_step(judge: Judge, order: Order, work: float) -> Order:
    """Move changes across the worst steps, for as long as that leaves fewer of them or lowers them."""
    mover = _Mover(judge, order, work, counts_worst_steps=True)
    while mover.relieve_a_worst_step():
        pass
    return mover.order


def polished(judge: Judge, order: Order, work: float) -> Order:
    """Lower an order's `Cost` and keep its worst step. Short moves come first, since they take least work."""
    mover = _Mover(judge, order, work, counts_worst_steps=False)
    reach = 1
    while mover.has_work_left():
        has_moved = [mover.move(change, reach) for change in mover.most_troubled_first()]
        if reach >= judge.count and not any(has_moved):
            break
        reach = min(2 * reach, judge.count)
    return mover.order


class _Mover:
    """An order with the true verdict on each of its stages. No move makes its worst step worse."""

    def __init__(self, judge: Judge, order: Order, work: float, *, counts_worst_steps: bool) -> None:
        self.order = list(order)
        self._judge = judge
        self._stages = stages_of(order)
        self._verdicts = judge.verdicts(order)
        self._worst_level = self._highest_level()
        self._counts_worst_steps = counts_worst_steps
        self._end = judge.work + work

    def has_work_left(self) -> bool:
        return self._judge.work < self._end

    def _highest_level(self) -> int:
        return max(verdict.level for verdict in self._verdicts[1:])

    def most_troubled_first(self) -> list[int]:
        """The changes, starting with those whose steps break a limit, bring a setback or go back up."""
        trouble = {
            change: (
                after.penalty - before.penalty,
                after.has_setback - before.has_setback,
                max(after.level - before.level, 0),
            )
            for change, (before, after) in zip(self.order, pairwise(self._verdicts), strict=True)
        }
        return sorted(self.order, key=trouble.__getitem__, reverse=True)

    def relieve_a_worst_step(self) -> bool:
        """Move each change whose presence or absence would lower the first worst step. Say if any moved."""
        levels = [verdict.level for verdict in self._verdicts]
        stage = self._stages[levels.index(self._worst_level, 1)]
        ceiling = self._worst_level - 1
        for change in list(self.order):
            if not self.has_work_left():
                break
            would_help = self._judge.glance(stage ^ only(change), ceiling).level <= ceiling
            if would_help and self.move(change, len(self.order)):
                return True
        return False

    def move(self, change: int, reach: int) -> bool:
        """Move a change to its best place within some steps of where it is. Return whether it has moved."""
        if not self.has_work_left():
            return False
        place = self.order.index(change)
        earlier = range(place - 1, max(place - reach, 0) - 1, -1)
        later = range(place + 1, min(place + reach + 1, len(self.order)))
        options = [*self._scores(place, earlier), *self._scores(place, later)]
        score, new_place = min(options, default=(_NO_CHANGE, place))
        return score < _NO_CHANGE and self._move_if_truly_better(place, new_place)

    def _scores(self, place: int, new_places: range) -> Iterator[tuple[_Score, int]]:
        """Score moving a change further and further one way. Each further place alters one more stage."""
        is_later = new_places.step > 0
        change = only(self.order[place])
        old = self._verdicts
        # The stages that a move leaves alone are `near` on the side that it starts from, and `far` beyond it.
        near = old[place] if is_later else old[place + 1]
        score = self._step_score(old[place], old[place + 1], -1)
        for new_place in new_places:
            self._judge.charge(TUNING.call_work)
            far_stage = new_place + 1 if is_later else new_place
            far = old[far_stage]
            verdict = self._judge.glance(self._stages[far_stage] ^ change, self._worst_level)
            if verdict.level > self._worst_level or not self.has_work_left():
                return
            passed_step = (near, verdict) if is_later else (verdict, near)
            step_of_change = (verdict, far) if is_later else (far, verdict)
            old_step = self._step_score(old[new_place], old[new_place + 1], -1)
            score = total_of(score, old_step, self._step_score(*passed_step))
            yield total_of(score, self._step_score(*step_of_change)), new_place
            near = verdict

    def _step_score(self, before: Verdict, after: Verdict, sign: int = 1) -> _Score:
        is_worst = self._counts_worst_steps and after.level == self._worst_level
        return tuple(sign * part for part in (is_worst, *step_cost(before, after)))

    def _move_if_truly_better(self, place: int, new_place: int) -> bool:
        """Examine the stages that a move alters, since its score rests on glances."""
        order = list(self.order)
        order.insert(new_place, order.pop(place))
        stages = stages_of(order)
        verdicts = list(self._verdicts)
        first, last = sorted([place, new_place])
        for stage in range(first + 1, last + 1):
            verdicts[stage] = self._judge.examine(stages[stage])
            if verdicts[stage].level > self._worst_level:
                return False
        altered = slice(first, last + 2)
        if self._total(verdicts[altered]) >= self._total(self._verdicts[altered]):
            return False
        self.order = order
        self._stages = stages
        self._verdicts = verdicts
        self._worst_level = self._highest_level()
        return True

    def _total(self, verdicts: list[Verdict]) -> _Score:
        return total_of(*(self._step_score(before, after) for before, after in pairwise(verdicts)))
