"""Keys, origins, hosts, secrets and limits. Every address here is one that the test opened."""

import json
import select
import socket

import httpx
import pytest

from tests.support.redis_servers import RedisServer, wait_until
from tests.support.service import Service, problem

SECRET = "s3cret-of-the-store"


@pytest.fixture(scope="module")
def job_store():
    with RedisServer(password="job-store-password") as server:
        yield server


@pytest.fixture(scope="module")
def guarded(tmp_path_factory, job_store):
    """A service with keys, tight limits and a Redis of its own."""
    with Service(
        tmp_path_factory.mktemp("guarded"),
        redis_url=job_store.url,
        api_keys="first-key,second-key",
        allowed_hosts="127.0.0.1",
        max_body_bytes=2_000,
        max_upload_bytes=5_000,
        max_queries=2_000,
        max_queued_jobs=1,
        jobs_per_worker=1,
        log_level="debug",
    ) as service:
        yield service


@pytest.mark.parametrize("header", ["", "Bearer first", "Basic first-key", b"Bearer \xe9"])
def test_every_route_about_graphs_or_jobs_needs_a_key(guarded, header):
    paths = guarded.http.get("/openapi.json").json()["paths"]
    for path in paths.keys() - {"/health", "/ready"}:
        for method in paths[path]:
            reply = guarded.http.request(method, path, headers={"Authorization": header})
            assert "Bearer KEY" in problem(reply, 401)
            assert reply.headers["www-authenticate"] == "Bearer"


