"""Netfront's own search for metrics: greedy steps that add changes and revert them, again and again.

A step draws many metrics that would make or break a tie around the busiest channels. It tries each by the
difference that it makes to the flows, and keeps the best by a soft maximum of the utilisations (`steps`,
`descent`). A metric is tried only under the few failures that decide some channel's peak, and all other
failures are checked after the step (`critical_failures`).

An episode takes a plan of the front, reverts a few of its links, adds more changes than it took away, and
then reverts the least useful ones again (`episodes`).
"""

from netfront.problems.igp_metrics.auto.episodes import search

__all__ = ["search"]
