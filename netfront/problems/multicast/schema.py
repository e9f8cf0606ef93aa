"""What a multicast job says."""

from typing import Literal, get_args

from pydantic import Field

from netfront.core.documents import Id, Positive
from netfront.model.problem import Problem

Objective = Literal["cost", "max_delay", "max_utilization", "mean_delay", "link_count"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)


class Multicast(Problem):
    """One tree from a source to a group."""

    type: Literal["multicast"]
    objectives: tuple[Objective, ...] = ("cost", "max_delay", "max_utilization", "mean_delay")
    source: Id
    destinations: list[Id] = Field(min_length=1, fail_fast=True)
    bandwidth: Positive
    """Mbit/s, carried once on each link of the tree."""
    max_delay: Positive | None = None
    """The longest delay that any destination may have, in ms."""
