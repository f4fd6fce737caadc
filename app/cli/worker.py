"""`coverprobe worker`."""


def worker() -> None:
    """Run jobs from the service's queue. Start any number, on any number of machines."""
    from app.bootstrap import run_worker
    from app.settings import load_settings

    run_worker(load_settings())
