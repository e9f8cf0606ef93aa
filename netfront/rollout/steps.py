"""A plan's rollout as the API gives it: the steps in their order, each with the network after it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from netfront.core.arrays import NONE
from netfront.core.numbers import Values, reported, rounded
from netfront.forwarding.reports.precision import FLOW_DECIMALS, UTILIZATION_DECIMALS
from netfront.model.base import Plan
from netfront.model.ip import IpModel
from netfront.rollout.cautions import Cautions
from netfront.rollout.changes import Changes, stages_of
from netfront.rollout.network_judge import NetworkJudge
from netfront.rollout.ordering import find_order
from netfront.rollout.simulating_judge import SimulatingJudge
from netfront.rollout.stages import Stage
from netfront.rollout.summing_judge import SummingJudge


def roll_out(
    model: IpModel[Any], plan: Plan, changes: Changes, on_work: Callable[[], None]
) -> dict[str, Any]:
    """Order a plan's changes, and describe each step."""
    judge: NetworkJudge
    has_stages_between = len(changes.items) > 1
    if changes.routes and has_stages_between:
        judge = SummingJudge(model, plan, changes, changes.routes, on_work)
    else:
        judge = SimulatingJudge(model, plan, changes, on_work)
    order, is_optimal = find_order(judge)

    cautions = Cautions(judge)
    steps = []
    for change, subset in zip(order, stages_of(order)[1:], strict=True):
        stage = judge.stage(subset)
        cautions.add_step(stage)
        has_setback = bool(judge.setbacks(stage.load_for))
        outcome = {
            "values": _values_of(judge, stage),
            "busiest": _busiest_channel(judge, stage),
            "is_worse_than_today": judge.is_above_today(stage) or has_setback,
            "violations": stage.violations,
        }
        steps.append(changes.items[change] | outcome)
    return {
        "steps": steps,
        "objective": judge.criterion.objective,
        "before": _values_of(judge, judge.today),
        "is_optimal": is_optimal,
        "warnings": cautions.sentences(is_optimal),
    }


def _values_of(judge: NetworkJudge, stage: Stage) -> Values:
    return reported({name: stage.values[name] for name in judge.model.problem.objectives})


def _busiest_channel(judge: NetworkJudge, stage: Stage) -> dict[str, Any]:
    """Describe the fullest channel that is not exempt, after failures if the order is judged by those."""
    model = judge.model
    loads = stage.loads(judge.criterion.is_after_failures)
    capacity = model.today.capacity
    utilization = (loads.load / capacity).round(UTILIZATION_DECIMALS)
    channel = np.where(model.scenarios.targets.is_exempt, -np.inf, utilization).argmax()
    failure = loads.failure[channel]
    return model.graph.describe(model.graph.channel_arc[channel]) | {
        "load": rounded(round(loads.load[channel], FLOW_DECIMALS)),
        "capacity": float(capacity[channel]),
        "utilization": rounded(utilization[channel]),
        "failure": None if failure == NONE else model.scenarios.failures[failure].name,
    }
