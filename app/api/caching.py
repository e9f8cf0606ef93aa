"""ETags for resources that never change.

A tag is computed from the request's address and not from the answer, so a 304 spares the work of building it.
"""

import hashlib
from importlib.metadata import version
from typing import Annotated

from fastapi import Depends, HTTPException, Request

from app.api.context import CurrentService, SafeString
from app.store import jobs, networks
from app.store.tables import Status

_RELEASE = version("netfront")
"""The release is part of every tag, because a later release may describe the same resource in more detail."""
_TAG_LENGTH = 32


def _cache_headers(request: Request) -> dict[str, str]:
    """Return the headers that let a client cache the answer. Raises a 304 if the client has it already."""
    address = repr((_RELEASE, request.scope["path"], request.scope["query_string"]))
    digest = hashlib.sha256(address.encode()).hexdigest()
    tag = f'"{digest[:_TAG_LENGTH]}"'
    headers = {"ETag": tag, "Cache-Control": "private, no-cache"}
    if tag in request.headers.get("if-none-match", ""):
        raise HTTPException(304, headers=headers)
    return headers


def _network_headers(network_id: SafeString, request: Request, service: CurrentService) -> dict[str, str]:
    with service.engine.connect() as db:
        networks.require_network(db, network_id)
    return _cache_headers(request)


def _traffic_headers(traffic_id: SafeString, request: Request, service: CurrentService) -> dict[str, str]:
    with service.engine.connect() as db:
        networks.require_traffic(db, traffic_id)
    return _cache_headers(request)


def _result_headers(job_id: SafeString, request: Request, service: CurrentService) -> dict[str, str]:
    """Return the cache headers for a job's results, or none while the job may still change them."""
    with service.engine.connect() as db:
        has_ended = Status(jobs.get_job(db, job_id)["status"]).is_final
    return _cache_headers(request) if has_ended else {}


# A route that takes one of these answers 404 for an unknown id, and 304 if the client's copy is current.
NetworkHeaders = Annotated[dict[str, str], Depends(_network_headers)]
TrafficHeaders = Annotated[dict[str, str], Depends(_traffic_headers)]
ResultHeaders = Annotated[dict[str, str], Depends(_result_headers)]
