"""A request's source stays within the allowed hosts. Every target is a listener of the test's."""

import socket
import tempfile

import pytest
from aiohttp import web

from coverprobe.access.stores import TRUSTED, Guard
from coverprobe.errors import Forbidden, InvalidRequest, StoreError
from coverprobe.mock.generators import power_law
from tests.support.redis_servers import RedisServer, relay
from tests.support.stores import describe, read_lists, redis_source, run_job

GRAPH = power_law(30, 60)


class Tripwire:
    """A port that nothing may connect to."""

    def __init__(self, listener):
        self._listener, self.port = listener, listener.getsockname()[1]
        self.address = f"127.0.0.1:{self.port}"

    def assert_untouched(self):
        self._listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            self._listener.accept()


@pytest.fixture
def tripwire():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        wire = Tripwire(listener)
        yield wire
        wire.assert_untouched()


def allowing(*urls):
    return Guard([url.partition("//")[2] for url in urls])


def source_at(url):
    fields = redis_source(url, 1) if url.startswith("redis") else {"backend": "http", "url": url}
    return fields | {"timeout": 1}


def redirecting_to(target, status=307):
    async def redirect(request):
        return web.Response(status=status, headers={"Location": target + request.path_qs})

    return redirect


@pytest.mark.parametrize("scheme", ["http", "redis"])
@pytest.mark.parametrize("alias", ["127.1", "2130706433", "0x7f.0.0.1", "0.0.0.0"])
def test_by_default_only_plain_loopback_names_pass(tripwire, scheme, alias):
    with pytest.raises((Forbidden, InvalidRequest)):
        describe(source_at(f"{scheme}://{alias}:{tripwire.port}"))


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "LOCALHOST"])
def test_loopback_is_allowed_by_default(redis_server, mock_server, host):
    for url in (redis_server.url, mock_server(GRAPH).url):
        assert describe(source_at(url.replace("127.0.0.1", host))).vertices


@pytest.mark.parametrize(
    "url",
    [
        "http://{barred}",
        "http://{allowed}@{barred}",
        "http://{allowed}\\@{barred}",
        "http://{barred}#@{allowed}",
        "http://{barred}?@{allowed}",
        "http://127.0.0.1:{{v}}",
        "redis://{barred}",
        "redis://{allowed}@{barred}",
        "redis://{barred}#@{allowed}",
        "redis://{allowed}?port={port}",
        "redis://{allowed}?host=127.0.0.1",
    ],
)
def test_no_url_trick_reaches_another_port(tripwire, redis_server, url):
    allowed = f"127.0.0.1:{redis_server.port}"
    url = url.format(allowed=allowed, barred=tripwire.address, port=tripwire.port)
    with pytest.raises((Forbidden, InvalidRequest)):
        describe(source_at(url), Guard([allowed]))


@pytest.mark.parametrize("route", ["http://{}/{{v}}", "//{}/{{v}}", "@{}/{{v}}"])
def test_a_mapping_cannot_name_a_host(tripwire, mock_server, route):
    mock = mock_server(GRAPH)
    mapping = {"vertices": {"count": 1}, "neighbors": {"url": route.format(tripwire.address)}}
    with pytest.raises(InvalidRequest, match="must start with /"):
        read_lists(mock.source | {"mapping": mapping}, allowing(mock.url))


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
def test_no_hop_of_a_redirect_can_leave_the_allowed_hosts(tripwire, http_server, status):
    second = http_server(redirecting_to(f"http://{tripwire.address}", status))
    first = http_server(redirecting_to(second, status))
    for url in (first, second):
        with pytest.raises(Forbidden, match=tripwire.address):
            run_job(source_at(url), allowing(first, second))


