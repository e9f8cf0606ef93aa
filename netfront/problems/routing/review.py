"""The warnings about a finished front of routings: which links stand in the way of a better one."""

from collections.abc import Sequence

import numpy as np

from netfront.core.arrays import Floats
from netfront.core.numbers import SLACK, is_below
from netfront.graph.bottlenecks import Bottleneck
from netfront.graph.flow_problem import FlowProblem
from netfront.model.congestion.warnings import (
    bottlenecks_above,
    capacity_warnings,
    held_peak_warnings,
    holds_the_peak,
)
from netfront.model.front import Solution
from netfront.problems.routing.model import RoutingModel

_ADVICE = "to relieve the other links too, make target_excess an objective"


def bottleneck_warnings(
    model: RoutingModel, solutions: Sequence[Solution], bottleneck: Bottleneck
) -> list[str]:
    """Return at most one warning, since the same links are behind a broken limit, a peak and an excess."""
    if not solutions:
        return []
    objectives = model.problem.objectives
    if all(map(_breaks_utilization_limit, solutions)):
        return [_limit_warning(model, bottleneck)]
    if "target_excess" in objectives:
        return _excess_warnings(model, _best(solutions, "target_excess"), bottleneck)
    if "max_utilization" in objectives:
        return _peak_warnings(model, _best(solutions, "max_utilization"), bottleneck)
    return []


def _best(solutions: Sequence[Solution], objective: str) -> Solution:
    return min(solutions, key=lambda solution: solution.values[objective] or 0.0)


def _breaks_utilization_limit(solution: Solution) -> bool:
    # The model lists a broken utilisation limit before any other violation.
    return bool(solution.violations) and solution.violations[0].startswith("utilization")


def _limit_warning(model: RoutingModel, bottleneck: Bottleneck) -> str:
    """Say why no plan on the front keeps the utilisation limit."""
    limit = model.utilization_limit
    objectives = model.problem.objectives
    proof = bottleneck.in_words(model.graph)
    if bottleneck.bound <= limit + SLACK:
        return (
            f"no plan was found within utilization_limit {limit:g}, though one may exist: all that is proven "
            f"is that {proof}; search for longer with `auto`, add capacity, or raise the limit"
        )
    warning = f"utilization_limit {limit:g} is out of reach: {proof}; add capacity there, or raise the limit"
    sees_only_the_peak = "max_utilization" in objectives and "target_excess" not in objectives
    return f"{warning}; {_ADVICE}" if sees_only_the_peak else warning


def _peak_warnings(model: RoutingModel, best: Solution, bottleneck: Bottleneck) -> list[str]:
    if not holds_the_peak(bottleneck, best.values["max_utilization"] or 0.0):
        return []
    problem, load, _ = _busiest_period(model, best)
    target = model.problem.target_utilization
    return held_peak_warnings("max_utilization", bottleneck, problem, load, target=target, advice=_ADVICE)


def _excess_warnings(model: RoutingModel, best: Solution, bottleneck: Bottleneck) -> list[str]:
    target = model.problem.target_utilization
    if not target or not best.values["target_excess"]:
        return []
    problem, load, when = _busiest_period(model, best)
    # The search's own bottleneck also knows of pinned demands, and that no demand is split.
    proven = [bottleneck] if is_below(target, bottleneck.bound) else []
    cuts = bottlenecks_above(problem, load, target, when)
    return capacity_warnings(model.graph, "target_excess", target, cuts + proven)


def _busiest_period(model: RoutingModel, solution: Solution) -> tuple[FlowProblem, Floats, str]:
    """The traffic in the period of a plan's peak, the plan's loads then, and the slot in words."""
    graph = model.graph
    demands = model.demands
    flows = model.flows(solution._compact_plan())
    period = int((flows / graph.capacity[:, None]).max(axis=0).argmax())
    is_on = (demands.first_period <= period) & (period < demands.end_period)
    bandwidth = np.where(is_on, demands.bandwidth, 0.0)
    problem = FlowProblem(graph, graph.metric, graph.capacity, demands.source, demands.target, bandwidth)
    when = f"in slot {demands.period_start[period]}" if flows.shape[1] > 1 else ""
    return problem, flows[:, period].copy(), when
