"""Readers for the output of Cisco routers."""
