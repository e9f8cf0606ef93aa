"""A file for each published algorithm, what they share, and their registry."""
