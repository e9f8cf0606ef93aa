"""Netfront's own search for routing: Lagrangian relaxation, swept along the front.

The search works in `rounds` of growing effort. Each round first lowers the `peak` utilisation. It then solves
a series of `subproblems`, which put weights on the objectives that are sums and ceilings on those that are
maxima. The `solver` starts each subproblem from the plan that the last one ended with. Demands take turns to
choose among their `candidates` (`negotiation`), while the channels' prices adjust (`pricing`). Last, Pareto
`local_search` fills the gaps in the front.
"""

from netfront.problems.routing.auto.rounds import search

__all__ = ["search"]
