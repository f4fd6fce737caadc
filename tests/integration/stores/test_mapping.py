"""APIs that do not speak the protocol, in each style of paging."""

import asyncio
from urllib.parse import quote, unquote

import pytest
from aiohttp import web

from coverprobe.access.backend import Batch
from coverprobe.access.memory import MemoryBackend
from coverprobe.errors import InvalidGraph, StoreError
from coverprobe.mock.generators import power_law
from tests.support.stores import (
    awkward_graph,
    backend_for,
    by_direction,
    describe,
    lists_of,
    read_lists,
    run_job,
)

GRAPH = power_law(60, 150)
LISTS = lists_of(GRAPH)

COUNTED = {"count": {"at": "meta.total"}}
STYLES = {
    "offset and count": {"url": "?offset={offset}&limit={limit}", **COUNTED},
    "count in a header": {
        "url": "?offset={offset}&limit={limit}",
        "count": {"at": "header:X-Total-Count"},
    },
    "offset alone": {"url": "?offset={offset}&limit={limit}"},
    "page": {"url": "?page={page}&limit={limit}"},
    "page and count": {"url": "?page={page}", **COUNTED},
    "cursor": {"url": "?after={cursor}&limit={limit}", "next": "meta.cursor"},
    "cursor and count": {"url": "?after={cursor}&limit={limit}", "next": "meta.cursor", **COUNTED},
    "link in the body": {"url": "", "next": "meta.@odata\\.nextLink"},
    "link header": {"url": "?limit={limit}", "next": "header:Link"},
}


class Api:
    """Serves `/NAME/ID` in all the styles at once, at most four entries a page."""

    def __init__(self, tables, surplus=0, stuck=False):
        self.tables = {
            name: {str(v): e for v, e in lists.items()} for name, lists in tables.items()
        }
        self.surplus, self.stuck, self.requests = surplus, stuck, 0

    async def handle(self, request):
        self.requests += 1
        name, v = map(unquote, request.rel_url.raw_path.split("/")[1:])
        if v not in self.tables[name]:
            return web.Response(status=404)
        entries, query = self.tables[name][v], request.query
        size = min(int(query.get("limit", 4)), 4)
        start = int(query.get("offset", 0)) + (int(query.get("page", 1)) - 1) * size
        start = 0 if self.stuck else start + int(query.get("after", "&0").removeprefix("&"))
        total, headers = len(entries) + self.surplus, {}
        meta = {"total": total}
        if start + size < len(entries):
            meta["cursor"] = f"&{start + size}"
            meta["@odata.nextLink"] = link = f"?after={quote(meta['cursor'])}"
            headers["Link"] = f'</a,b>; rel="first", <{link}>; title="x"; rel="last next"'
        data = [{"user": {"id": w}} for w in entries[start : start + size]]
        headers["X-Total-Count"] = str(total)
        return web.json_response({"data": data, "meta": meta}, headers=headers)


def listing(path, style):
    return STYLES[style] | {"url": path + STYLES[style]["url"], "items": "data.*.user.id"}


@pytest.fixture
def source_for(http_server):
    def start(api, style, **mapping):
        lists = [listing(f"/{name}/{{v}}", style) for name in api.tables if name != "index"]
        mapping = {"vertices": {"count": GRAPH.vertices}, "neighbors": lists, **mapping}
        return {"backend": "http", "url": http_server(api.handle), "mapping": mapping}

    return start


@pytest.mark.parametrize("style", STYLES)
def test_each_style_of_paging_reads_the_same_lists(source_for, style):
    source = source_for(Api({"friends": LISTS}), style)
    assert read_lists(source) == LISTS
    random_access = style in ("offset and count", "count in a header")
    assert ("neighbor" in describe(source).queries) == random_access


