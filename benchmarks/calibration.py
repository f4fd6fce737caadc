"""How often a result breaks a promise, on graphs whose optimum is known.

    python -m benchmarks.calibration [SEEDS] [auto | named]

A run is wrong if the optimum or the largest matching lies outside its bounds, or if it claims the
guarantee and breaks it. A low confidence makes wrong runs frequent enough to count.
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

from benchmarks.measuring import real_graph, real_graph_names, table
from tests.support.engine import run_estimate
from tests.support.known_graphs import HARD, HURTFUL, Known, path

CONFIDENCE, EPSILON = 0.8, 0.2
REQUESTS: list[dict[str, Any]] = [
    {"algorithm": "auto"},
    {"algorithm": "greedy"},
    {"algorithm": "greedy_eager"},
    {"algorithm": "max_degree"},
    {"algorithm": "average_degree"},
    {"algorithm": "vertex_pair"},
    {"algorithm": "edge_sampling"},
    {"algorithm": "full_scan"},
    {"relative_error": 0.3, "budget": {"queries": 20_000}},
    {"budget": {"queries": 6000}, "epsilon": 0.02, "reused": True},
    {"target_ratio": 2.5, "epsilon": 0.1},
    {"budget": {"queries": 1000}, "epsilon": 0.02},
    {"budget": {"requests": 8}, "epsilon": 0.1},
    {"budget": {"round_trips": 12}, "epsilon": 0.1},
    {"budget": {"seconds": 0.03}, "epsilon": 0.02},
]
# These cost n, or the square of the degree, for each sample: they get the smaller real graphs.
COSTLY = {"vertex_pair": 120, "full_scan": 120, "edge_sampling": 1200}
GRAPHS = HARD | {"long path": lambda: path(1200)} | HURTFUL


def graph_for(request: dict[str, Any], name: str) -> Known:
    known = GRAPHS[name]() if name in GRAPHS else real_graph(name)
    if name == "long path" and request.get("algorithm") == "vertex_pair":
        known = path(120)
    vertices = COSTLY.get(request.get("algorithm", "auto"), 10**9)
    return known.times(max(1, vertices // known.graph.vertices))


def tally(request: dict[str, Any], name: str, seeds: range) -> Counter[str]:
    known, fields = graph_for(request, name), {"epsilon": EPSILON, **request}
    counts, reused = Counter(runs=len(seeds)), fields.pop("reused", False)
    for seed in seeds:
        job = partial(run_estimate, known.backend(), seed=seed, confidence=CONFIDENCE, **fields)
        result = job(earlier=job() if reused else None).result
        counts["wrong"] += bool(known.broken_promises(result, fields["epsilon"]))
        counts["unproved"] += not result.guarantee_met
    return counts


def main(seeds: int, auto: bool) -> None:
    graphs = [name for name in GRAPHS if auto or name not in HURTFUL]
    requests = [each for each in REQUESTS if (each.get("algorithm", "auto") == "auto") == auto]
    large = real_graph_names()
    small = [name for name in real_graph_names("formats") if real_graph(name).vertices < 320]
    print(f"At most {1 - CONFIDENCE:.0%} may be wrong. ε = {EPSILON} unless given.\n")

    def row(request: dict[str, Any]) -> list[Any]:
        real = small if request.get("algorithm") in COSTLY else large
        share = -(-seeds // max(len(real), 1))
        hard = [pool.submit(tally, request, name, range(seeds)) for name in graphs]
        others = [
            pool.submit(tally, request, name, range(i * share, (i + 1) * share))
            for i, name in enumerate(real)
        ]
        counts = dict(zip(graphs, (future.result() for future in hard), strict=True))
        if others:
            counts["real"] = sum((future.result() for future in others), Counter())
        total = sum(counts.values(), Counter())
        label = ", ".join(
            f"`{v}`" if k == "algorithm" else f"`{k}: {v}`" for k, v in request.items()
        )
        rates = [f"{each['wrong'] / each['runs']:.1%}" for each in counts.values()]
        return [label, *rates, f"{total['unproved'] / total['runs']:.1%}"]

    with ProcessPoolExecutor() as pool:
        header = ["request", *graphs, *(["real graphs"] if large else []), "`guarantee_met` false"]
        table(header, map(row, requests))


if __name__ == "__main__":
    for part in sys.argv[2:] or ["auto", "named"]:
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 200, auto=part == "auto")
