"""The list of problems. A new one needs its folder and a line here."""

import functools
import operator
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from netfront.documents import InputError, brief
from netfront.network import Network
from netfront.problems.base import Model, Problem
from netfront.problems.database.model import DatabaseModel
from netfront.problems.multicast.model import MulticastModel
from netfront.problems.pilot_power.model import PilotPowerModel
from netfront.problems.routing.model import RoutingModel
from netfront.problems.topology.model import TopologyModel

MODELS: dict[str, type[Model[Any]]] = {
    "routing": RoutingModel,
    "multicast": MulticastModel,
    "database": DatabaseModel,
    "pilot_power": PilotPowerModel,
    "topology": TopologyModel,
}

if TYPE_CHECKING:
    AnyProblem = Problem
else:
    _schemas = functools.reduce(operator.or_, (model.schema for model in MODELS.values()))
    AnyProblem = Annotated[_schemas, Field(discriminator="type")]


def build_model(network: Network | None, problem: Problem) -> Model[Any]:
    return type(problem).model_class(network, problem)


def model_named(name: str) -> type[Model[Any]]:
    if name not in MODELS:
        raise InputError(f"unknown problem {brief(name)}; choose from {', '.join(MODELS)}")
    return MODELS[name]
