"""The input of a routing job, and the form of its plans."""

from typing import Literal, get_args

from netfront.core.documents import Amount, Document, Id, Positive
from netfront.model.problem import TrafficProblem

Objective = Literal[
    "overload", "cost", "target_excess", "max_utilization", "mean_delay", "max_delay", "changes"
]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)


class Routing(TrafficProblem):
    """One path for each demand."""

    type: Literal["routing"]
    objectives: tuple[Objective, ...] = ("overload", "cost", "target_excess")
    target_utilization: Amount = 0.5
    """Traffic above this share of a channel's capacity counts towards `target_excess`."""
    utilization_limit: Positive | None = 1.0
    """A plan that loads a channel beyond this share of its capacity is infeasible. Null sets no limit."""


class RoutingPlan(Document):
    """A routing, as the API writes it."""

    paths: dict[Id, list[Id]]
    """For each demand id, the ids of the links on its path, in order from its source."""
