"""The OpenAPI document tells the truth: its examples work, and no reply falls outside it."""

import json
import subprocess
import sys
from itertools import product

import pytest

from coverprobe.mock.generators import uniform


@pytest.fixture
def fenced(start_service, mock_server):
    """A service that may reach one mock server and nothing else, whatever source is made up."""
    mock = mock_server(uniform(200, 400))
    return start_service(allowed_hosts=mock.url.removeprefix("http://"), api_keys="key"), mock


def values(described):
    return [example["value"] for example in described.get("examples", {}).values()]


def example_requests(path, operation):
    """Every combination of an operation's examples, but each idempotency key only once."""
    parameters = [p for p in operation.get("parameters", []) if p["required"] or values(p)]
    content = operation.get("requestBody", {}).get("content", {})
    bodies = [(kind, body) for kind in content for body in values(content[kind])]
    assert bodies or not content, f"{path} has no example body"
    for number, (kind, body) in enumerate(bodies or [("", "")]):
        choices = [values(p)[: None if number == 0 else 1] for p in parameters]
        assert all(choices), f"{path} has a parameter with no example"
        for chosen in product(*choices):
            given = {"path": {}, "query": {}, "header": {"Content-Type": kind}}
            for parameter, value in zip(parameters, chosen, strict=True):
                given[parameter["in"]][parameter["name"]] = value
            yield {
                "url": path.format(**given["path"]),
                "params": given["query"],
                "headers": given["header"],
                "content": body if isinstance(body, str) else json.dumps(body),
            }


def test_every_route_has_an_example_that_works(fenced):
    service, mock = fenced
    document = service.http.get("/openapi.json").text.replace("http://127.0.0.1:9000", mock.url)
    operations = [
        (method, path, operation)
        for path, methods in json.loads(document)["paths"].items()
        for method, operation in methods.items()
    ]
    for method, path, operation in sorted(operations, key=lambda each: each[0] == "delete"):
        for request in example_requests(path, operation):
            reply = service.http.request(method, **request)
            assert reply.is_success, (method, request, reply.text)
    assert mock.counts()["queries"] > 0


def test_schemathesis_finds_no_fault_and_no_reply_outside_the_document(fenced, tmp_path):
    service, mock = fenced
    service.upload("conflicts", "ada bo\nbo eve\n")
    document = service.http.get("/openapi.json").text.replace("http://127.0.0.1:9000", mock.url)
    (tmp_path / "openapi.json").write_text(document)
    # All checks but one: a schema cannot say which URLs, templates and encodings make sense.
    checks = ["--exclude-checks", "positive_data_acceptance"]
    command = [
        sys.executable,
        "-m",
        "schemathesis.cli",
        "run",
        "openapi.json",
        "--url",
        service.url,
    ]
    options = [*checks, "--max-examples", "20", "--seed", "1", "--no-shrink"]
    run = subprocess.run(
        [*command, *options, "--header", "Authorization: Bearer key"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=280,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert service.events("request crashed") == service.events("job crashed") == []
