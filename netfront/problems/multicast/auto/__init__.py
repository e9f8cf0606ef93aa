"""Netfront's own search for multicast trees.

Two searches take turns, in the order that `schedule` sets.

A Steiner-tree search (`cheapest_tree`) seeks the tree with the least cost, or the fewest links. It builds
trees from shortest paths (`steiner`), improves them by local search (`exchanges`), and recombines the best.
Where many links cost the same, it also moves among trees of equal cost (`plateaus`, `swaps`).

Simulated annealing fills in the rest of the front, under random weights and ceilings on the objectives. Most
of its moves cut the tree in a few nearby places (`cutting`), and join each part back by the path that suits
those weights best (`reconnection`). The others copy a branch from a similar tree of the front (`borrowing`).
"""

from netfront.problems.multicast.auto.schedule import search

__all__ = ["search"]
