"""ETags for what never changes. The tag comes from the address, so a 304 costs no work."""

import hashlib
from importlib.metadata import version
from typing import Annotated

from fastapi import Depends, HTTPException, Request

from app.api.context import Context, Key
from app.store import jobs, networks
from app.store.tables import Status

_RELEASE = version("netfront")  # a later one may give the same thing in more detail


def _validators(request: Request) -> dict[str, str]:
    """The headers that let a client keep this answer. Raises a 304 if it has it already."""
    address = repr((_RELEASE, request.scope["path"], request.scope["query_string"]))
    tag = f'"{hashlib.sha256(address.encode()).hexdigest()[:32]}"'
    headers = {"ETag": tag, "Cache-Control": "private, no-cache"}
    if tag in request.headers.get("if-none-match", ""):
        raise HTTPException(304, headers=headers)
    return headers


def _of_network(network_id: Key, request: Request, service: Context) -> dict[str, str]:
    with service.engine.connect() as db:
        networks.require_network(db, network_id)
    return _validators(request)


def _of_traffic(traffic_id: Key, request: Request, service: Context) -> dict[str, str]:
    with service.engine.connect() as db:
        networks.require_traffic(db, traffic_id)
    return _validators(request)


def _of_results(job_id: Key, request: Request, service: Context) -> dict[str, str]:
    with service.engine.connect() as db:
        has_ended = Status(jobs.get_job(db, job_id)["status"]).is_final
    return _validators(request) if has_ended else {}


NetworkHeaders = Annotated[dict[str, str], Depends(_of_network)]
TrafficHeaders = Annotated[dict[str, str], Depends(_of_traffic)]
ResultHeaders = Annotated[dict[str, str], Depends(_of_results)]
