"""Graphs as nested lists and dicts: from JSON, from printed Python, or from Python itself."""
