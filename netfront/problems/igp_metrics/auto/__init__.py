"""Netfront's own search for metrics: greedy steps that add changes and revert them, again and again.

A step draws many metrics that would make or break a tie around the busiest channels. It tries each by the
difference that it makes to the flows (`trials`), and keeps the best (`steps`, `descent`). It judges by a soft
maximum of the utilisations, or by a soft excess (`aims`, `penalty`, `excess`). A metric is tried only under
the few failures that decide some channel's highest flow, and all other failures are checked after the step
(`critical_failures`).

An episode takes a plan of the front, reverts a few of its links, adds more changes than it took away, and
then reverts the least useful ones again (`episodes`). Between episodes, the same moves are annealed, for as
much of the time as that earns (`walks`, `walker`, `schedule`).
"""

from netfront.problems.igp_metrics.auto.schedule import search

__all__ = ["search"]
