"""APIs in which the cursor "0" ends a list, and APIs in which it does not."""

import asyncio

import pytest
from aiohttp import web

from coverprobe.access.backend import Batch
from coverprobe.access.retry import Unfinished
from tests.support.stores import backend_for, read_lists

# Pages hold two ids. 0 ends a first page, a middle one, a last one and an only one.
LISTS = {0: [1, 2, 3, 4, 5], 1: [2, 0, 3], 2: [1, 3, 4, 0, 5], 3: [1, 2, 0], 4: [0], 5: []}


@pytest.fixture
def source(http_server):
    def start(handler, **listing):
        neighbors = {"url": "/{v}?cursor={cursor}", "items": "ids", "next": "cursor", **listing}
        mapping = {"vertices": {"count": len(LISTS)}, "neighbors": neighbors}
        return {"backend": "http", "url": http_server(handler), "mapping": mapping}

    return start


async def scan(request):
    entries, start = LISTS[int(request.path[1:])], int(request.query.get("cursor", 0))
    following = start + 2 if start + 2 < len(entries) else 0
    return web.json_response({"ids": entries[start : start + 2], "cursor": str(following)})


async def after_last_id(request):
    entries, after = LISTS[int(request.path[1:])], request.query.get("cursor")
    page = entries[entries.index(int(after)) + 1 if after else 0 :][:2]
    return web.json_response({"ids": page, "cursor": str(page[-1]) if page else None})


@pytest.mark.parametrize("api", [scan, after_last_id])
def test_every_list_is_read_once_and_to_its_end(source, api):
    assert read_lists(source(api)) == LISTS


def test_a_scan_that_names_its_first_cursor_asks_for_no_page_twice(source):
    asked = []

    async def strict(request):
        asked.append((request.path, request.query["cursor"]))
        return await scan(request)

    assert read_lists(source(strict, first_cursor="0")) == LISTS
    assert len(asked) == len(set(asked))


@pytest.mark.parametrize(("api", "page"), [(scan, ([], None)), (after_last_id, ([3], "3"))])
def test_a_job_that_is_resumed_at_the_cursor_0_still_tells_them_apart(source, api, page):
    async def resume():
        async with backend_for(source(api)) as backend:
            with pytest.raises(Unfinished):
                await backend.fetch(Batch(page=[(1, "0")]))
            return await backend.fetch(Batch(page=[(1, "0")]))

    assert asyncio.run(resume()).page == [page]
