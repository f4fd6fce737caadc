"""Jobs: their records, the queue that they wait in, and the worker that runs them."""