@pytest.mark.parametrize("style", ["offset and count", "page", "cursor and count", "link header"])
def test_a_job_over_out_and_in_lists_gives_the_same_result(source_for, style):
    following, followers = by_direction(LISTS)
    api = Api({"following": following, "followers": followers})
    job = run_job(source_for(api, style))
    assert job.result == run_job(MemoryBackend(GRAPH)).result
    assert (job.cost.requests, job.cost.queries, job.repeats) == (api.requests, len(job.log), 0)


@pytest.mark.parametrize("style", ["offset and count", "cursor", "link header"])
def test_named_vertices_are_listed_and_escaped(source_for, style):
    lists = lists_of(awkward_graph())
    api = Api({"friends": lists, "index": {"all": list(lists)}})
    assert read_lists(source_for(api, style, vertices=listing("/index/all", style))) == lists


def test_a_cursor_which_the_log_keeps_holds_no_secret(source_for):
    source = source_for(Api({"friends": LISTS}), "link header")

    async def first_page():
        async with backend_for(source | {"url": source["url"] + "?key=hunter2"}) as backend:
            return await backend.fetch(Batch(page=[(0, None)]))

    ((_, cursor),) = asyncio.run(first_page()).page
    assert cursor == source["url"] + "/friends/0?after=%264"


def test_out_lists_alone_fail_the_job(source_for):
    with pytest.raises(InvalidGraph):
        run_job(source_for(Api({"following": by_direction(LISTS)[0]}), "link header"))


def test_a_404_is_an_error_unless_the_mapping_says_it_is_an_empty_list(source_for):
    api = Api({"friends": {v: entries for v, entries in LISTS.items() if v != 5}})
    with pytest.raises(StoreError, match=r"vertex 5 with status 404.*not_found"):
        read_lists(source_for(api, "cursor"))
    assert read_lists(source_for(api, "cursor", not_found="empty")) == LISTS | {5: []}


@pytest.mark.parametrize("style", ["offset and count", "cursor and count"])
def test_a_count_that_exceeds_the_list_is_named(source_for, style):
    with pytest.raises(StoreError, match="counts are only approximate"):
        read_lists(source_for(Api({"friends": LISTS}, surplus=2), style))


def test_a_count_that_only_spares_a_request_may_be_wrong(source_for):
    honest, lying = Api({"friends": LISTS}), Api({"friends": LISTS}, surplus=2)
    for api in (honest, lying):
        assert read_lists(source_for(api, "page and count")) == LISTS
    assert honest.requests < lying.requests


@pytest.mark.parametrize("style", ["offset alone", "page", "cursor", "link header"])
def test_paging_that_does_not_advance_is_named(source_for, style):
    with pytest.raises(StoreError, match=r"does not advance|same page"):
        read_lists(source_for(Api({"friends": LISTS}, stuck=True), style))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"items": "rows"}, "without a list at 'rows'"),
        ({"items": "data"}, "item that is not a whole number"),
        ({"count": {"at": "total"}}, "without a count at 'total'"),
        ({"next": "meta"}, "without a cursor or URL at 'meta'"),
    ],
)
def test_a_wrong_place_is_named(source_for, change, cause):
    wrong = listing("/friends/{v}", "cursor and count") | change
    with pytest.raises(StoreError, match=cause):
        read_lists(source_for(Api({"friends": LISTS}), "cursor", neighbors=wrong))


def test_a_pair_route_may_answer_by_its_status(http_server):
    graph = power_law(20, 60)

    async def follows(request):
        u, _, v = request.path.strip("/").split("/")
        return web.Response(status=204 if int(v) in graph.neighbors(int(u)) else 404)

    mapping = {"vertices": {"count": 20}, "pair": {"url": "/{u}/follows/{v}"}, "not_found": "empty"}
    source = {"backend": "http", "url": http_server(follows), "mapping": mapping}
    expected = run_job(MemoryBackend(graph), algorithm="vertex_pair")
    assert run_job(source, algorithm="vertex_pair").result == expected.result
