"""Netfront's own search for capacity: exact for any one set of new links, and a local search over those sets.

With the new links fixed, the flows are fixed. Widening the busiest link by its cheapest step, again and
again, then passes through the cheapest plan for every ceiling on a peak (`staircase`). An excess is a sum
over the links, so its front is a knapsack's (`knapsack`, `excess_front`). With no new link on offer, that
is the whole answer. Otherwise the search takes the set behind some plan of the front, and adds, drops or
swaps a link, trying first those that came nearest to paying off before (`link_sets`). It ends once it has
seen them all.
"""

from netfront.problems.capacity.auto.link_sets import search

__all__ = ["search"]
