"""Sending traffic along next hops, which gives the flow on every channel."""
