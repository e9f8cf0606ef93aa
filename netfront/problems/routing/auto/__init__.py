"""Netfront's own search for routing: Lagrangian relaxation, swept along the front.

It works in `rounds` of growing effort. Each first lowers the peak utilisation, and then solves a row of
subproblems that weigh the summed objectives and put ceilings on the maxima, each starting where the last
ended. To solve one, demands take turns to choose among their `candidates` (`negotiation`), while the
channels' prices adjust (`pricing`). Pareto `local_search` then fills the gaps in the front.
"""

from netfront.problems.routing.auto.rounds import search

__all__ = ["search"]
