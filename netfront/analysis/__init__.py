"""Comparing algorithms by the fronts that they find in several runs each."""
