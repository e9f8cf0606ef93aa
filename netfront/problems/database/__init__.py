"""Distributed databases: one server for each client."""
