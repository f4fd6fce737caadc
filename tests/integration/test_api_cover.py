"""The cover of a job that read its graph, and the limit on a job's log."""

import asyncio
import csv
import io
import random

from coverprobe.jobs.audit import recompute
from coverprobe.jobs.export import read_export
from tests.support.redis_servers import wait_until
from tests.support.service import problem


def test_a_cover_comes_in_the_users_ids_as_json_or_csv(service):
    stored = service.upload("stars", 'from,to\n007,a\n007,b\n"=x,1",c\n"=x,1",d\n', format="csv")
    job = service.estimate("stars", algorithm="exact")
    cover = service.http.get(f"/jobs/{job['id']}/cover").json()
    assert (cover["size"], sorted(cover["vertices"])) == (2, ["007", "=x,1"])
    assert (job["has_cover"], job["read_as"]) == (True, stored["read_as"])

    reply = service.http.get(f"/jobs/{job['id']}/cover", params={"format": "csv"})
    header, *rows = csv.reader(io.StringIO(reply.text))
    assert (header, sorted(rows)) == (["vertex"], [["'=x,1"], ["007"]])


def test_a_job_that_sampled_or_has_not_succeeded_has_no_cover(service, http_source):
    sampled = service.estimate(http_source()[0], epsilon=0.3)["id"]
    assert "only sampled" in problem(service.http.get(f"/jobs/{sampled}/cover"), 409)
    unfinished = service.submit(http_source(latency=30)[0])
    assert "not succeeded" in problem(service.http.get(f"/jobs/{unfinished}/cover"), 409)
    service.http.delete(f"/jobs/{unfinished}")


def test_other_jobs_and_a_cancel_get_through_while_a_solver_runs(service):
    draw = random.Random(1)
    edges = (f"{draw.randrange(400)} {draw.randrange(400)}\n" for _ in range(4000))
    service.upload("hard", "".join(edges))
    service.upload("edge", "1 2\n")
    job_id = service.submit("hard", algorithm="exact", budget={"seconds": 600})
    wait_until(lambda: (service.job(job_id)["progress"] or {}).get("lower_bound"), "bounds", 90)
    assert service.estimate("edge")["result"]["estimate"] == 1
    assert service.http.post(f"/jobs/{job_id}/cancel").json()["status"] == "cancelled"
    wait_until(lambda: any(e["job_id"] == job_id for e in service.events("job withdrawn")), "it")


def test_at_the_limit_on_its_log_a_job_ends_with_bounds_that_replay(
    service, start_service, http_source
):
    request = {"graph": http_source()[0], "algorithm": "greedy", "epsilon": 0.1, "seed": 2}
    limited = start_service(max_log_bytes=30_000)
    whole, cut = service.estimate(**request), limited.estimate(**request)
    result = cut["result"]
    assert (cut["query_log"]["full"], whole["query_log"]["full"]) == (True, False)
    assert (result["stopped_by"], len(result["warnings"])) == ("budget", 1)
    assert "COVERPROBE_MAX_LOG_BYTES" in result["warnings"][0]
    assert 0 < cut["cost"]["queries"] < whole["cost"]["queries"]
    assert result["lower_bound"] <= whole["result"]["lower_bound"]
    assert result["estimate"] >= whole["result"]["estimate"]

    export = limited.http.get(f"/jobs/{cut['id']}/export").content.splitlines()
    assert asyncio.run(recompute(*read_export(export))).model_dump(mode="json") == result
