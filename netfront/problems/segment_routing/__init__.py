"""Segment routing: the fewest policies that bring the peak down."""
