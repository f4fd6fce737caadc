"""Sources as data: what is refused, what is shown, and when two are the same graph."""

import json

import pytest

from coverprobe.access.stores import Guard, load_sources, parse_source
from coverprobe.access.stores.redis.url import RedisUrl
from coverprobe.errors import InvalidRequest

REDIS = {"backend": "redis", "url": "redis://localhost", "key": "adj:{v}", "vertices": {"count": 9}}
HTTP = {"backend": "http", "url": "http://localhost:9000"}


def mapped(**listing):
    return HTTP | {"mapping": {"vertices": {"count": 9}, "neighbors": {"url": "/{v}", **listing}}}


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ({"url": "redis://localhost"}, "backend"),
        (REDIS | {"keys": "adj:{v}"}, "keys: There is no such field"),
        (REDIS | {"key": "adj:"}, "must contain {v}"),
        (REDIS | {"key": []}, "at least 1"),
        (REDIS | {"vertices": {"count": "9"}}, "count: Input should be a valid integer"),
        (REDIS | {"vertices": {"count": 2**52, "first": 2**52 + 1}}, "at most 2"),
        (REDIS | {"url": "redis://:hunter2/x@localhost"}, "percent-encode"),
        (REDIS | {"url": "redis://me:12?hunter2@localhost"}, "percent-encode"),
        (HTTP | {"url": "file:///hunter2"}, "http://host"),
        (HTTP | {"url": "http://me:12/hunter2@localhost"}, "percent-encode"),
        (HTTP | {"headers": {"X-Key": "hunter2\r\nX: y"}}, "one line"),
        (HTTP | {"headers": {"Host": "hunter2"}}, "set by the client"),
        (HTTP | {"mapping": {"vertices": {"count": 9}}}, "`neighbors`, `pair` or both"),
        (mapped(url="/friends?key=hunter2"), "lacks {v}"),
        (mapped(url="/{v}?from={start}"), "placeholder {start}"),
        (mapped(url="/{v}?a={offset}&b={page}"), "only one of"),
        (mapped(url="/{v}?after={cursor}"), "needs `next`"),
        (mapped(url="/{v}?page={page}", next="next"), "not both"),
    ],
)
def test_a_faulty_source_is_refused_without_quoting_it(source, cause):
    with pytest.raises(InvalidRequest) as refusal:
        parse_source(source)
    assert cause in str(refusal.value)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    "fields",
    [
        REDIS | {"url": "redis://me:hunter2@localhost/1"},
        REDIS | {"url": "redis://localhost?password=hunter2"},
        HTTP | {"url": "http://hunter2@localhost/api?k=hunter2&hunter2&hunter2=="},
        HTTP | {"headers": {"X-Anything": "hunter2"}},
        mapped(url="/{v}?k=hunter2&n={limit}", count={"url": "/{v}/n?k={v}:hunter2", "at": ""}),
    ],
)
def test_secrets_reach_the_worker_and_are_never_shown(fields):
    source = parse_source(fields)
    stored = json.dumps(source.model_dump(mode="json"))
    assert "hunter2" in stored
    assert parse_source(json.loads(stored)) == source
    assert "hunter2" not in f"{source.redacted()} {source!r} {source}"
    assert "localhost" in source.redacted()["url"]


@pytest.mark.parametrize(
    ("base", "change", "same"),
    [
        (REDIS, {"url": "redis://me:new@localhost/", "concurrency": 2, "key": ["adj:{v}"]}, True),
        (REDIS, {"url": "redis://localhost:6379/0", "type": "list"}, True),
        (REDIS, {"url": "redis://localhost/1"}, False),
        (REDIS, {"key": "other:{v}"}, False),
        (REDIS, {"vertices": {"count": 10}}, False),
        (HTTP, {"headers": {"Authorization": "new"}, "requests_per_second": 5}, True),
        (HTTP, {"url": "http://localhost:9000/?api_key=new"}, True),
        (HTTP, {"url": "http://localhost:9000?graph=2"}, False),
        (HTTP, {"url": "http://localhost:9000?author=ann"}, False),
        (HTTP, {"url": "http://localhost:9000?user=7"}, False),
        (HTTP, {"headers": {"X-Tenant": "other"}}, False),
        (mapped(), mapped(url="/{v}/friends"), False),
    ],
)
def test_a_graph_is_the_same_whatever_the_credentials_and_pace(base, change, same):
    assert (parse_source(base).identity() == parse_source(base | change).identity()) == same


@pytest.mark.parametrize("entry", ["http://localhost", "localhost/x", "*", "localhost:port"])
def test_a_faulty_allowed_host_is_named(entry):
    with pytest.raises(InvalidRequest, match="host or host:port"):
        Guard([entry])


CONFIG = """
[sources.social]
backend = "redis"
url = "redis://reader:${GRAPH_SECRET}@${GRAPH_HOST}/2"
key = ["following:{v}", "followers:{v}"]
vertices = { key = "users" }

[sources.api]
backend = "http"
url = "http://${GRAPH_HOST}"
headers = { Authorization = "Bearer ${GRAPH_SECRET}" }
"""


def test_only_named_sources_read_the_environment(tmp_path, monkeypatch):
    monkeypatch.setenv("GRAPH_SECRET", "p@ss/#1")
    monkeypatch.setenv("GRAPH_HOST", "localhost:7000")
    (tmp_path / "sources.toml").write_text(CONFIG)
    sources = load_sources(tmp_path / "sources.toml")
    url = RedisUrl.parse(sources["social"].url)
    assert (url.port, url.options["password"]) == (7000, "p@ss/#1")
    assert sources["api"].headers == {"Authorization": "Bearer p@ss/#1"}
    requested = parse_source(HTTP | {"headers": {"X": "${GRAPH_SECRET}"}})
    assert requested.headers == {"X": "${GRAPH_SECRET}"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CONFIG, "'social'.*environment variable GRAPH_SECRET"),
        ("[sources.a", "cannot be read"),
        ("[graphs.a]", r"'graphs'.*\[sources.NAME\]"),
        ("[sources.a]\nbackend = 'http'", "'a'.*url: Field required"),
    ],
)
def test_a_faulty_file_is_named(tmp_path, text, cause):
    (tmp_path / "sources.toml").write_text(text)
    with pytest.raises(InvalidRequest, match=cause):
        load_sources(tmp_path / "sources.toml")
