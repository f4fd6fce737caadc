"""The coverage of the stopping rule alone: the real tally, fed by a coin in place of an oracle.

    python -m benchmarks.stopping_rule [RUNS]

A run counts as wrong if the share lies outside the bounds at any time. The coin is as unkind as a
graph can be: misses finish at once, and hits a few rounds later.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks.measuring import table
from coverprobe.access.backend import GraphInfo
from coverprobe.estimation.options import Options
from coverprobe.estimation.pace import Pace
from coverprobe.estimation.tally import YES_OR_NO, Tally

SHARES = [0, 0.001, 0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 0.999, 1]
EPSILON, ERROR = 0.05, 0.05


def one_run(share: float, pace: Pace, random: np.random.Generator) -> tuple[bool, int]:
    tally = Tally(YES_OR_NO, EPSILON, pace.interval(EPSILON, (ERROR / 2, ERROR / 2)))
    drawn, late = 0, []
    while not tally.done:
        wanted = tally.sizes[tally.goal]
        new = list(enumerate((random.random(wanted - drawn) < share).tolist(), drawn))
        finished = late + [sample for sample in new if not sample[1]]
        drawn, late = wanted, [sample for sample in new if sample[1]]
        if finished:
            tally.record(finished)
            tally.update(drawn)
    tally.close(drawn)  # bounds only narrow, so the last are wrong if any were
    return not tally.lower <= share <= tally.upper, drawn


def row(runs: int, share: float) -> list[str | int]:
    cells: list[str | int] = [f"{share:g}"]
    for options in (Options(), Options(target_ratio=1)):
        pace, random = Pace.of(options, GraphInfo(1)), np.random.default_rng(int(share * 1000))
        wrong, samples = np.mean([one_run(share, pace, random) for _ in range(runs)], axis=0)
        cells += [f"{wrong:.1%}", int(samples)]
    return cells


if __name__ == "__main__":
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
    print(f"{runs:,} runs a cell, ε = {EPSILON}; at most {ERROR:.0%} may be wrong.\n")
    with ProcessPoolExecutor() as pool:
        header = ["share", "wrong", "samples", "wrong, planned for early stops", "samples"]
        table(header, pool.map(partial(row, runs), SHARES))
