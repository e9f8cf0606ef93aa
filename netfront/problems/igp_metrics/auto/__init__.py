"""Netfront's own search for metrics: greedy steps up and down the front, again and again.

A step draws many metrics that would make or break a tie around the busiest channels, tries each on the
routers by its difference, and keeps the best by a soft maximum of the utilisations (`steps`, `descent`). Only
the few failures that decide some channel's peak are tried; the rest are checked after the step (`watching`).
An episode takes a plan of the front, reverts a few of its links, adds more changes than it took away, and
then reverts the least useful again (`episodes`).
"""

from netfront.problems.igp_metrics.auto.episodes import search

__all__ = ["search"]
