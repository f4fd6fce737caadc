"""HTTP servers on loopback, in a thread of the test's process: the mock, or any handler."""

from contextlib import AsyncExitStack

import pytest

from coverprobe.access.memory import Copies
from coverprobe.mock.behaviour import Behaviour
from coverprobe.mock.server import MockServer, listening
from tests.support.background import in_background


class RunningMock:
    def __init__(self, server, url):
        self._server, self.url = server, url
        self.source = {"backend": "http", "url": url}

    def counts(self):
        """What `GET /stats` says: queries, by_kind, requests, repeats and faults."""
        return self._server.tally.report()


@pytest.fixture
def http_server():
    """`http_server(handler)` serves an aiohttp handler until the test ends, and returns its URL."""
    servers = AsyncExitStack()
    with in_background() as run:
        yield lambda handler: run(servers.enter_async_context(listening(handler, "127.0.0.1", 0)))
        run(servers.aclose())


@pytest.fixture
def mock_server(http_server):
    """`mock_server(adjacency, copies=1, **behaviour)` starts the mock server."""

    def start(graph, copies=1, **behaviour):
        server = MockServer(Copies(graph, copies), Behaviour(**{"retry_after": 0.01, **behaviour}))
        return RunningMock(server, http_server(server.handle))

    return start
