"""Netfront: the best trade-offs between cost, delay and congestion, each a complete plan.

The names below are the library's public interface. Everything else may change.
"""

from netfront.client import Client, ServiceError
from netfront.core.documents import InputError
from netfront.core.network import Network
from netfront.estimate import estimate_traffic
from netfront.evaluate import evaluate
from netfront.formats.exports.graphs import to_networkx
from netfront.formats.pipeline.reading import Imported, from_networkx, read_files
from netfront.model.front import Front, Progress, Solution
from netfront.search.options import Search
from netfront.simulate import simulate
from netfront.solve import solve

__all__ = [
    "Client",
    "Front",
    "Imported",
    "InputError",
    "Network",
    "Progress",
    "Search",
    "ServiceError",
    "Solution",
    "estimate_traffic",
    "evaluate",
    "from_networkx",
    "read_files",
    "simulate",
    "solve",
    "to_networkx",
]