def test_any_of_the_keys_will_do_and_probes_need_none(guarded):
    assert guarded.http.get("/jobs", headers={"Authorization": "bearer second-key"}).is_success
    for path in ("/health", "/ready", "/docs", "/static/docs/swagger-ui.css"):
        assert httpx.get(guarded.url + path, trust_env=False).is_success


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example"},
        {"Host": "localhost.example:80"},
        {"Host": "[broken"},
        {"Origin": "https://foreign.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_without_keys_a_foreign_page_is_refused(service, headers):
    assert "no keys" in problem(service.http.put("/graphs/x", content="1 2", headers=headers), 403)
    assert service.http.get("/graphs/x").status_code == 404


def test_without_keys_the_services_own_page_is_served(service):
    assert service.http.get("/jobs", headers={"Origin": service.url}).is_success
    headers = {"Host": "localhost:8000", "Origin": "http://localhost:8000"}
    assert service.http.get("/jobs", headers=headers).is_success


def test_a_host_that_is_not_allowed_is_never_contacted(guarded):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        source = {"backend": "http", "url": f"http://localhost:{listener.getsockname()[1]}"}
        for path, fields in (("/estimate", {}), ("/cover", {"vertices": [1]})):
            reply = guarded.http.post(path, json={"graph": source, **fields})
            assert "COVERPROBE_ALLOWED_HOSTS" in problem(reply, 403)
        assert select.select([listener], [], [], 0.1)[0] == []


def redis_source(url):
    return {"backend": "redis", "url": url, "key": "coverprobe:{v}", "vertices": {"count": 9}}


def test_a_source_cannot_be_the_services_own_store(guarded, job_store, service):
    reply = guarded.http.post("/estimate", json={"graph": redis_source(job_store.url)})
    assert "own store" in problem(reply, 403)
    embedded = f"unix://{service.settings['data_dir']}/store.sock"
    reply = service.http.post("/estimate", json={"graph": redis_source(embedded)})
    assert "socket" in problem(reply, 403)


def test_secrets_reach_the_store_and_nothing_else(guarded, job_store, http_source, redis_server):
    source, _ = http_source(token=SECRET)
    source["headers"] = {"Authorization": f"Bearer {SECRET}"}
    job = guarded.estimate(source, epsilon=0.5)
    sources = [
        {**source, "headers": {"Authorization": f"Bearer wrong-{SECRET}"}},
        {**source, "headers": {"Authorization": [SECRET]}},
        {**source, "backend": {"password": SECRET}},
        {**source, "url": f"http://user:{SECRET}@127.0.0.1:port"},
        {**source, "password": SECRET},
        redis_source(f"redis://user:{SECRET}@127.0.0.1:{redis_server.port}"),
    ]
    refusals = [guarded.http.post("/estimate", json={"graph": each}) for each in sources]
    assert all(reply.is_error for reply in refusals)
    pages = [guarded.http.get(p) for p in ("/jobs", f"/jobs/{job['id']}/export", "/metrics")]
    hashes = [job_store.client.hgetall(key) for key in job_store.client.scan_iter(_type="hash")]
    seen = "".join(
        [*(reply.text for reply in refusals + pages), guarded.output, json.dumps(hashes)]
    )
    assert job["id"] in json.dumps(hashes)
    assert [word for word in (SECRET, "first-key", job_store.password) if word in seen] == []


@pytest.mark.parametrize("in_chunks", [False, True])
def test_bodies_over_their_limits_are_refused(guarded, in_chunks):
    def send(method, path, body):
        content = iter([body]) if in_chunks else body
        headers = {"Content-Type": "application/json"}
        return guarded.http.request(method, path, content=content, headers=headers)

    assert "MAX_BODY_BYTES" in problem(send("POST", "/estimate", b" " * 2_001), 413)
    assert "MAX_UPLOAD_BYTES" in problem(send("PUT", "/graphs/big", b"1 2\n" * 1_251), 413)
    assert send("PUT", "/graphs/big", b"1 2\n" * 1_250).is_success


def test_the_limit_on_queries_cuts_a_job_short_and_says_so(guarded, http_source):
    source, _ = http_source()
    capped = guarded.estimate(source, seed=1)
    own = guarded.estimate(source, seed=1, budget={"queries": 1_000})
    assert capped["cost"]["queries"] <= 2_000
    assert capped["result"]["stopped_by"] == own["result"]["stopped_by"] == "budget"
    assert "COVERPROBE_MAX_QUERIES" in capped["result"]["warnings"][-1]
    assert "COVERPROBE_MAX_QUERIES" not in str(own["result"]["warnings"])


def test_a_full_queue_refuses_until_there_is_room(guarded, http_source):
    source, _ = http_source(latency=1)
    running = guarded.submit(source)
    wait_until(lambda: guarded.job(running)["status"] == "running", "the worker")
    waiting = guarded.submit(source)
    reply = guarded.http.post("/estimate", json={"graph": source})
    assert "COVERPROBE_MAX_QUEUED_JOBS" in problem(reply, 429)
    assert int(reply.headers["retry-after"]) > 0
    assert guarded.http.post(f"/jobs/{waiting}/cancel").json()["status"] == "cancelled"
    for job_id in (guarded.submit(source), running):
        guarded.http.delete(f"/jobs/{job_id}")


def test_a_configured_source_is_used_by_name_and_stays_private(
    start_service, http_source, tmp_path, monkeypatch
):
    source, _ = http_source(token=SECRET)
    config = tmp_path / "sources.toml"
    config.write_text(
        f'[sources.social]\nbackend = "http"\nurl = "{source["url"]}"\n'
        'headers = { Authorization = "Bearer ${SOCIAL_TOKEN}" }\n'
    )
    monkeypatch.setenv("SOCIAL_TOKEN", SECRET)
    service = start_service(config=config, allowed_hosts="localhost", job_ttl_seconds=1)
    job = service.estimate("social", epsilon=0.5)
    assert (job["request"]["graph"], job["result"]["vertices"]) == ("social", 50_000)
    assert service.http.get("/graphs").json() == {"graphs": [{"name": "social", "backend": "http"}]}
    assert "configuration file" in problem(service.http.delete("/graphs/social"), 409)
    wait_until(lambda: service.http.get(f"/jobs/{job['id']}").status_code == 404, "its expiry")
