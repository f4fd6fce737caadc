"""Tables through the service: uploaded with a rule, named in a request, or configured."""

import asyncio

import pytest

from coverprobe.jobs.audit import recompute
from coverprobe.jobs.export import read_export
from tests.support.databases import quoted, sql_source
from tests.support.service import problem

COLUMNS = {"ref": "text PRIMARY KEY", "zip": "integer", "city": "text"}
ROWS = [("a", 1, "Ayr"), ("b", 1, "Ayr"), ("c", 1, "Air"), ("d", 2, "Ely"), ("e", 2, None)]
CSV = "ref,zip,city\n" + "".join(f"{ref},{zip},{city or ''}\n" for ref, zip, city in ROWS)
RULE = {"same": ["zip"], "differ": ["city"]}


def rows_to_delete(service, graph):
    job = service.estimate(graph, algorithm="exact")
    assert job["graph_info"]["rows"]
    exported, lines = read_export(service.http.get(f"/jobs/{job['id']}/export").iter_lines())
    assert asyncio.run(recompute(exported, lines)).model_dump() == job["result"]
    return job, service.http.get(f"/jobs/{job['id']}/cover").json()["vertices"]


def test_an_upload_with_a_rule_stores_the_conflicts(service):
    stored = service.upload("addresses", CSV, **RULE, id_column="ref")
    assert (stored["vertices"], stored["edges"]) == (5, 2)
    assert stored["rule"] == RULE | {"within": {}, "differ_by": {}}
    assert rows_to_delete(service, "addresses")[1] == ["c"]


@pytest.mark.parametrize(
    ("body", "rule", "status", "message"),
    [
        ("zip\n" + "1\n" * 50_000, {"same": "zip"}, 413, "over 10,000,000 conflicts"),
        (CSV, {"within": "zip"}, 422, "such as price=10"),
        (CSV, {"id_column": "ref"}, 422, "Give the rule too"),
    ],
    ids=["a billion conflicts", "no number", "no rule"],
)
def test_a_refused_rule_leaves_the_earlier_graph(service, body, rule, status, message):
    earlier = service.upload("kept", "1 2\n")
    assert message in problem(service.http.put("/graphs/kept", content=body, params=rule), status)
    assert service.http.get("/graphs/kept").json() == earlier


def test_a_request_reads_postgresql_and_its_password_is_not_shown(service, postgres):
    source = sql_source(postgres, postgres.create(COLUMNS, ROWS), conflicts=[RULE])
    job, rows = rows_to_delete(service, source)
    assert rows == ["c"]
    assert "CREATE INDEX" in job["result"]["warnings"][0]
    assert "cret" not in str(job) + service.output


def test_a_job_does_not_go_on_from_a_log_of_another_state(service, postgres):
    table = postgres.create(COLUMNS, ROWS)
    source = sql_source(postgres, table, conflicts=[RULE])
    earlier = service.estimate(source)["id"]
    assert service.estimate(source, reuse=earlier)["cost"]["queries"] == 0
    postgres.run(f"UPDATE {quoted(table)} SET city = 'Ayr' WHERE ref = 'c'")
    assert "has changed" in service.ended(service.submit(source, reuse=earlier))["error"]["detail"]


def test_sqlite_is_opened_only_as_the_operators_source(start_service, sqlite, tmp_path):
    table = sqlite.create(COLUMNS, ROWS)
    config = tmp_path / "sources.toml"
    config.write_text(
        f'[sources.shop]\nbackend = "sql"\nurl = "{sqlite.url}"\ntable = "{table}"\n'
        'conflicts = [{ same = "zip", differ = "city" }]'
    )
    service = start_service(config=config)
    assert rows_to_delete(service, "shop")[1] == ["c"]
    body = {"graph": sql_source(sqlite, table, conflicts=[RULE])}
    assert "may not name a file" in problem(service.http.post("/estimate", json=body), 403)
    cover = service.http.post("/cover", json=body | {"vertices": ["a"]})
    assert "may not name a file" in problem(cover, 403)
