"""Readers for the output of FRR."""
