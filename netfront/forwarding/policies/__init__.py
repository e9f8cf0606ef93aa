"""Segment-routing policies: their waypoints, and the segments that traffic takes if one has no path."""
