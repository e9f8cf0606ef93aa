"""The input of a multicast job."""

from typing import Literal, get_args

from pydantic import Field

from netfront.core.documents import Id, Positive
from netfront.model.problem import Problem

Objective = Literal["cost", "max_delay", "max_utilization", "mean_delay", "link_count"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)


class Multicast(Problem):
    """Choose one tree that carries a stream from a source to a group of destinations."""

    type: Literal["multicast"]
    objectives: tuple[Objective, ...] = ("cost", "max_delay", "max_utilization", "mean_delay")
    source: Id
    destinations: list[Id] = Field(min_length=1, fail_fast=True)
    bandwidth: Positive
    """The stream's rate in Mbit/s. Each link of the tree carries it once."""
    max_delay: Positive | None = None
    """The longest delay that any destination may have, in ms."""
