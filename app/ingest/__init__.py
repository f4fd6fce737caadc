"""From a file to a graph in memory. Start at `read.py`."""
