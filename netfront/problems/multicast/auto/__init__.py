"""Netfront's own search for multicast: a Steiner-tree search for the cheap end, and annealing for the rest.

The two take turns (`schedule`). The `cheap_end` builds trees from shortest paths (`steiner`), improves them
by `exchanges`, and recombines the best. Where many links cost the same, it also walks along `plateaus`, by
exchanges of equal cost and by `swaps` of nodes. The annealing works under random weights and ceilings: a move
cuts the tree in a few nearby places (`cutting`), and joins each part back by the path that suits those
weights best (`reconnection`); or it takes a branch from a neighbour on the front (`borrowing`).
"""

from netfront.problems.multicast.auto.schedule import search

__all__ = ["search"]
