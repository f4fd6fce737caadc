"""The service's own store fills up or forgets, and no job is stuck, wrong or left unexplained."""

import shutil
import subprocess
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from coverprobe.service.queue import NAME as QUEUE
from coverprobe.service.store import PREFIX
from tests.support.redis_servers import RedisServer, installed, wait_until
from tests.support.service import Service, problem

JOB = {"algorithm": "greedy", "epsilon": 0.1, "seed": 11}
WAIT = {"Prefer": "wait=80"}


@pytest.fixture(scope="module")
def store():
    with RedisServer("--maxmemory-policy", "volatile-lru") as server:
        yield server


@pytest.fixture(scope="module")
def api(store, tmp_path_factory):
    settings = {"redis_url": store.url, "lease_seconds": 2, "jobs_per_worker": 2}
    with Service(tmp_path_factory.mktemp("api"), **settings) as service:
        service.wait_for("store may evict", 2)
        store.client.config_set("maxmemory-policy", "noeviction")
        service.upload("path", "1 2\n2 3\n")
        yield service


@pytest.fixture
def undisturbed(service, http_source):
    return service.estimate(http_source()[0], **JOB)


@pytest.fixture
def occupy(api, http_source):
    """Start a job that holds one of the worker's two seats until it is cancelled."""

    def start():
        job_id = api.submit(http_source(latency=30)[0])
        stack.callback(api.http.delete, f"/jobs/{job_id}")
        wait_until(lambda: api.job(job_id)["status"] == "running", "the job to start")
        return job_id

    with ExitStack() as stack:
        yield start


def is_ready(service):
    return service.http.get("/ready").is_success


def test_the_api_and_the_worker_warn_of_a_policy_that_evicts(api, service):
    policies = [event["maxmemory_policy"] for event in api.events("store may evict")]
    assert policies == ["volatile-lru"] * 2
    assert service.events("store may evict") == []


@pytest.mark.parametrize(
    "evicted", [f"{PREFIX}job:{{}}", "*{}*", f"{QUEUE}:runs:*", f"{QUEUE}:stream", f"{QUEUE}:*"]
)
def test_an_evicted_key_holds_up_no_job_that_still_has_its_record(api, store, occupy, evicted):
    busy = [occupy(), occupy()]
    first, second = api.submit("path"), api.submit("path")
    assert store.client.delete(*store.client.keys(evicted.format(first)))
    for job_id in busy:
        api.http.post(f"/jobs/{job_id}/cancel")
    assert api.ended(second)["result"]["estimate"] == 1
    if evicted.startswith(QUEUE):
        assert api.ended(first)["result"]["estimate"] == 1
    else:
        assert "no job" in problem(api.http.get(f"/jobs/{first}"), 404)
    wait_until(lambda: not store.client.exists(f"{PREFIX}queue"), "the count of waiting jobs")


def test_a_job_whose_log_is_evicted_starts_over(api, store, http_source, undisturbed):
    job_id = api.submit(http_source(latency=0.03)[0], **JOB)
    api.under_way(job_id)
    assert store.client.delete(f"{PREFIX}log:{job_id}")
    job = api.ended(job_id)
    assert job["result"] == undisturbed["result"]
    assert len(api.queries(job_id)) == job["query_log"]["entries"] == job["cost"]["queries"]


def test_at_the_memory_limit_jobs_say_why_they_wait_and_deletions_work(
    api, store, http_source, undisturbed, occupy
):
    api.upload("spare", "1 2\n")
    done, (source, mock) = api.estimate("path"), http_source(latency=0.05)
    running, request = occupy(), {"graph": source, **JOB}
    headers = {"Idempotency-Key": "stalls", "Prefer": "respond-async"}
    job_id = api.http.post("/estimate", json=request, headers=headers).json()["id"]
    api.under_way(job_id)
    queued = api.submit("path")

    store.client.config_set("maxmemory", 1)
    try:
        waited = api.http.post("/estimate", json=request, headers=headers | WAIT)
        assert (waited.status_code, waited.json()["status"]) == (202, "running")
        for job in (waited.json(), api.job(queued)):
            assert "maxmemory" in job["stalled"]["detail"]
        for reply in (
            api.http.get("/ready"),
            api.http.post("/estimate", json={"graph": "path"}),
            api.http.post("/cover", json={"graph": source, "vertices": [1]}),
            api.http.put("/graphs/more", content="1 2\n"),
        ):
            assert "maxmemory" in problem(reply, 503)
        assert "coverprobe_store_full 1" in api.http.get("/metrics").text
        for path in ("/graphs/spare", f"/jobs/{done['id']}", f"/jobs/{running}"):
            assert api.http.delete(path).status_code == 204
            assert api.http.get(path).status_code == 404
        assert api.http.get("/jobs").json()["jobs"][0]["id"] == queued
    finally:
        store.client.config_set("maxmemory", 0)

    job = api.ended(job_id)
    assert (job["result"], job["stalled"]) == (undisturbed["result"], None)
    assert mock.counts()["queries"] == undisturbed["cost"]["queries"]
    assert api.ended(queued)["status"] == "succeeded"
    assert is_ready(api)


