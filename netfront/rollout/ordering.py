"""The search for an order: first for the best worst step, and then among the orders that have it."""

import math

from netfront.rollout.bottleneck import best_worst_step
from netfront.rollout.changes import TODAY, Subset, all_of, members_of, only, stages_of
from netfront.rollout.greedy import greedy_order
from netfront.rollout.judge import NO_COST, Cost, Judge, Order, step_cost, total_of
from netfront.rollout.moving import polished, with_lower_worst_step
from netfront.rollout.tuning import TUNING
from netfront.rollout.wary_judge import WaryJudge


def find_order(judge: Judge) -> tuple[Order, bool]:
    """Return an order, and whether it is proven that no other has a better worst step."""
    if judge.count <= 1:
        return list(range(judge.count)), True
    order = greedy_order(judge)
    order, is_optimal = best_worst_step(judge, order, _proof_work(judge))
    if not is_optimal:
        order = with_lower_worst_step(judge, order, TUNING.lowering_work)
        order, is_optimal = best_worst_step(judge, order, TUNING.proof_work)
    order = _with_ties_broken(judge, order, TUNING.polishing_work)
    # Setbacks come last, so that they take no work from the worst step, and little if the order has none.
    if any(map(judge.has_setback, stages_of(order)[1:])):
        order = _with_ties_broken(WaryJudge(judge), order, TUNING.setback_work)
    return order, is_optimal


def _with_ties_broken(judge: Judge, order: Order, work: float) -> Order:
    """Lower an order's `Cost` as far as some work allows, and make its worst step no worse."""
    if _can_examine_all(judge, work):
        return _cheapest_order(judge, judge.worst_level(order))
    return polished(judge, order, work)


def _can_examine_all(judge: Judge, work: float) -> bool:
    is_short = judge.count <= TUNING.most_exact_changes
    return is_short and 2**judge.count * judge.examining_work() <= work


def _proof_work(judge: Judge) -> float:
    """The work that the first search for the best worst step may take."""
    if _can_examine_all(judge, TUNING.exact_work):
        return math.inf
    return TUNING.exact_work if judge.count <= TUNING.most_exact_changes else TUNING.proof_work


def _cheapest_order(judge: Judge, ceiling: int) -> Order:
    """The order of least `Cost` that has no step above a ceiling, by dynamic programming over the subsets."""
    verdicts = {TODAY: judge.examine(TODAY)}
    best: dict[Subset, tuple[Cost, Order]] = {TODAY: (NO_COST, [])}
    for subset in range(1, all_of(judge.count) + 1):
        last_changes = [change for change in members_of(subset) if subset ^ only(change) in best]
        if not last_changes:
            continue
        verdicts[subset] = judge.examine(subset)
        if verdicts[subset].level > ceiling:
            continue
        options = []
        for change in last_changes:
            former = subset ^ only(change)
            cost, order = best[former]
            options.append((total_of(cost, step_cost(verdicts[former], verdicts[subset])), [*order, change]))
        best[subset] = min(options)
    return best[all_of(judge.count)][1]
