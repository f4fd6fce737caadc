"""`import coverprobe`."""

import asyncio
import itertools
import json
import pickle
import signal
import sqlite3
import threading
from contextlib import closing

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import coverprobe
from tests.support.terminal import finish, spawn

NAMES = {
    "from 0": lambda i: i,
    "from 1": lambda i: i + 1,
    "far apart": lambda i: (i - 9) * 10**20,
    "strings": lambda i: f"user {i}",
    "tuples": lambda i: (i, "x"),
    "alike as text": lambda i: i // 2 if i % 2 else str(i // 2),
    "objects": lambda i: object(),
}


class Pairs(coverprobe.GraphBackend):
    """A perfect matching, 0–1, 2–3 and so on. `before` runs ahead of each fetch."""

    def __init__(self, before=lambda: None):
        self.before, self.closed = before, False

    async def describe(self):
        return coverprobe.GraphInfo(vertices=10**9)

    async def fetch(self, batch):
        self.before()
        neighbors = [[v ^ 1] for v, _, _ in batch.neighbors]
        return coverprobe.Answers(degree=[1] * len(batch.degree), neighbors=neighbors)

    async def close(self):
        self.closed = True


class PagedStar(coverprobe.GraphBackend):
    """Vertex 0 and its 30 leaves, from a store whose cursors only it understands."""

    async def describe(self):
        return coverprobe.GraphInfo(vertices=31, queries=("list",), page_size=5)

    async def fetch(self, batch):
        return coverprobe.Answers(page=[self.page(*probe) for probe in batch.page])

    def page(self, v, cursor):
        start = 1 if cursor is None else int(cursor)
        return (
            ([0], None)
            if v
            else ([*range(start, start + 5)], str(start + 5) * (start < 26) or None)
        )


@pytest.mark.parametrize("name", NAMES.values(), ids=NAMES)
def test_a_networkx_graph_is_answered_in_its_own_nodes(name):
    plain = nx.gnm_random_graph(60, 90, seed=1)
    graph = nx.relabel_nodes(plain, {i: name(i) for i in plain})
    in_cover = dict(zip(graph, coverprobe.cover(graph, graph, seed=1).in_cover, strict=True))
    assert all(in_cover[u] or in_cover[v] for u, v in graph.edges) and not all(in_cover.values())

    found = coverprobe.estimate(graph, seed=1)
    assert len(nx.max_weight_matching(graph)) <= found.estimate and found.vertices == 60
    chosen = found.cover()
    assert len(chosen) == found.estimate and all(u in chosen or v in chosen for u, v in graph.edges)
    read = [(q["vertex"], q["answer"]) for q in found.log() if q["kind"] == "neighbor"]
    assert set(map(frozenset, read)) == set(map(frozenset, graph.edges))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_direction_and_repeats_are_dropped_and_loops_are_kept(kind):
    graph = kind([(1, 2), (1, 2), (3, 2), (4, 4)])
    graph.add_node(5)
    found = coverprobe.estimate(graph)
    assert (found.lower_bound, found.estimate, found.vertices, found.share) == (2, 2, 5, 1)


def test_a_result_can_be_sent_to_another_process():
    found = coverprobe.estimate(nx.grid_2d_graph(3, 3))
    copy = pickle.loads(pickle.dumps(found))
    assert (str(copy), list(copy.log())) == (str(found), list(found.log()))
    assert copy.cover() == found.cover()


def test_arguments_may_be_numpys_numbers():
    options = {"relative_error": np.float32(0.25), "budget": {"queries": np.int32(900)}}
    found = coverprobe.estimate(Pairs(), seed=np.int64(7), epsilon=np.float32(0.1), **options)
    assert found.seed == 7 and found.cost.queries <= 900
    assert coverprobe.cover(nx.star_graph(3), np.arange(2)).in_cover == [True, False]


