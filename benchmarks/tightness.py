"""How close the bounds are, and how many queries and round trips they take."""

from statistics import median

from benchmarks.measuring import (
    figure,
    generated,
    medians,
    real_graph,
    real_graph_names,
    save,
    table,
)
from coverprobe.access.memory import MemoryBackend

GENERATED = [
    ("power-law-1M", {}),
    ("power-law-1M", {"minimize": "queries"}),
    ("power-law-1M", {"target_ratio": 2, "epsilon": 0.01}),
    ("power-law-1M", {"budget": {"queries": 20_000}}),
    ("power-law-1M", {"algorithm": "greedy"}),
    ("power-law-1M", {"algorithm": "greedy", "minimize": "queries"}),
    ("uniform-1M", {}),
    ("uniform-1M", {"algorithm": "greedy"}),
    ("uniform-200k", {}),
    ("uniform-200k", {"algorithm": "greedy"}),
]


def on_real_graph(name: str) -> list[float]:
    """Where the optimum is a range, each bound is held against the end that flatters it least."""
    known = real_graph(name).times(1000)
    least, most = known.cover * known.copies, (known.cover_at_most or known.cover) * known.copies
    auto, greedy = (medians(known.backend(), epsilon=0.02, algorithm=a) for a in ("auto", "greedy"))
    ratios = [x for m in (auto, greedy) for x in (m.lower_bound / most, m.estimate / least)]
    return [*ratios, auto.queries, auto.round_trips, auto.queries / greedy.queries]


def plot(rows: dict[str, list[float]]) -> None:
    drawing, axes = figure(1, 1, (7.5, 3.6))
    for y, row in enumerate(rows.values()):
        axes.hlines(y, row[2], row[3], color="#c9ced6", lw=11, label=None if y else "greedy")
        axes.hlines(y, row[0], row[1], color="#1f5fbf", lw=5, label=None if y else "auto")
    axes.axvline(1, color="black", lw=0.8)
    axes.set_yticks(range(len(rows)), list(rows))
    axes.invert_yaxis()
    axes.set_xlabel("from lower_bound to estimate, as multiples of the optimum")
    axes.legend(frameon=False, loc="upper right")
    save(drawing, "tightness.png")


def main() -> None:
    columns = ["estimate", "lower_bound", "samples", "queries", "round trips"]
    rows = (
        [name, ", ".join(f"`{k}: {v}`" for k, v in fields.items()) or "defaults"]
        + [int(x) for x in medians(MemoryBackend(generated(name)), **fields)]
        for name, fields in GENERATED
    )
    table(["graph", "request", *columns], rows)
    if real := {name.split(".")[0]: on_real_graph(name) for name in real_graph_names()}:
        middle = [median(column) for column in zip(*real.values(), strict=True)]
        bounds = [f"`{a}` {bound}" for a in ("auto", "greedy") for bound in ("lower", "upper")]
        header = ["graph", *bounds, "`auto` queries", "round trips", "× `greedy`'s queries"]
        table(header, [[name, *row] for name, row in (real | {"**median**": middle}).items()])
        plot(real)
        enron = real_graph("email-Enron.txt.gz").times(30_000)
        print(f"email-Enron as 30,000 copies: the optimum is {enron.cover * enron.copies:,}.\n")
        rows = (
            [f"`{a}`", *map(int, medians(enron.backend(), algorithm=a))] for a in ("auto", "greedy")
        )
        table(["algorithm", *columns], rows)


if __name__ == "__main__":
    main()
