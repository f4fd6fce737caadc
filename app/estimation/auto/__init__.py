"""`auto`: bet against wrong values of the optimum, on whichever oracle pays best.

docs/gains.md explains the method, and proves that its bounds hold.
"""
