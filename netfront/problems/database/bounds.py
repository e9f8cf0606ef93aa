"""Proven lower bounds on the objectives of a database assignment."""

import numpy as np

from netfront.core.arrays import Floats
from netfront.problems.database.model import MS_PER_SECOND, DatabaseModel, nearest_rank
from netfront.problems.database.schema import PERCENTILES


def lower_bounds(model: DatabaseModel) -> dict[str, float]:
    """Return a lower bound on each delay objective, and on the number of servers used."""
    # Every active server applies every write, so only the rest of its capacity can serve reads.
    read_capacity = MS_PER_SECOND / model.service_ms - model.write_load
    delays = np.sort(_least_delays(model, read_capacity))
    bounds = {name: delays[nearest_rank(percent, len(delays))] for name, percent in PERCENTILES.items()}
    bounds["mean_delay"] = delays.mean()
    bounds["servers_used"] = _fewest_servers(read_capacity, model.read_rate.sum())
    return bounds


def _least_delays(model: DatabaseModel, read_capacity: Floats) -> Floats:
    """Return each client's delay if it had its best server to itself, and waited for no replica."""
    delays = np.full(len(model.read_rate), np.inf)
    for server, capacity in enumerate(read_capacity):
        spare_rate = capacity - model.read_rate
        response = np.full_like(delays, np.inf)
        np.divide(MS_PER_SECOND, spare_rate, out=response, where=capacity > model.read_rate)
        np.minimum(delays, model.trip[model.client_node, server] + response, out=delays)
    return delays


def _fewest_servers(read_capacity: Floats, total_reads: float) -> int:
    """Return how many of the largest servers it takes to carry all reads, or all servers if they cannot."""
    largest_first = np.sort(read_capacity.clip(0))[::-1]
    most_that_fall_short = int(np.count_nonzero(largest_first.cumsum() < total_reads))
    return min(most_that_fall_short + 1, len(read_capacity))
