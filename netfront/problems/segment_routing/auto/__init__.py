"""Netfront's own search for segment routing: channels bid for relief, and each policy costs a fee.

Under a ceiling on utilisation, each channel has a price that rises until its flow fits (`prices`). In a
sweep, every pair that might gain looks up its best edits in a table of path prices (`edits`). It checks the
most promising ones exactly, and takes the best if that outweighs the fee (`responses`, `sweeps`).

Each round first descends to the least peak. Then it raises the ceiling step by step and lowers it again,
which traces the front (`peak_rounds`). Only the critical scenarios, which decide some channel's peak, follow
each edit. The others catch up when a plan is offered to the front.

For an excess, the pairs respond in the same way, but pay for the excess itself (`excess`, `excess_prices`).
What that is worth in fees rises and falls, which traces the front (`excess_rounds`).
"""

from netfront.problems.segment_routing.auto.schedule import search

__all__ = ["search"]
