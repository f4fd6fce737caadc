"""A job, wherever it runs: its record, its runner, its export and its answer in words."""
