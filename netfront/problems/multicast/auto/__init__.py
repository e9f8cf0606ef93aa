"""Netfront's own search for multicast: annealing on key paths and key nodes.

It starts from the fastest tree, and from the fastest among the least utilised. Then it anneals under
random weights and ceilings. A move cuts the tree in a few nearby places (`cutting`), and joins each
orphaned part back by the path that suits those weights best (`reconnection`).
"""

from netfront.problems.multicast.auto.cutting import search

__all__ = ["search"]
