"""Reaching a graph: the adapters, and the cache, budget and log around them."""
