"""The mathematics: ranks, oracles and views of a graph. Nothing here does I/O."""
