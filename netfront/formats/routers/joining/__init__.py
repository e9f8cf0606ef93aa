"""Turning the one-way adjacencies of a link-state database into nodes and links. `steps` has the order."""
