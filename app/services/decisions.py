"""From a front to a decision: choosing a plan, scoring any plan, and testing one against failures."""

from contextlib import closing
from typing import Any

import pydantic_core

from app.services.intake import Situation, checked_model, parse_within_limits
from app.services.limits import within_time
from app.services.results import model_of
from app.settings import Settings
from app.store.database import ConflictError, NotFoundError, connect
from app.store.jobs import get_job
from app.store.solutions import get_solution, whole_front
from netfront.forwarding.reports.snapshots import SnapshotQuery
from netfront.model.base import worst_first
from netfront.model.selection import Selection, choose


class EvaluationRequest(Situation):
    """A plan to score."""

    plan: dict[str, Any]
    """In the form that a solution of this problem has."""


def select_solutions(settings: Settings, job_id: str, body: bytes) -> list[dict[str, Any]]:
    with connect(settings.store_url).connect() as db:
        job, front = get_job(db, job_id), whole_front(db, job_id)
    selection = Selection.parse(body or {})
    if not front:
        raise ConflictError(f"the job is {job['status']} and has no solutions to choose from")
    return [dict(front[place]) for place in choose([row["values"] for row in front], selection)]


def evaluate_plan(settings: Settings, body: bytes) -> bytes:
    request = EvaluationRequest.parse(parse_within_limits(settings, body))
    model = checked_model(settings, request)
    return pydantic_core.to_json(model.evaluation(model.encode(request.plan)), inf_nan_mode="null")


def evaluate_current(settings: Settings, job_id: str) -> bytes:
    model = model_of(settings.store_url, job_id)
    if (plan := model.unchanged()) is None:
        raise NotFoundError(f"this {model.problem.type} job has no current plan")
    return pydantic_core.to_json(model.evaluation(plan) | {"plan": model.decode(plan)}, inf_nan_mode="null")


def look_at_plan(settings: Settings, job_id: str, index: int, query: SnapshotQuery) -> bytes:
    with connect(settings.store_url).connect() as db:
        _, plan = get_solution(db, job_id, index)
    return pydantic_core.to_json(model_of(settings.store_url, job_id).snapshot(plan, query))


def analyse_failures(settings: Settings, job_id: str, index: int) -> list[dict[str, Any]]:
    with connect(settings.store_url).connect() as db:
        _, plan = get_solution(db, job_id, index)
    with closing(model_of(settings.store_url, job_id).failures(plan)) as failures:
        return worst_first(within_time(settings, failures))
