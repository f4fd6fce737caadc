"""Graph files into the store: `read.py` reads one, `catalog.py` keeps what was read."""
