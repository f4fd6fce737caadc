"""What a job leaves for one that reuses it, so that the betting can go on where it stopped."""

from pydantic import BaseModel


class Evidence(BaseModel):
    format: int = 1
    generation: int
    """How many jobs have bet so far. Each makes draws of its own."""
    bounds: list[float]
    wealth: list[list[float]]
    invested: list[dict[str, int]]
    undecided: float
