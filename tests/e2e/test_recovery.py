"""Processes die, and no accepted job is lost, changed or paid for twice."""

import signal
from collections import Counter
from urllib.parse import urlsplit

import psutil
import pytest

from tests.support.redis_servers import RedisServer, wait_until
from tests.support.service import Command, environment, problem

JOB = {"algorithm": "greedy", "epsilon": 0.1, "seed": 11}


@pytest.fixture
def slow(http_source):
    return http_source(latency=0.05)


@pytest.fixture
def check_unharmed(service, http_source, slow):
    """The job ends as it does undisturbed, having asked again at most `lost` of its rounds."""
    undisturbed = service.estimate(http_source()[0], **JOB)

    def check(survivor, job_id, lost):
        job, lines = survivor.ended(job_id), survivor.queries(job_id)
        largest_round = max(Counter(line["round"] for line in lines).values())
        assert job["result"] == undisturbed["result"]
        assert job["cost"]["queries"] == len(lines) == undisturbed["cost"]["queries"]
        assert slow[1].counts()["queries"] - len(lines) <= lost * largest_round

    return check


def test_a_killed_worker_is_replaced_and_its_job_goes_on(start_service, slow, check_unharmed):
    service = start_service(lease_seconds=2)
    job_id = service.submit(slow[0], **JOB)
    service.under_way(job_id, rounds=8)
    service.workers()[0].kill()
    check_unharmed(service, job_id, lost=1)
    assert service.events("job started")[-1]["start"] == 2


def test_graphs_jobs_and_logs_survive_kill_9_of_everything(start_service, slow, check_unharmed):
    first = start_service(lease_seconds=2)
    graph, done = first.upload("kept", "1 2\n2 3\n"), first.estimate("kept")
    job_id = first.submit(slow[0], **JOB)
    first.under_way(job_id, rounds=8)
    family = first.family()
    for how in (signal.SIGSTOP, signal.SIGKILL):  # so that none of them sees another go
        for process in family:
            process.send_signal(how)
    second = start_service(lease_seconds=2)
    check_unharmed(second, job_id, lost=1)
    assert second.http.get("/graphs/kept").json() == graph
    assert second.job(done["id"]) == done
    assert len(second.queries(done["id"])) == done["cost"]["queries"]


def test_ctrl_c_hands_jobs_back_and_loses_no_query(start_service, slow, check_unharmed):
    first = start_service(lease_seconds=600)
    job_id = first.submit(slow[0], **JOB)
    first.under_way(job_id, rounds=8)
    assert first.stop(signal.SIGINT) == 0
    assert first.events("job handed back")
    assert "Traceback" not in first.output
    second = start_service()
    check_unharmed(second, job_id, lost=0)
    second.stop(signal.SIGKILL)  # fails if a worker or the store stays behind


def test_workers_share_one_redis_through_its_restart_and_each_others_faults(
    start_service, start_worker, slow, check_unharmed
):
    with RedisServer("--appendonly", "yes", "--appendfsync", "always") as store:
        settings = {"redis_url": store.url, "lease_seconds": 2}
        api, frozen = start_service(workers=0, **settings), start_worker(**settings)
        job_id = api.submit(slow[0], **JOB)
        api.under_way(job_id, rounds=3)

        store.kill()
        assert "own store" in problem(api.http.get("/ready"), 503)
        assert api.http.get("/health").is_success
        store.start()
        api.under_way(job_id, rounds=6)

        frozen.process.send_signal(signal.SIGSTOP)
        try:
            start_worker(**settings).wait_for("job started")
        finally:
            frozen.process.send_signal(signal.SIGCONT)
        frozen.wait_for("job withdrawn")
        check_unharmed(api, job_id, lost=2)
        assert frozen.stop() == 0


def test_a_job_that_keeps_losing_its_worker_fails_alone_and_can_be_reused(start_service, slow):
    service = start_service(lease_seconds=2, max_starts=2)
    pair = {service.submit(slow[0], **JOB) for _ in range(2)}
    for job_id in pair:
        service.under_way(job_id)
    service.workers()[0].kill()
    guilty = service.wait_for("job started", 3)["job_id"]
    service.under_way(guilty, rounds=service.job(guilty)["cost"]["round_trips"] + 4)
    service.workers()[0].kill()

    failed, neighbour = service.ended(guilty), service.ended(*pair - {guilty})
    assert "started 2 times" in failed["error"]["detail"]
    later = service.estimate(slow[0], **JOB, reuse=guilty)
    assert later["result"] == neighbour["result"]
    assert later["cost"]["queries"] + failed["cost"]["queries"] == neighbour["cost"]["queries"]


def test_the_embedded_store_is_restarted_under_a_running_job(start_service, slow, check_unharmed):
    service = start_service()
    job_id = service.submit(slow[0], **JOB)
    service.under_way(job_id)
    children = psutil.Process(service.process.pid).children()
    [store] = [child for child in children if child.name().endswith("-server")]
    store.kill()
    service.wait_for("restarting")
    wait_until(lambda: service.http.get("/ready").is_success, "the store")
    check_unharmed(service, job_id, lost=0)


def test_a_user_without_channels_is_told_the_rights_that_get_its_jobs_run(
    start_service, redis_server
):
    url = redis_server.add_user("+@all", "-@admin", "~coverprobe:*")
    service = start_service(redis_url=url)
    service.upload("edge", "1 2\n")
    job_id = service.submit("edge")
    rules = problem(service.http.get("/ready"), 503).split("`")[1].split()
    redis_server.client.execute_command("ACL", "SETUSER", urlsplit(url).username, *rules)
    assert service.ended(job_id)["status"] == "succeeded"
    assert service.http.get("/ready").is_success


def test_a_busy_worker_leaves_a_job_to_an_idle_one(start_service, start_worker, http_source):
    service = start_service()
    other, source = start_worker(**service.settings), http_source(latency=30)[0]
    first = service.submit(source)
    wait_until(lambda: service.job(first)["status"] == "running", "the first job to start")
    second = service.submit(source)
    assert {worker.wait_for("job started")["job_id"] for worker in (service, other)} == {
        first,
        second,
    }
    for job_id in (first, second):
        service.http.delete(f"/jobs/{job_id}")


def refusal(tmp_path, *arguments, **settings):
    env = environment(**{"data_dir": tmp_path / "data", **settings})
    with Command(arguments, tmp_path / "output", env) as command:
        assert command.process.wait(60) != 0
        assert "Traceback" not in command.output
        return command.output


def test_a_second_service_on_one_folder_or_port_is_refused(service, tmp_path):
    output = refusal(tmp_path, "serve", "--port", 0, **service.settings)
    assert "Another coverprobe is using the data folder" in output
    assert "another --port" in refusal(tmp_path, "serve", "--port", service.http.base_url.port)
    assert service.http.get("/ready").is_success


def test_listening_beyond_loopback_needs_keys(tmp_path):
    assert "COVERPROBE_API_KEYS" in refusal(tmp_path, "serve", "--host", "0.0.0.0", "--port", 0)


def test_a_worker_with_no_store_says_how_to_give_it_one(tmp_path):
    assert "COVERPROBE_REDIS_URL" in refusal(tmp_path, "worker")
