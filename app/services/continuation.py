"""Starting a job from a plan of an earlier job, as a request's `start_from` asks.

Jobs that start from each other's plans form a chain. The stored network that the chain began with is the
origin of every network that is derived along it.
"""

from dataclasses import dataclass
from typing import Any

from app.services.provenance import short_id
from app.services.references import resolve_references
from app.services.request_documents import JobRequest, StoredSolution
from app.services.results import model_of
from app.settings import Settings
from app.store import jobs, networks
from app.store.database import NotFoundError, connect
from app.store.solutions import get_solution
from netfront import InputError
from netfront.core.traffic import TrafficSource
from netfront.model.base import Plan
from netfront.model.problem import Problem


@dataclass(frozen=True)
class Continuation:
    """A job that goes on from an earlier plan."""

    request: JobRequest
    """The request, with the earlier plan carried out in its network and problem."""
    origin_id: str | None
    """The stored network that the request's network is derived from, if there is one."""
    warnings: list[str]


@dataclass(frozen=True)
class _EarlierPlan:
    """The plan that `start_from` names, and the networks behind it."""

    plan: Plan
    network_id: str | None
    """The network of the plan's job. It is None if that job's problem has no network."""
    origin_id: str | None
    """The network that the chain began with. It equals `network_id` if that network is not a derived one."""


def continue_from(settings: Settings, request: JobRequest, solution: StoredSolution) -> Continuation:
    """Carry out a stored plan in a request's network and problem, so that the job starts from there."""
    earlier = _load_earlier_plan(settings, solution)
    # A request that names the chain's origin means that network with all the chain's plans carried out.
    if request.network is None and request.network_id in (None, earlier.origin_id):
        request = request.model_copy(update={"network_id": earlier.network_id})

    network, problem = resolve_references(settings, request, request.problem)
    earlier_model = model_of(settings.store_url, solution.job_id)
    start = earlier_model.hand_over(earlier.plan, network, problem)

    changes: dict[str, Any] = {"problem": start.problem}
    if _has_same_demands(start.problem, problem):
        changes["problem"] = _with_traffic_of(start.problem, request.problem)
    if start.network != network:
        changes["network"] = start.network
        changes["network_id"] = None

    stays_in_chain = request.network_id == earlier.network_id
    return Continuation(
        request=request.model_copy(update=changes),
        origin_id=earlier.origin_id if stays_in_chain else request.network_id,
        warnings=[_starting_point_warning(solution), *start.warnings],
    )


def _load_earlier_plan(settings: Settings, solution: StoredSolution) -> _EarlierPlan:
    try:
        with connect(settings.store_url).connect() as db:
            _, plan = get_solution(db, solution.job_id, solution.index)
            network_id = jobs.get_job(db, solution.job_id)["network_id"]
            origin_id = networks.origin_of(db, network_id) if network_id else None
    except NotFoundError as error:
        raise InputError(f"start_from: {error}") from None
    return _EarlierPlan(plan, network_id, origin_id)


def _has_same_demands(after: Problem, before: Problem) -> bool:
    """Return whether carrying out the plan left the problem's list of demands untouched."""
    return isinstance(before, TrafficSource) and getattr(after, "demands", None) is before.demands


def _with_traffic_of(problem: Problem, requested: Problem) -> Problem:
    """Give a problem its traffic in the form that was requested, so that stored traffic is not copied."""
    traffic_fields = {name: getattr(requested, name) for name in TrafficSource.model_fields}
    return problem.model_copy(update=traffic_fields)


def _starting_point_warning(solution: StoredSolution) -> str:
    return (
        f'this job goes on from plan {solution.index} of job {short_id(solution.job_id)}, so "today" means '
        "with that plan in place, and with any that it went on from; carry those out first"
    )
