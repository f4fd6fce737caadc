"""Graphs in Redis, on one server or a cluster."""
