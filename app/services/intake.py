"""Checking what a client sends, and storing it. Nothing is stored unless all of it is sound."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Self, TypeVar

from pydantic import Field, model_validator
from sqlalchemy import Connection, Engine
from sqlalchemy.exc import IntegrityError

from app.services.limits import BusyError, check_counts, check_memory, check_search
from app.services.provenance import descended_row
from app.services.results import model_of
from app.settings import Settings
from app.store import jobs, networks
from app.store.database import ConflictError, NewRow, NotFoundError, connect
from app.store.solutions import get_solution
from app.store.statistics import queue_depth
from netfront import InputError, Network, Search
from netfront.core.documents import Document, Id, Name, Whole, read_json
from netfront.core.traffic import Traffic, TrafficSource
from netfront.graph.arcs import Graph
from netfront.graph.demands import check_traffic
from netfront.job import Job
from netfront.model.base import Model
from netfront.problems.registry import AnyProblem, build_model

Fields = TypeVar("Fields", bound=Document)


class OnNetwork(Document):
    """A request that brings its network, or names a stored one."""

    network: Network | None = None
    network_id: Id | None = None
    """A stored network, in place of `network`."""

    @model_validator(mode="after")
    def _check_network(self) -> Self:
        if self.network and self.network_id:
            raise InputError("give either network or network_id, not both")
        return self


class Situation(OnNetwork):
    """A problem, and the network that it is on."""

    problem: AnyProblem


class Renaming(Document):
    """A new name for a network or a job."""

    name: Name | None


class StoredSolution(Document):
    """The address of a plan."""

    job_id: Id
    index: Annotated[Whole, Field(lt=2**31)]


class JobRequest(Situation, Job):
    """A job, whose network and traffic may be stored ones."""

    start_from: StoredSolution | None = None
    """The plan to go on from, matched by id. Without a network, the job takes that plan's."""


def store_network(settings: Settings, body: bytes, reuse: bool = False) -> dict[str, Any]:
    row = networks.network_row(Network.parse(parse_within_limits(settings, body)))
    with storing(connect(settings.store_url)) as db:
        return dict((reuse and networks.twin_network(db, row)) or networks.add_network(db, row))


def store_traffic(settings: Settings, network_id: str, body: bytes, reuse: bool = False) -> dict[str, Any]:
    network, traffic = (
        stored_network(settings, network_id),
        Traffic.parse(parse_within_limits(settings, body)),
    )
    warnings = check_traffic(Graph(network), traffic.demands)
    return keep_traffic(settings, networks.traffic_row(network_id, traffic, warnings), reuse)


def keep_traffic(settings: Settings, row: NewRow, reuse: bool = False) -> dict[str, Any]:
    with storing(connect(settings.store_url)) as db:
        return dict((reuse and networks.twin_traffic(db, row)) or networks.add_traffic(db, row))


def parse_within_limits(settings: Settings, body: bytes) -> Any:
    """A body's JSON, once its lists are known to be within the limits."""
    document = read_json(body)
    check_counts(settings, document)
    return document


def stored_network(settings: Settings, network_id: str) -> Network:
    with connect(settings.store_url).connect() as db:
        return Network.parse(networks.network_json(db, network_id))


def store_job(settings: Settings, body: bytes, idempotency_key: str | None) -> dict[str, Any]:
    engine = connect(settings.store_url)
    document = parse_within_limits(settings, body)
    if not idempotency_key:
        return _add_job(settings, document)
    request_hash = hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()
    if earlier := _find_earlier(engine, idempotency_key, request_hash):
        return earlier
    try:
        return _add_job(settings, document, idempotency_key=idempotency_key, request_hash=request_hash)
    except ConflictError:
        if twin := _find_earlier(engine, idempotency_key, request_hash):  # it arrived twice at once
            return twin
        raise


def fetched(settings: Settings, request: OnNetwork, fields: Fields) -> tuple[Network | None, Fields]:
    """The request's network, and some `fields` of it with their demands in place of any `traffic_id`."""
    network = request.network
    with connect(settings.store_url).connect() as db:
        try:
            if request.network_id:
                network = Network.parse(networks.network_json(db, request.network_id))
            if isinstance(fields, TrafficSource) and fields.traffic_id:
                demands = Traffic.parse(networks.traffic_json(db, fields.traffic_id)).demands
                return network, fields.model_copy(update={"demands": demands, "traffic_id": None})
        except NotFoundError as error:
            raise InputError(f"{error}; check network_id and traffic_id") from None
    return network, fields


