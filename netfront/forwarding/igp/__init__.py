"""The rule for a next hop, and the shortest paths that follow from it.

This is the only package that compares distances. Everything else reads next hops, shares and their order.
"""
