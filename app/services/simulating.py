"""Simulating a network as it is. Nothing is stored."""

from functools import partial

import pydantic_core

from app.services.intake import OnNetwork, counted, fetched
from app.services.limits import check_simulation, within_time
from app.settings import Settings
from netfront import InputError
from netfront.forwarding.conditions import Conditions
from netfront.forwarding.scenarios import Extent
from netfront.simulate import run_simulation


class SimulationRequest(Conditions, OnNetwork):
    """A network, its traffic, and what may happen to it."""


def simulate_request(settings: Settings, body: bytes) -> bytes:
    request = SimulationRequest.parse(counted(settings, body))
    network, conditions = fetched(settings, request, request)
    if network is None:
        raise InputError("a simulation needs a network; give network or network_id")
    check_simulation(settings, Extent.of(network, conditions, with_failures=True))
    return pydantic_core.to_json(run_simulation(network, conditions, partial(within_time, settings)))