def test_a_next_link_cannot_leave_the_allowed_hosts(tripwire, http_server):
    async def page(request):
        return web.json_response([0], headers={"Link": f'<//{tripwire.address}/>; rel="next"'})

    url = http_server(page)
    mapping = {"vertices": {"count": 1}, "neighbors": {"url": "/{v}", "next": "header:Link"}}
    with pytest.raises(Forbidden, match=tripwire.address):
        read_lists(source_at(url) | {"mapping": mapping}, allowing(url))


def test_allowed_redirects_are_followed_and_counted(mock_server, http_server):
    mock = mock_server(GRAPH)
    direct = run_job(mock.source)
    job = run_job(source_at(http_server(redirecting_to(mock.url, 308))))
    assert job.result == direct.result
    assert job.cost.requests == direct.cost.requests + 2  # once for each route


def test_a_loop_of_redirects_ends(http_server):
    with pytest.raises(StoreError, match="without end"):
        run_job(source_at(http_server(redirecting_to(""))))


def test_credentials_go_to_the_sources_own_origin_only(http_server):
    heard = {}

    async def elsewhere(request):
        heard["elsewhere"] = f"{request.path_qs} {request.headers}"
        return web.json_response({"ids": []})

    async def home(request):
        heard[request.path] = f"{request.path_qs} {request.headers}"
        following = "/second" if request.path == "/0" else away
        return web.json_response({"ids": [0], "next": following}, headers={"Set-Cookie": "a=crumb"})

    away = http_server(elsewhere)
    listing = {"url": "/{v}", "items": "ids", "next": "next"}
    read_lists(
        source_at(http_server(home).replace("//", "//me:pw@") + "?key=in-query")
        | {"headers": {"X-Key": "in-header"}}
        | {"mapping": {"vertices": {"count": 1}, "neighbors": listing}}
    )
    secrets = ["in-query", "in-header", "Basic bWU6cHc="]
    assert all(secret in heard["/0"] and secret in heard["/second"] for secret in secrets)
    assert not any(secret in heard["elsewhere"] for secret in [*secrets, "crumb"])


def test_a_proxy_in_the_environment_is_not_used(tripwire, mock_server, monkeypatch):
    monkeypatch.setenv("http_proxy", f"http://{tripwire.address}")
    monkeypatch.setenv("no_proxy", "")
    assert describe(mock_server(GRAPH).source).vertices == GRAPH.vertices


def test_only_a_trusted_source_may_name_a_socket():
    with tempfile.TemporaryDirectory() as folder, RedisServer("--unixsocket", f"{folder}/s"):
        source = redis_source(f"unix://{folder}/s", 1)
        assert describe(source, TRUSTED).vertices == 1
        with pytest.raises(Forbidden, match="local socket or file"):
            describe(source)


@pytest.mark.parametrize("option", ["ssl_ca_certs", "ssl_certfile", "ssl_keyfile"])
def test_a_request_may_not_name_a_file(tripwire, certificates, option):
    with pytest.raises(Forbidden, match="local socket or file"):
        describe(source_at(f"rediss://{tripwire.address}?{option}={certificates.ca_file}"))


@pytest.mark.parametrize("alias", ["127.0.0.1", "localhost", "127.1", "[::ffff:127.0.0.1]"])
@pytest.mark.parametrize("scheme", ["redis", "http"])
def test_the_services_own_store_is_refused_under_any_name(tripwire, scheme, alias):
    guard = Guard([alias], own_stores=[f"redis://{tripwire.address}/0"])
    with pytest.raises(Forbidden, match="own store"):
        describe(source_at(f"{scheme}://{alias}:{tripwire.port}/5"), guard)


def test_the_services_own_store_is_known_behind_a_proxy(redis_server):
    guard = Guard(own_stores=[redis_server.url])
    with relay(redis_server.port) as port, pytest.raises(Forbidden, match="own store"):
        describe(source_at(f"redis://127.0.0.1:{port}"), guard)
    assert redis_server.calls("type") == 0
    with RedisServer() as another:
        assert describe(source_at(another.url), guard).vertices == 1
