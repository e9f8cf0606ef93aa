"""Multicast: one tree from a source to a group."""
