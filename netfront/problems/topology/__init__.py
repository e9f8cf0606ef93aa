"""Topology design: a spanning tree out of candidate links."""
