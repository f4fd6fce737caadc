"""`auto`: bet against wrong values of the optimum, on whichever oracle pays best.

docs/gains.md explains the method, and proves that its bounds hold.

The bounds rest on gauges, draws, wave, wealth and book. Experience, menu, frontier, goal, planner,
pilot and strategy only decide how the queries are spent. Field and method run the two together.
"""
