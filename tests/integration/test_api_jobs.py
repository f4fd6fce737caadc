"""Following, stopping and exporting jobs, and managing the graphs that they run on."""

import asyncio
import csv
import io
import json

import pytest
from prometheus_client.parser import text_string_to_metric_families

from coverprobe.jobs.audit import recompute
from coverprobe.jobs.export import read_export
from tests.support.redis_servers import wait_until
from tests.support.service import problem


def events(service, job_id):
    with service.http.stream("GET", f"/jobs/{job_id}/events") as reply:
        for line in reply.iter_lines():
            if line.startswith("event: "):
                name = line.removeprefix("event: ")
            elif line.startswith("data: "):
                yield name, json.loads(line.removeprefix("data: "))


def metric(service, name):
    families = text_string_to_metric_families(service.http.get("/metrics").text)
    return sum(s.value for family in families for s in family.samples if s.name == name)


def test_events_show_the_bracket_narrowing_and_end_with_the_job(service, http_source):
    source, _ = http_source(latency=0.02)
    job_id = service.submit(source, seed=1)
    *during, last = events(service, job_id)
    brackets = [job["progress"] for _, job in [*during, last] if job["progress"]]
    widths = [bracket["estimate"] - bracket["lower_bound"] for bracket in brackets]
    assert {name for name, _ in during} == {"progress"}
    assert widths == sorted(widths, reverse=True)
    assert widths[0] > widths[-1]
    assert last == ("done", service.job(job_id))
    assert list(events(service, job_id)) == [last]


def test_cancelling_stops_a_job_that_is_waiting_for_its_store(service, http_source):
    source, mock = http_source(latency=0.2)
    job_id = service.submit(source)
    service.under_way(job_id, rounds=2)
    job = service.http.post(f"/jobs/{job_id}/cancel").json()
    asked = mock.counts()["requests"]
    wait_until(lambda: any(e["job_id"] == job_id for e in service.events("job withdrawn")), "it")
    assert job["status"] == "cancelled"
    assert mock.counts()["requests"] <= asked + 1
    assert len(service.queries(job_id)) == job["cost"]["queries"] > 0
    assert service.http.post(f"/jobs/{job_id}/cancel").json() == job


@pytest.mark.parametrize("path", ["", "/queries", "/export", "/events", "/cover"])
def test_a_deleted_job_is_gone(service, path):
    service.upload("edge", "1 2\n")
    job_id = service.estimate("edge")["id"]
    assert service.http.delete(f"/jobs/{job_id}").status_code == 204
    assert job_id in problem(service.http.get(f"/jobs/{job_id}{path}"), 404)


def test_pages_list_every_job_once_from_the_newest_down(service):
    service.upload("edge", "1 2\n")
    made = [service.estimate("edge")["id"] for _ in range(5)]
    service.http.post("/cover", json={"graph": "edge", "vertices": [1]}).raise_for_status()
    listed, path = [], "/jobs?limit=2"
    while path:
        page = service.http.get(path).json()
        listed += [job["id"] for job in page["jobs"]]
        path = page["next"]
    assert listed[:5] == made[::-1]
    assert len(set(listed)) == len(listed)


def test_the_csv_log_has_the_same_queries_and_no_formulas(service):
    service.upload("formulas", 'source,target\n=1+1,@ada\n@ada,"-x,y"\n', filename="f.csv")
    job = service.estimate("formulas", algorithm="full_scan")
    text = service.http.get(job["query_log"]["url"], params={"format": "csv"}).text
    rows = list(csv.DictReader(io.StringIO(text)))
    assert len(rows) == job["cost"]["queries"]
    assert {row["vertex"] for row in rows} - {""} == {"'=1+1", "'@ada", "'-x,y"}


@pytest.mark.parametrize("budget", [None, {"queries": 1_500}])
def test_an_export_replays_to_the_same_result_with_no_store(service, http_source, budget):
    source, _ = http_source()
    earlier = service.estimate(source, epsilon=0.3, seed=2)
    job = service.estimate(source, epsilon=0.1, budget=budget, reuse=earlier["id"])
    export = service.http.get(f"/jobs/{job['id']}/export").content
    result = asyncio.run(recompute(*read_export(io.BytesIO(export))))
    assert result.model_dump() == job["result"]


def test_a_job_keeps_its_graph_when_that_is_deleted_and_replaced(start_service, start_worker):
    service = start_service(workers=0)
    service.upload("g", "1 2\n2 3\n")
    job_id = service.submit("g")
    assert "Export it when" in problem(service.http.get(f"/jobs/{job_id}/export"), 409)
    assert service.http.delete("/graphs/g").status_code == 204
    service.upload("g", "1 2\n")
    start_worker(**service.settings)
    assert service.ended(job_id)["result"]["vertices"] == 3


def test_a_failed_upload_leaves_the_earlier_graph(service):
    graph = service.upload("kept", "1 2\n2 2\n")
    assert (graph["vertices"], graph["edges"], graph["self_loops"]) == (2, 2, 1)
    assert "gzip" in problem(service.http.put("/graphs/kept", content=b"\x1f\x8b\x08 cut"), 422)
    assert service.http.get("/graphs/kept").json() == graph
    assert graph in service.http.get("/graphs").json()["graphs"]
    assert service.upload("kept", "1 2\n2 2\n", drop_self_loops=True)["edges"] == 1


def test_the_two_slips_of_curl_in_an_upload_are_named(service):
    assert "not a form" in problem(service.http.put("/graphs/slip", files={"f": b"1 2\n"}), 415)
    as_curl_d = {"Content-Type": "application/x-www-form-urlencoded"}
    reply = service.http.put("/graphs/slip", content="1 22 3", headers=as_curl_d)
    assert "joined its lines" in reply.json()["warnings"][-1]


def test_metrics_and_logs_follow_a_job(service):
    service.upload("edge", "1 2\n")
    names = ("coverprobe_jobs_ended_total", "coverprobe_store_queries_total")
    before = [metric(service, name) for name in names]
    job = service.estimate("edge")
    grown = [metric(service, name) - was for name, was in zip(names, before, strict=True)]
    assert grown == [1, job["cost"]["queries"]]
    assert (
        service.http.get("/ready").json()["workers"] == metric(service, "coverprobe_workers") == 1
    )
    for event in ("job accepted", "job started"):
        assert service.events(event)[-1]["job_id"] == job["id"]
