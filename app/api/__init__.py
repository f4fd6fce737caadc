"""The HTTP service: thin routes over the jobs and the uploaded graphs."""
