"""Scoring a given plan, without a search."""

from collections.abc import Mapping
from typing import Any

from netfront.core.network import Network
from netfront.job import Job
from netfront.model.problem import Problem
from netfront.problems.registry import build_model


def evaluate(
    network: Network | Mapping[str, Any] | None, problem: Problem | Mapping[str, Any], plan: Mapping[str, Any]
) -> dict[str, Any]:
    """Score a plan, such as today's or one edited by hand. Raises InputError.

    Args:
        network: the network, or None for a problem that has none.
        problem: what the plan is for, and its objectives.
        plan: the plan, in the form that `Solution.plan` has for this problem.

    Returns:
        The answer that `POST /v1/evaluations` gives: `values`, `feasible`, `violations`, `details` and
        `problem_type`.

    Example:
        >>> job = netfront.read_files("examples/segment_routing.json").job
        >>> netfront.evaluate(job["network"], job["problem"], {"policies": []})["values"]
        {'policies': 0.0, 'max_utilization': 0.70725}
    """
    job = Job.parse({"network": network, "problem": problem})
    model = build_model(job.network, job.problem)
    return model.evaluation(model.encode(plan))
