"""The decimals that reports keep.

A flow that is found by difference ends in rounding noise, which would show as traffic on an idle channel.
"""

FLOW_DECIMALS = 9
"""The decimals of a flow in Mbit/s."""
UTILIZATION_DECIMALS = 12
