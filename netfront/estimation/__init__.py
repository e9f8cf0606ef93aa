"""Estimating a traffic matrix for a network that has none: by a gravity model, or from measured loads."""
