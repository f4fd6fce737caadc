"""Programs written against a release keep working, and what it stored opens whole."""

import json
import re
import shutil

import pytest

import coverprobe
from tests.release import record, surface
from tests.support.service import Service


@pytest.fixture(scope="module", params=sorted(record.FIXTURES.iterdir()), ids=lambda p: p.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def upgraded(release, tmp_path_factory):
    """Today's service on the release's data folder."""
    folder = tmp_path_factory.mktemp("upgraded")
    shutil.unpack_archive(release / "data.zip", folder / "data")
    with Service(folder) as service:
        yield service


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


def lost(old, new, path=""):
    """Where `new` lacks or changes something of `old`. It may hold more."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [
            place
            for key in old
            for place in (
                lost(old[key], new[key], f"{path}/{key}") if key in new else [f"{path}/{key}"]
            )
        ]
    if isinstance(old, list) and isinstance(new, list):
        kept = [any(not lost(item, other) for other in new) for item in old]
        return [f"{path}/{item}" for item, found in zip(old, kept, strict=True) if not found]
    return [] if old == new else [path]


def demands(data, path=""):
    """What a caller has to give, and below which path: a new demand breaks old callers."""
    found = set()
    for key, value in data.items():
        if isinstance(value, dict):
            found |= demands(value, f"{path}/{key}")
        elif key == "required" and value is True:
            found.add(tuple(path.rsplit("/", 1)))
        elif key in ("required", "abstract") and value:
            found |= {(path, name) for name in value}
    return found


def newly_demanded(old, new):
    def had(path):
        node = old
        for key in path.split("/")[1:]:
            node = node.get(key) if isinstance(node, dict) else None
        return node is not None

    return {(path, name) for path, name in demands(new) - demands(old) if had(path)}


def schemas_in_requests(document):
    operations = [each for path in document["paths"].values() for each in path.values()]
    names, texts = set(), [json.dumps(without(operations, "responses"))]
    for text in texts:  # which grows on the way
        for name in set(re.findall(r"#/components/schemas/([\w-]+)", text)) - names:
            names.add(name)
            texts.append(json.dumps(document["components"]["schemas"][name]))
    return names


def without(data, *keys):
    if isinstance(data, dict):
        return {key: without(value, *keys) for key, value in data.items() if key not in keys}
    return [without(item, *keys) for item in data] if isinstance(data, list) else data


def test_the_comparisons_notice_what_is_gone_changed_or_newly_required():
    old = {"a": {"x": {"required": False}}, "b": [1, {"c": 2}], "d": 3}
    new = {
        "a": {"y": {"required": True}},
        "b": [{"c": 2, "e": 0}],
        "d": 4,
        "f": {"required": ["g"]},
    }

    assert lost(old, new) == ["/a/x", "/b/1", "/d"]
    assert newly_demanded(old, new) == {("/a", "y")}


@pytest.mark.parametrize(
    ("part", "current"),
    [
        ("commands", surface.commands),
        ("settings", surface.settings),
        ("python", surface.python_names),
    ],
)
def test_no_flag_setting_or_python_name_is_gone(release, part, current):
    old, new = recorded(release, "surface")[part], current()

    assert lost(old, new) == []
    assert newly_demanded(old, new) == set()


def test_commands_exit_as_they_did(release, tmp_path):
    record.write_files(tmp_path)
    assert lost(recorded(release, "surface")["exit_codes"], record.exit_codes(tmp_path)) == []


def test_no_route_or_field_is_gone(release, upgraded):
    prose = "description", "summary", "examples", "info"
    old = without(recorded(release, "openapi"), *prose)
    new = without(upgraded.http.get("/openapi.json").json(), *prose)

    assert [path for path in lost(old, new) if not path.endswith("/version/default")] == []
    # A field that every answer has is no demand on the caller.
    asked = {f"/components/schemas/{name}" for name in schemas_in_requests(new)}
    demanded = {path for path, _ in newly_demanded(old, new)}
    assert [path for path in demanded if path in asked or path.startswith("/paths")] == []
    assert "/components/schemas/Budget" in asked


def test_results_for_a_seed_are_what_they_were_or_closer(release, tmp_path):
    record.write_files(tmp_path)
    now = record.results(tmp_path)

    for case, was in recorded(release, "results").items():
        if case.split()[-1] in ("auto", "full_scan"):
            widths = [each["estimate"] - each["lower_bound"] for each in (now[case], was)]
            assert widths[0] <= widths[1], case
            assert was["lower_bound"] <= now[case]["estimate"], case
            assert now[case]["lower_bound"] <= was["estimate"], case
        else:
            assert lost(was, now[case]) == [], case


def test_cover_gives_the_same_answers_for_a_seed(release, upgraded):
    assert record.covers(upgraded) == recorded(release, "stored")["covers"]


def test_uploaded_graphs_are_listed_and_estimate(release, upgraded):
    assert lost(recorded(release, "stored")["graphs"], upgraded.http.get("/graphs").json()) == []
    for name, file in [("numbers", "numbers.txt"), ("names", "names.csv")]:
        result = upgraded.estimate(name, algorithm="greedy_eager", epsilon=0.3, seed=7)["result"]
        was = recorded(release, "results")[f"{file} greedy_eager"]
        assert (result["lower_bound"], result["estimate"]) == (was["lower_bound"], was["estimate"])


def test_ended_jobs_and_their_logs_read_back_whole(release, upgraded):
    jobs = recorded(release, "stored")["jobs"]
    assert {job["status"] for job in jobs.values()} == {"succeeded", "failed"}
    for job in jobs.values():
        assert lost(job, upgraded.job(job["id"])) == []
    for key in record.JOBS:
        _, *lines = (release / f"{key}.export").read_bytes().splitlines()
        assert upgraded.queries(jobs[key]["id"]) == [json.loads(line) for line in lines]


def test_an_idempotency_key_still_finds_its_job(release, upgraded):
    for key, request in record.JOBS.items():
        reply = upgraded.http.post("/estimate", json=request, headers={"Idempotency-Key": key})
        assert reply.json().get("id") == recorded(release, "stored")["jobs"][key]["id"], reply.text


def test_queued_jobs_run(release, upgraded):
    stored = recorded(release, "stored")
    plain, reusing = (upgraded.ended(stored[key]) for key in ("queued", "queued_with_reuse"))

    assert lost(stored["jobs"]["greedy"]["result"], plain["result"]) == []
    assert lost(stored["jobs"]["greedy"]["result"], reusing["result"]) == []
    assert reusing["cost"]["queries"] == 0 < plain["cost"]["queries"]


def test_an_export_of_the_papers_algorithm_replays(release, cli):
    ran = cli("replay", release / "greedy.export")
    assert (ran.code, ran.out.splitlines()[-1][:12]) == (0, "This matches"), ran.err


@pytest.mark.parametrize("name", ["sampled.export", "scanned.export", "local.log"])
def test_a_log_whose_algorithm_has_improved_is_told_from_a_corrupt_one(release, name, cli):
    assert "comes from another release" in " ".join(cli("replay", release / name).err.split())


def test_a_saved_log_is_reused(release, tmp_path):
    record.write_files(tmp_path)
    _, *lines = (release / "local.log").read_text().splitlines()
    options = {"algorithm": "full_scan", "seed": 1}

    fresh = coverprobe.estimate(tmp_path / "numbers.txt", **options)
    again = coverprobe.estimate(tmp_path / "numbers.txt", reuse=release / "local.log", **options)

    assert again.cost.queries == fresh.cost.queries - len(lines)
    assert (again.lower_bound, again.estimate) == (fresh.lower_bound, fresh.estimate)
