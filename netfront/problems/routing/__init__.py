"""Routing: one path for each demand."""
