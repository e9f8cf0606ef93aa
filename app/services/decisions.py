"""From a front to a decision: choosing a plan, scoring it, trying failures, and ordering its changes."""

from contextlib import closing
from typing import Any

import pydantic_core

from app.services.limits import collect_within_time_limit, parse_within_limits, rollout_time_limit
from app.services.references import build_checked_model
from app.services.request_documents import ProblemRequest
from app.services.results import load_solution, model_of
from app.settings import Settings
from app.store.database import ConflictError, NotFoundError, connect
from app.store.jobs import get_job
from app.store.solutions import whole_front
from netfront.forwarding.reports.snapshots import SnapshotQuery
from netfront.model.base import worst_first
from netfront.model.selection import Selection, choose


class EvaluationRequest(ProblemRequest):
    """A plan to score, with the problem and the network that it is for."""

    plan: dict[str, Any]
    """The plan, in the same form as the `plan` of this problem's solutions."""


def select_solutions(settings: Settings, job_id: str, body: bytes) -> list[dict[str, Any]]:
    """Choose solutions from a job's front, best first, by the `Selection` in `body` or by the default one."""
    with connect(settings.store_url).connect() as db:
        job = get_job(db, job_id)
        front = whole_front(db, job_id)
    selection = Selection.parse(body or {})
    if not front:
        raise ConflictError(f"the job is {job['status']} and has no solutions to choose from")
    chosen = choose([row["values"] for row in front], selection, job["bounds"])
    return [dict(front[index]) for index in chosen]


def evaluate_plan(settings: Settings, body: bytes) -> bytes:
    """Score the plan of an `EvaluationRequest`, and return the evaluation as JSON."""
    request = EvaluationRequest.parse(parse_within_limits(settings, body))
    model = build_checked_model(settings, request)
    plan = model.encode(request.plan)
    return pydantic_core.to_json(model.evaluation(plan), inf_nan_mode="null")


def evaluate_current(settings: Settings, job_id: str) -> bytes:
    """Return, as JSON, the plan that changes nothing in a job's network, with its evaluation."""
    model = model_of(settings.store_url, job_id)
    plan = model.unchanged()
    if plan is None:
        raise NotFoundError(f"this {model.problem.type} job has no current plan")
    answer = model.evaluation(plan) | {"plan": model.decode(plan)}
    return pydantic_core.to_json(answer, inf_nan_mode="null")


def snapshot_of_plan(settings: Settings, job_id: str, index: int, query: SnapshotQuery) -> bytes:
    """Return, as JSON, where the traffic goes under a stored plan, in the scenario that `query` names."""
    _, plan = load_solution(settings, job_id, index)
    model = model_of(settings.store_url, job_id)
    return pydantic_core.to_json(model.snapshot(plan, query))


def analyse_failures(settings: Settings, job_id: str, index: int) -> list[dict[str, Any]]:
    """Try each failure against a stored plan, and return their effects, worst first."""
    _, plan = load_solution(settings, job_id, index)
    model = model_of(settings.store_url, job_id)
    with closing(model.failures(plan)) as failures:
        return worst_first(collect_within_time_limit(settings, failures))


def order_changes(settings: Settings, job_id: str, index: int) -> bytes:
    """Return, as JSON, the order in which to load the changes of a stored plan."""
    _, plan = load_solution(settings, job_id, index)
    model = model_of(settings.store_url, job_id)
    return pydantic_core.to_json(model.rollout(plan, rollout_time_limit(settings)))
