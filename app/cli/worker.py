"""`coverprobe worker`."""


def worker() -> None:
    """Run jobs from the service's queue. Start any number, on any number of machines."""
    from ..runtime.settings import load_settings
    from ..service.bootstrap import run_worker

    run_worker(load_settings())