def checked_model(settings: Settings, request: Situation, search: Search | None = None) -> Model[Any]:
    """Fetch what the request refers to, and check that it all fits together."""
    network, problem = fetched(settings, request, request.problem)
    check_memory(settings, network, problem, search or Search(max_solutions=1))
    return build_model(network, problem)


def require_room(settings: Settings, job_count: int) -> None:
    with connect(settings.store_url).connect() as db:
        if queue_depth(db) + job_count > settings.max_queue:
            raise BusyError(
                f"the queue holds at most {settings.max_queue:,} jobs (NETFRONT_MAX_QUEUE); try again later"
            )


def _add_job(settings: Settings, document: Any, **columns: str) -> dict[str, Any]:
    engine = connect(settings.store_url)
    require_room(settings, 1)
    request = JobRequest.parse(document)
    check_search(settings, request.search)
    origin_id: str | None = None
    warnings: list[str] = []
    if request.start_from:
        request, origin_id, warnings = _started_from(settings, request, request.start_from)
    warnings += checked_model(settings, request, request.search).warnings
    network, place = place_of(settings, request, warnings, origin_id)
    row, problem = jobs.job_row(request, **place, **columns), jobs.pack_problem(request.problem)
    with storing(engine) as db:
        if network:
            networks.add_network(db, network)
        return dict(jobs.add_job(db, row, problem))


def place_of(
    settings: Settings, request: Situation, warnings: list[str], origin_id: str | None = None
) -> tuple[NewRow | None, dict[str, Any]]:
    """The row for the request's network if that is inline; and a job's `network_id` and `warnings`."""
    if request.network is None:
        return None, {"network_id": request.network_id, "warnings": warnings}
    if origin_id:
        with connect(settings.store_url).connect() as db:
            network = descended_row(db, request.network, origin_id)
    else:
        network = networks.network_row(request.network)
    return network, {"network_id": network["id"], "warnings": warnings + request.network.warnings()}


def _started_from(
    settings: Settings, request: JobRequest, solution: StoredSolution
) -> tuple[JobRequest, str | None, list[str]]:
    """The request with an earlier plan carried out; the stored network that it all began with; warnings."""
    try:
        with connect(settings.store_url).connect() as db:
            _, plan = get_solution(db, solution.job_id, solution.index)
            earlier_id = jobs.get_job(db, solution.job_id)["network_id"]
            origin_id = earlier_id and networks.origin_of(db, earlier_id)
    except NotFoundError as error:
        raise InputError(f"start_from: {error}") from None
    # Naming the network that a chain began with means going on with all that the chain has done to it.
    if request.network is None and request.network_id in (None, origin_id):
        request = request.model_copy(update={"network_id": earlier_id})
    network, problem = fetched(settings, request, request.problem)
    start = model_of(settings.store_url, solution.job_id).hand_over(plan, network, problem)
    changes: dict[str, Any] = {"problem": start.problem}
    if isinstance(problem, TrafficSource) and getattr(start.problem, "demands", None) is problem.demands:
        as_given = {name: getattr(request.problem, name) for name in TrafficSource.model_fields}
        changes["problem"] = start.problem.model_copy(update=as_given)  # stored traffic is not stored again
    if start.network != network:
        changes |= {"network": start.network, "network_id": None}
    began_with = origin_id if request.network_id == earlier_id else request.network_id
    premise = (
        f'this job goes on from plan {solution.index} of job {solution.job_id[:8]}, so "today" means '
        "with that plan in place, and with any that it went on from; carry those out first"
    )
    return request.model_copy(update=changes), began_with, [premise, *start.warnings]


def _find_earlier(engine: Engine, idempotency_key: str, request_hash: str) -> dict[str, Any] | None:
    """The job that has this key. Raises InputError if it came with another body."""
    with engine.connect() as db:
        earlier = jobs.find_by_key(db, idempotency_key)
    if earlier and earlier["request_hash"] != request_hash:
        raise InputError(
            f"Idempotency-Key: job {earlier['id']!r} used it with another body; choose a new key"
        )
    return dict(earlier) if earlier else None


@contextmanager
def storing(engine: Engine) -> Iterator[Connection]:
    """A transaction for rows that refer to a network, which may be deleted meanwhile."""
    try:
        with engine.begin() as db:
            yield db
    except IntegrityError:
        raise ConflictError("the network was deleted meanwhile; store it again") from None
