"""Simulating a network as it is. Nothing is stored."""

from functools import partial
from typing import TypeVar

import pydantic_core

from app.services.limits import check_simulation, collect_within_time_limit, parse_within_limits
from app.services.references import resolve_references
from app.services.request_documents import NetworkRequest
from app.settings import Settings
from netfront import InputError, Network
from netfront.forwarding.reports.snapshots import SnapshotQuery
from netfront.forwarding.scenarios.conditions import Conditions
from netfront.forwarding.scenarios.size import SimulationSize
from netfront.simulate import Simulation, run_simulation, take_snapshot


class SimulationRequest(Simulation, NetworkRequest):
    """A network, its traffic, and the failures and maintenance to simulate."""


class SnapshotRequest(SnapshotQuery, Conditions, NetworkRequest):
    """A network, its traffic, and the scenario, link or pair of nodes to look at."""


RequestT = TypeVar("RequestT", SimulationRequest, SnapshotRequest)


def simulate_request(settings: Settings, body: bytes) -> bytes:
    """Run the simulation that a `SimulationRequest` asks for, and return its result as JSON."""
    request = SimulationRequest.parse(parse_within_limits(settings, body))
    network, request = _resolve_and_check(settings, request)
    collect_failures = partial(collect_within_time_limit, settings)
    return pydantic_core.to_json(run_simulation(network, request, collect_failures))


def snapshot_request(settings: Settings, body: bytes) -> bytes:
    """Take the snapshot that a `SnapshotRequest` asks for, and return it as JSON."""
    request = SnapshotRequest.parse(parse_within_limits(settings, body))
    network, request = _resolve_and_check(settings, request)
    # The request is both the conditions to simulate and the query about them.
    return pydantic_core.to_json(take_snapshot(network, request, request))


def _resolve_and_check(settings: Settings, request: RequestT) -> tuple[Network, RequestT]:
    """Return the request's network, and the request with its demands inline. Refuse one that is too large."""
    network, request = resolve_references(settings, request, request)
    if network is None:
        raise InputError("a simulation needs a network; give network or network_id")
    tries_every_failure = isinstance(request, SimulationRequest)
    check_simulation(settings, SimulationSize.of(network, request, tries_every_failure))
    return network, request
