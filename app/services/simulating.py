"""Simulating a network as it is. Nothing is stored."""

from functools import partial
from typing import TypeVar

import pydantic_core

from app.services.intake import OnNetwork, fetched, parse_within_limits
from app.services.limits import check_simulation, within_time
from app.settings import Settings
from netfront import InputError, Network
from netfront.forwarding.reports.snapshots import SnapshotQuery
from netfront.forwarding.scenarios.conditions import Conditions
from netfront.forwarding.scenarios.size import SimulationSize
from netfront.simulate import Simulation, run_simulation, take_snapshot


class SimulationRequest(Simulation, OnNetwork):
    """A network, its traffic, and what may happen to it."""


class SnapshotRequest(SnapshotQuery, Conditions, OnNetwork):
    """A network, its traffic, and what to look at."""


Request = TypeVar("Request", SimulationRequest, SnapshotRequest)


def simulate_request(settings: Settings, body: bytes) -> bytes:
    network, request = _checked(settings, SimulationRequest.parse(parse_within_limits(settings, body)))
    return pydantic_core.to_json(run_simulation(network, request, partial(within_time, settings)))


def snapshot_request(settings: Settings, body: bytes) -> bytes:
    network, request = _checked(settings, SnapshotRequest.parse(parse_within_limits(settings, body)))
    return pydantic_core.to_json(take_snapshot(network, request, request))


def _checked(settings: Settings, request: Request) -> tuple[Network, Request]:
    network, request = fetched(settings, request, request)
    if network is None:
        raise InputError("a simulation needs a network; give network or network_id")
    check_simulation(settings, SimulationSize.of(network, request, isinstance(request, SimulationRequest)))
    return network, request
