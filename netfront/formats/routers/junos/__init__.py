"""Readers for the output of Junos."""
