"""A job as one document, which is the form in which `netfront solve` reads it."""

from netfront.core.documents import Document, Name
from netfront.core.network import Network
from netfront.problems.registry import AnyProblem
from netfront.search.options import Search


class Job(Document):
    """A network, what to plan on it, and how to search."""

    name: Name | None = None
    network: Network | None = None
    problem: AnyProblem
    search: Search = Search()