def test_a_job_that_fills_the_store_itself_never_waits_without_a_word(api, store, http_source):
    store.client.config_set("maxmemory", store.client.info()["used_memory"] + 300_000)
    job_id = api.submit(http_source()[0], algorithm="greedy", epsilon=0.01)
    try:
        for _ in range(5):  # near the limit, a round may be refused for the room that it takes
            wait_until(lambda: api.job(job_id)["stalled"], "a word")
            time.sleep(0.2)
    finally:
        store.client.config_set("maxmemory", 0)
        api.http.delete(f"/jobs/{job_id}")


def test_a_long_job_keeps_no_other_from_starting_once_there_is_room(api, store, occupy):
    long, other = occupy(), occupy()
    store.client.config_set("maxmemory", 1)
    api.http.delete(f"/jobs/{other}")
    wait_until(lambda: other in [e["job_id"] for e in api.events("job withdrawn")], "it to stop")
    store.client.config_set("maxmemory", 0)
    assert api.estimate("path")["status"] == "succeeded"
    assert [e["start"] for e in api.events("job started") if e["job_id"] == long] == [1]


def test_a_store_that_cannot_save_is_read_and_named(api, store, occupy):
    job_id, client = occupy(), store.client
    in_the_way = Path(client.config_get("dir")["dir"], "dump.rdb")
    in_the_way.mkdir()
    client.config_set("save", "3600 1")
    try:
        client.bgsave()
        wait_until(lambda: not is_ready(api), "the save to fail")
        assert "disk" in problem(api.http.get("/ready"), 503)
        assert "disk" in api.job(job_id)["stalled"]["detail"]
        assert api.http.get("/jobs").is_success and api.http.get("/graphs/path").is_success
    finally:
        client.config_set("save", "")
    assert api.estimate("path")["status"] == "succeeded"


@pytest.fixture
def on_small_disk(tmp_path):
    """A service with its data and uploads on a 32 MB disk that only it sees, and a path to that."""
    disk = tmp_path / "data"
    disk.mkdir()
    mount = 'mount -t tmpfs -o size=32m small "$0" && TMPDIR="$0" exec "$@"'
    launcher = [installed("unshare"), "--map-root-user", "--mount", "sh", "-c", mount, disk]
    if subprocess.run([*launcher, "true"], capture_output=True).returncode:
        pytest.skip("this system lets no user mount a disk of their own")
    with Service(tmp_path, launcher=launcher, lease_seconds=2) as service:
        yield service, Path(f"/proc/{service.process.pid}/root{disk}")


def fill(path):
    with path.open("ab", buffering=0) as file, suppress(OSError):
        while file.write(bytes(2**20)):
            pass


def test_a_full_disk_is_named_harms_nothing_and_is_recovered_from(
    on_small_disk, http_source, undisturbed
):
    api, disk = on_small_disk
    graph, _ = api.upload("kept", "1 2\n2 3\n"), api.upload("spare", "1 2\n")
    done, other = api.estimate("kept"), api.estimate("kept")
    too_large = "".join(f"u{v} v{v}\n" for v in range(350_000))
    assert "MB can be used" in problem(api.http.put("/graphs/kept", content=too_large), 503)
    assert "No space left" in problem(api.http.put("/graphs/kept", content=too_large * 10), 503)
    wait_until(lambda: is_ready(api), "the refused upload to be gone")
    job_id = api.submit(http_source(latency=0.1)[0], **JOB)
    api.under_way(job_id)

    (disk / "other").write_bytes(bytes(29 << 20))
    wait_until(lambda: not is_ready(api), "the service to notice")
    assert "disk" in api.job(job_id)["stalled"]["detail"]
    assert "disk" in problem(api.http.post("/estimate", json={"graph": "kept"}), 503)
    for path in ("/graphs/spare", f"/jobs/{other['id']}"):
        wait_until(lambda: api.http.delete(path).is_success, "a deletion")  # noqa: B023

    restarts = len(api.events("restarting"))
    wait_until(lambda: fill(disk / "other") or api.events("restarting")[restarts:], "a crash")
    assert "disk" in problem(api.http.get("/ready"), 503)

    (disk / "other").unlink()
    wait_until(lambda: is_ready(api), "the service to recover")
    assert api.ended(job_id)["result"] == undisturbed["result"]
    assert api.http.get("/graphs").json()["graphs"] == [graph]
    assert api.job(done["id"]) == done
    assert api.estimate("kept")["result"] == done["result"]


def test_a_full_disk_gets_back_the_room_of_what_was_deleted(on_small_disk):
    api, disk = on_small_disk
    api.upload("gone", "".join(f"{v} {v + 1}\n" for v in range(200_000)))
    api.http.delete("/graphs/gone").raise_for_status()
    (disk / "other").write_bytes(bytes(shutil.disk_usage(disk).free - 2**20))
    api.wait_for("disk has room")
    assert is_ready(api)
