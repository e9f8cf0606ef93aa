"""The request bodies that only the service has, because they can refer to what is stored."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from netfront import InputError, Network
from netfront.core.documents import Document, Id, Name, Whole
from netfront.job import Job
from netfront.problems.registry import AnyProblem


class NetworkRequest(Document):
    """A request that brings its network, or names a stored one."""

    network: Network | None = None
    network_id: Id | None = None
    """The id of a stored network, in place of `network`."""

    @model_validator(mode="after")
    def _check_network(self) -> Self:
        if self.network and self.network_id:
            raise InputError("give either network or network_id, not both")
        return self


class ProblemRequest(NetworkRequest):
    """A request with a problem, and the network that the problem is on."""

    problem: AnyProblem


class Renaming(Document):
    """A new name for a network or a job."""

    name: Name | None


class StoredSolution(Document):
    """A reference to a stored plan: its job, and its index in that job's front."""

    job_id: Id
    index: Annotated[Whole, Field(lt=2**31)]


class JobRequest(ProblemRequest, Job):
    """A job, whose network and traffic may be stored ones."""

    start_from: StoredSolution | None = None
    """An earlier plan to take as the starting point. Its parts are matched to this job's by their ids.

    A job that names no network takes the network of that plan's job.
    """
