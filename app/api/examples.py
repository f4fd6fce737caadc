"""The examples in the OpenAPI document. Run in the order of the page, each of them works."""

from typing import Any

from fastapi.openapi.models import Example

from ..jobs.model import new_id

_KEY = "first-estimate"

GRAPH_NAME = {"conflicts": Example(value="conflicts")}

GRAPH_FILE: dict[str, Any] = {
    "required": True,
    "description": "A graph file in any format that coverprobe reads, packed or not.",
    "content": {
        "text/plain": {
            "schema": {"type": "string"},
            "examples": {"edges": Example(value="ada bo\nada cy\nada di\nbo cy\ndi eve\n")},
        },
        "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
    },
}

ESTIMATE = {
    "defaults": Example(summary="An uploaded graph", value={"graph": "conflicts"}),
    "budget": Example(
        summary="Tighter, repeatable and within a budget",
        value={"graph": "conflicts", "epsilon": 0.02, "seed": 7, "budget": {"queries": 100_000}},
    ),
    "source": Example(
        summary="A graph behind HTTP, such as `coverprobe mock-server`",
        value={"graph": {"backend": "http", "url": "http://127.0.0.1:9000"}, "target_ratio": 2},
    ),
}

IDEMPOTENCY_KEY = {
    "none": Example(summary="No key: every request makes a job", value=""),
    "key": Example(summary="The key that makes the job in the examples below", value=_KEY),
}

JOB_ID = {"job": Example(summary=f"The job made with the key {_KEY}", value=new_id(_KEY))}

COVER = {
    "vertices": Example(value={"graph": "conflicts", "vertices": ["ada", "eve"], "seed": 7}),
}

LIMIT = {"ten": Example(value=10)}
