"""The conflicts of a table that is in a file or a data frame. Start at `table.py`."""
