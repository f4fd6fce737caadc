"""What a job leaves for one that reuses it, so that the betting can go on where it stopped."""

from typing import Literal

from pydantic import BaseModel


class Evidence(BaseModel):
    format: Literal[1] = 1
    generation: int
    """How many jobs have bet so far. Each makes draws of its own."""
    bounds: list[float]
    """This and the lists below have an entry for each side."""
    undecided: float
    wealth: list[list[float]]
    invested: list[dict[str, int]]