def test_a_relative_error_is_reached_and_told():
    found = coverprobe.estimate(Pairs(), relative_error="25%", seed=1)
    assert found.stopped_by == "relative_error" and not found.optimal
    assert found.lower_bound <= 10**9 // 2 <= found.estimate <= 1.25 * found.lower_bound
    assert found.gap.sampling + found.gap.undecided == found.estimate - found.lower_bound
    assert "would take about" in str(found)


def test_the_rows_to_delete_come_in_a_data_frames_own_ids():
    homes = pd.DataFrame(
        {"id": [10, 25, 30, 47], "zip": list("aaab"), "city": list("xyxz"), "size": [1, 5, 9, 5]}
    )
    rule = {"same": homes.columns[1:2], "differ": "city"}
    found = coverprobe.estimate(coverprobe.conflicts(homes, **rule, id_column="id"))
    assert found.cover() == [25] and str(found).startswith("Exactly 1 of the 4 rows (25%)")
    assert found.read_as.summary in str(found)
    either = coverprobe.conflicts(homes, rule, {"within": {"size": np.int64(4)}})
    assert coverprobe.estimate(either).cover() == [2, 4]
    unnamed = pd.DataFrame([[1, 2], [1, 3], [1, 2]])
    assert coverprobe.estimate(coverprobe.conflicts(unnamed, same=0, differ=[1])).cover() == [2]


def test_a_cursor_is_read_in_the_thread_that_made_it():
    with closing(sqlite3.connect(":memory:")) as database:
        assert coverprobe.estimate(database.execute("values (1, 2), (2, 3)")).cover() == [2]


def test_an_empty_graph_needs_no_vertex():
    assert coverprobe.estimate(nx.Graph()).estimate == 0


def test_a_file_is_asked_about_in_its_own_ids_and_its_warnings_are_passed_on(tmp_path):
    (path := tmp_path / "g.txt").write_text("007 7\n007 8\n9 9\n")
    assert coverprobe.cover(path, ["007", "7", 9]).in_cover == [True, False, True]
    assert "self-loop" in coverprobe.cover(path, [9]).warnings[0]
    assert coverprobe.estimate(coverprobe.read_graph(path, source_column=2, target_column=1)).share
    assert "self-loop" in str(coverprobe.estimate(str(path)))
    assert coverprobe.estimate(coverprobe.read_graph(path, drop_self_loops=True)).estimate == 1


def test_sync_and_async_agree_also_inside_a_running_loop():
    async def notebook():
        options = {"epsilon": 0.2, "seed": 1}
        return coverprobe.estimate(Pairs(), **options), await coverprobe.estimate_async(
            Pairs(), **options
        )

    blocking, awaited = asyncio.run(notebook())
    assert list(blocking.log()) == list(awaited.log())
    assert blocking.lower_bound <= 10**9 // 2 <= blocking.estimate == awaited.estimate


def test_interrupting_a_notebook_stops_the_job_and_keeps_its_log(tmp_path):
    fetches, main = itertools.count(), threading.main_thread().ident

    def interrupt():
        if next(fetches) == 2:
            signal.pthread_kill(main, signal.SIGUSR1)

    async def cell():
        with pytest.raises(KeyboardInterrupt):
            coverprobe.estimate(Pairs(interrupt), epsilon=0.02, log=tmp_path / "log")

    previous = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    try:
        asyncio.run(cell())
    finally:
        signal.signal(signal.SIGUSR1, previous)
    header, *lines = (tmp_path / "log").read_text().splitlines()
    assert json.loads(header)["job"]["status"] == "cancelled" and lines


def test_a_fault_of_the_callers_backend_passes_through_and_loses_nothing(tmp_path):
    countdown, log = iter(range(2, -1, -1)), tmp_path / "log"
    backend = Pairs(lambda: 1 / next(countdown))
    with pytest.raises(ZeroDivisionError):
        coverprobe.estimate(backend, epsilon=0.2, log=log)
    resumed = coverprobe.estimate(Pairs(), epsilon=0.2, reuse=log)
    fresh = coverprobe.estimate(Pairs(), epsilon=0.2, seed=resumed.seed)
    assert resumed.estimate == fresh.estimate and resumed.cost.queries < fresh.cost.queries
    assert not backend.closed


