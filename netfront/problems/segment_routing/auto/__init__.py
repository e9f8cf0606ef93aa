"""Netfront's own search for segment routing: channels bid for relief, and each policy costs a fee.

Under a ceiling on utilisation, each channel has a price that rises until its flow fits (`prices`). In a
sweep, every pair that might gain looks up its best edits in a table of path prices, checks the most promising
exactly, and takes the best if that outweighs the fee (`responses`, `sweeps`). Each round first descends to
the least peak, and then raises the ceiling step by step and lowers it again, which traces the front
(`schedule`). Only the scenarios that decide some channel's peak are in that loop; the others catch up when a
plan is offered to the front.
"""

from netfront.problems.segment_routing.auto.schedule import search

__all__ = ["search"]
