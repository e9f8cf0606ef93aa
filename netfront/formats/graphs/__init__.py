"""Readers of graph files: GML, GraphML, DOT, SNDlib, REPETITA, SteinLib and JSON."""
