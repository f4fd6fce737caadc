"""Bounds on the minimum vertex cover of a graph that is too big or too remote to read."""

__version__ = "0.1.0"
