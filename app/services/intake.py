"""Checking and storing the networks, traffic and jobs that clients send.

Nothing from a request is stored unless all of it is valid.
"""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Engine

from app.services.continuation import continue_from
from app.services.limits import check_queue_room, check_search, parse_within_limits
from app.services.provenance import derived_network_row
from app.services.references import build_checked_model, load_network
from app.services.request_documents import JobRequest, ProblemRequest
from app.settings import Settings
from app.store import jobs, networks
from app.store.database import ConflictError, NewRow, connect
from netfront import InputError, Network
from netfront.core.traffic import Traffic
from netfront.graph.arcs import Graph
from netfront.graph.demands import check_traffic


def store_network(settings: Settings, body: bytes, reuse: bool = False) -> dict[str, Any]:
    """Store a network and return its summary. With `reuse`, an identical stored one serves instead."""
    network = Network.parse(parse_within_limits(settings, body))
    row = networks.network_row(network)
    with networks.network_transaction(connect(settings.store_url)) as db:
        identical = networks.find_identical_network(db, row) if reuse else None
        return dict(identical or networks.add_network(db, row))


def store_traffic(settings: Settings, network_id: str, body: bytes, reuse: bool = False) -> dict[str, Any]:
    """Check demands against a stored network, store them, and return their summary."""
    network = load_network(settings, network_id)
    traffic = Traffic.parse(parse_within_limits(settings, body))
    warnings = check_traffic(Graph(network), traffic.demands)
    row = networks.traffic_row(network_id, traffic, warnings)
    return store_traffic_row(settings, row, reuse)


def store_traffic_row(settings: Settings, row: NewRow, reuse: bool = False) -> dict[str, Any]:
    """Store checked traffic and return its summary. With `reuse`, identical stored traffic serves instead."""
    with networks.network_transaction(connect(settings.store_url)) as db:
        identical = networks.find_identical_traffic(db, row) if reuse else None
        return dict(identical or networks.add_traffic(db, row))


def store_job(settings: Settings, body: bytes, idempotency_key: str | None) -> dict[str, Any]:
    """Queue a job and return its row. A request repeated with the same key gets the job of the first."""
    engine = connect(settings.store_url)
    document = parse_within_limits(settings, body)
    if not idempotency_key:
        return _add_job(settings, document)
    canonical_json = json.dumps(document, sort_keys=True)
    request_hash = hashlib.sha256(canonical_json.encode()).hexdigest()
    if earlier_job := _find_job_with_key(engine, idempotency_key, request_hash):
        return earlier_job
    try:
        return _add_job(settings, document, idempotency_key=idempotency_key, request_hash=request_hash)
    except ConflictError:
        # The same request may have arrived twice at once, and the other copy was stored first.
        if earlier_job := _find_job_with_key(engine, idempotency_key, request_hash):
            return earlier_job
        raise


def _find_job_with_key(engine: Engine, idempotency_key: str, request_hash: str) -> dict[str, Any] | None:
    """Return the job that has an idempotency key, if any. Raises InputError if it had a different body."""
    with engine.connect() as db:
        job = jobs.find_by_idempotency_key(db, idempotency_key)
    if job is None:
        return None
    if job["request_hash"] != request_hash:
        raise InputError(f"Idempotency-Key: job {job['id']!r} used it with another body; choose a new key")
    return dict(job)


def _add_job(settings: Settings, document: Any, **columns: str) -> dict[str, Any]:
    """Check a job's document, and store it with its network and any further `columns`."""
    check_queue_room(settings, 1)
    request = JobRequest.parse(document)
    check_search(settings, request.search)

    origin_id: str | None = None
    warnings: list[str] = []
    if request.start_from:
        continuation = continue_from(settings, request, request.start_from)
        request = continuation.request
        origin_id = continuation.origin_id
        warnings += continuation.warnings
    warnings += build_checked_model(settings, request, request.search).warnings

    network = prepare_network(settings, request, origin_id)
    row = jobs.job_row(request, network_id=network.id, warnings=warnings + network.warnings, **columns)
    packed_problem = jobs.pack_problem(request.problem)
    with networks.network_transaction(connect(settings.store_url)) as db:
        if network.new_row:
            networks.add_network(db, network.new_row)
        return dict(jobs.add_job(db, row, packed_problem))


@dataclass(frozen=True)
class JobNetwork:
    """The network that a new job will refer to."""

    id: str | None
    """The network's id, or None if the job's problem has no network."""
    new_row: NewRow | None
    """The row to insert together with the job, if the network is not stored yet."""
    warnings: list[str]
    """The warnings about a network that is not stored yet, which the job repeats."""


def prepare_network(settings: Settings, request: ProblemRequest, origin_id: str | None = None) -> JobNetwork:
    """Work out which network a request's jobs refer to, and build its row if the request has it inline.

    `origin_id` names the stored network that an inline one was derived from by carrying out plans.
    """
    if request.network is None:
        return JobNetwork(id=request.network_id, new_row=None, warnings=[])
    if origin_id:
        with connect(settings.store_url).connect() as db:
            row = derived_network_row(db, request.network, origin_id)
    else:
        row = networks.network_row(request.network)
    return JobNetwork(id=row["id"], new_row=row, warnings=request.network.warnings())