def test_a_list_that_a_saved_log_holds_in_part_is_read_again(tmp_path):
    options = {"algorithm": "full_scan", "seed": 1}
    cut = coverprobe.estimate(PagedStar(), budget={"requests": 3}, log=tmp_path / "log", **options)
    resumed = coverprobe.estimate(PagedStar(), reuse=tmp_path / "log", **options)
    assert cut.stopped_by == "budget" and any(not query["last"] for query in cut.log())
    assert resumed.estimate == 1 and {query["vertex"] for query in resumed.log()} == {0}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: coverprobe.estimate(Pairs(), epsilon=2), "epsilon"),
        (lambda: coverprobe.estimate(Pairs(), epsilom=0.1), "epsilom"),
        (lambda: coverprobe.estimate(Pairs(), budget={"queries": 0}), "budget.queries"),
        (lambda: coverprobe.estimate(Pairs(), algorithm="vertex_pair"), "greedy"),
        (lambda: coverprobe.estimate(Pairs(), reuse=coverprobe.estimate(nx.Graph())), "another"),
        (lambda: coverprobe.estimate(3.5), "float is not a graph"),
        (lambda: coverprobe.estimate(Pairs(), epsilon=0.3).cover(), "only sampled"),
        (lambda: coverprobe.estimate(Pairs(), relative_error="5%%"), "as 5% or as 0.05"),
        (lambda: coverprobe.estimate(Pairs(), log=5), "`log` takes a file's path"),
        (lambda: coverprobe.conflicts("t.csv"), "Give a rule"),
        (lambda: coverprobe.conflicts("t.csv", "zip"), "as keywords"),
        (lambda: coverprobe.conflicts("sqlite:///t.db", same="a"), "as a source"),
        (lambda: coverprobe.estimate("t.csv", same="a"), "`same` to `conflicts`"),
        (lambda: coverprobe.estimate(""), "path is empty"),
        (lambda: coverprobe.conflicts("t.csv", within={"a": -1}), "within.a"),
        (lambda: coverprobe.estimate("redis://127.0.0.1"), "as a source"),
        (lambda: coverprobe.estimate({"backend": "http"}), "url"),
        (lambda: coverprobe.estimate("no-such-file.txt"), "There is no file"),
        (lambda: coverprobe.cover(nx.path_graph(2), [5]), "no node 5"),
        (lambda: coverprobe.cover(Pairs(), "12"), "Put it in a list"),
        (lambda: coverprobe.cover(Pairs(), 12), "Put it in a list"),
        (lambda: coverprobe.estimate(Pairs(), delimiter=";"), "`delimiter` is only for a file"),
    ],
)
def test_a_wrong_call_names_its_cause(call, message):
    with pytest.raises(coverprobe.CoverprobeError, match=message):
        call()


def test_a_program_keeps_its_own_app_whichever_is_imported_first(tmp_path):
    (tmp_path / "g.txt").write_text("a b\nb c\n")
    (tmp_path / "app.py").write_text("import coverprobe\nfound = coverprobe.estimate('g.txt')\n")
    for first in ("import app", "import coverprobe; coverprobe.estimate('g.txt')"):
        script = f"{first}; import app; print(app.found.estimate)"
        ran = finish(spawn("-c", script, cwd=tmp_path))
        assert (ran.out, ran.err) == ("1\n", "")


def test_the_command_and_its_child_process_ignore_an_app_in_the_folder(tmp_path):
    (tmp_path / "app.py").write_text("raise SystemExit('the wrong app')")
    (tmp_path / "big.txt").write_text("1000001 1000002\n" * 50_000)  # too large for a thread
    ran = finish(spawn("-m", "coverprobe", "load", "big.txt", cwd=tmp_path))
    assert ran.out.startswith("Loaded big: 2 vertices and 1 edge."), ran.err
