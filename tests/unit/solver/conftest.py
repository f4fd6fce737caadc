import math

import pytest

from coverprobe.solver.loops import Work


@pytest.fixture
def compiled(monkeypatch):
    monkeypatch.setattr(Work, "interpreted", math.inf)


@pytest.fixture
def interpreted(monkeypatch):
    """Python checks every index, which compiled loops do not."""
    monkeypatch.setattr(Work, "interpreted", -math.inf)
