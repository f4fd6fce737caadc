"""The service behind the routes: the queue of jobs, and the workers that run them."""
