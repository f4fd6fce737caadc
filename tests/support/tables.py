"""The whole graph of a table, asked for in every way that a backend can be asked."""

import asyncio
from itertools import product

from coverprobe.access.backend import Batch
from coverprobe.access.stores import TRUSTED, parse_rule
from coverprobe.tables.table import read_conflicts
from tests.support.stores import backend_for


def graph_of(source, copies=True):
    """The lists by whole reads, after checking that every other way of asking agrees."""

    async def ask(backend, ids):
        degrees = (await backend.fetch(Batch(degree=ids))).degree
        whole = [(v, 0, degree) for v, degree in zip(ids, degrees, strict=True) if degree]
        middles = [(v, degree // 2, 1) for v, _, degree in whole]
        pairs = list(product(ids[:12], ids))
        found = await backend.fetch(Batch(ids[:3], whole + middles, pairs))
        lists = dict.fromkeys(ids, ()) | dict(
            zip([v for v, *_ in whole], found.neighbors, strict=False)
        )
        assert [len(lists[v]) for v in ids] == degrees
        assert found.neighbors[len(whole) :] == [[lists[v][at]] for v, at, _ in middles]
        assert found.pair == [v in lists[u] for u, v in pairs]
        return {str(v): list(map(str, entries)) for v, entries in lists.items()}

    async def read(source, copies):
        async with backend_for(source, TRUSTED) as backend:
            info = await backend.describe()
            ids = list(range(info.first, info.first + info.vertices))
            if info.labelled:
                ids = (await backend.fetch(Batch(vertex=ids))).vertex
            lists = await ask(backend, ids)
            await backend.expect_scan()
            if ids and isinstance(source, dict):
                assert bool(backend._copy) == copies
            if info.labelled:
                assert (await backend.fetch(Batch(vertex=[*range(len(ids))]))).vertex == ids
            assert await ask(backend, ids) == lists
            return lists

    lists = asyncio.run(read(source, copies))
    if isinstance(source, dict) and "source" in source:  # which may be copied from the start
        assert asyncio.run(read(source | {"may_copy": False}, False)) == lists
    return lists


def of_file(table, rules, id_column="id"):
    return read_conflicts(table, [parse_rule(rule) for rule in rules], id_column)
