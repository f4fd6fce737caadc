"""Fixtures that every kind of test may use. Each server's own are in `tests/support/`."""

from pathlib import Path

import pytest
from hypothesis import settings

pytest.register_assert_rewrite("tests.support")  # first, as these modules import one another
pytest_plugins = [
    f"tests.support.{module.stem}"
    for module in sorted((Path(__file__).parent / "support").glob("[a-z]*.py"))
]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_graphs():
    folder = Path(__file__).parents[2] / "shared" / "graphs"
    if not folder.is_dir():
        pytest.skip("the public graphs are not in ../shared/graphs")
    return folder
