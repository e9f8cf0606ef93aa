"""The order in which to load a plan's changes, so that the worst step is as good as it can be."""
