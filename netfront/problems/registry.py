"""The list of problems. A new one needs its folder and a line here."""

import functools
import operator
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from netfront.network import Network
from netfront.problems.base import Model, Problem
from netfront.problems.database.model import DatabaseModel
from netfront.problems.multicast.model import MulticastModel
from netfront.problems.routing.model import RoutingModel

MODELS: dict[str, type[Model[Any]]] = {
    "routing": RoutingModel,
    "multicast": MulticastModel,
    "database": DatabaseModel,
}

if TYPE_CHECKING:
    AnyProblem = Problem
else:
    _schemas = functools.reduce(operator.or_, (model.schema for model in MODELS.values()))
    AnyProblem = Annotated[_schemas, Field(discriminator="type")]


def build_model(network: Network | None, problem: Problem) -> Model[Any]:
    return problem.model_class(network, problem)
