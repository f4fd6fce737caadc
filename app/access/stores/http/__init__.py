"""Graphs behind HTTP: the neighbour-query protocol, or any JSON API through a mapping."""
