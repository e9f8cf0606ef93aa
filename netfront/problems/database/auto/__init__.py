"""Netfront's own search for database assignment: annealing on ejection chains and on the set of servers.

The search starts from two plans: the current assignment, and every client on its nearest server. It then
anneals under random weights and ceilings, and gets hotter when the front stops changing. Its moves are:

- A small move sends one client to another server, where it may eject a second client, and so on
  (`reassignment`).
- A large move may open, close or replace a server, and then lets every client choose again, each paying for
  the delay that it causes others (`balancing`).
- A deadline move, for jobs with few clients on each server, brings as many clients as it can within a target
  delay (`deadlines`).
"""

from netfront.problems.database.auto.reassignment import search

__all__ = ["search"]
