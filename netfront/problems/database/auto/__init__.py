"""Netfront's own search for databases: annealing on ejection chains and on the set of servers.

It starts from today's servers, and from each client on its nearest. Then it anneals under random weights
and ceilings. A small move pushes clients along a chain (`reassignment`). A large one opens, closes or
replaces a server, and lets all clients choose again, each paying for the delay that it causes others
(`balancing`). Where servers have few clients, another gets as many as it can within `deadlines`.
When the front stops changing, the annealing gets hotter.
"""

from netfront.problems.database.auto.reassignment import search

__all__ = ["search"]
