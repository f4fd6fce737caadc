"""Rules on rows, and a table in memory that finds its conflicts on demand: see `backend.py`."""
