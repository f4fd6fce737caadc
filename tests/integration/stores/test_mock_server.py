"""The mock server, as any HTTP client sees it."""

import subprocess
import sys

import httpx
import pytest

from coverprobe.errors import InvalidRequest
from coverprobe.mock.graphs import graph_named, stars

STAR = stars(1, 4)


@pytest.fixture
def client_of(mock_server):
    with httpx.Client(trust_env=False) as client:

        def start(**behaviour):
            client.base_url = mock_server(STAR, **behaviour).url
            return client

        yield start


def test_single_queries_and_batches_follow_the_protocol(client_of):
    client = client_of(copies=2)
    assert client.get("/graph").json().items() >= {"vertices": 10, "max_batch": 10_000}.items()
    assert client.get("/vertices/5/degree").json() == {"degree": 4}
    assert client.get("/vertices/5/neighbors?offset=1&limit=2").json() == {"neighbors": [7, 8]}
    assert client.get("/edges/0/6").json() == {"edge": False}
    batch = {"degree": [1], "neighbors": [[0, 3, 9]], "pair": [[6, 5]]}
    answers = {"degree": [1], "neighbors": [[4]], "pair": [True]}
    assert client.post("/batch", json=batch).json() == answers


def test_counts_follow_the_rules_of_cost_and_can_be_reset(client_of):
    client = client_of()
    client.post("/batch", json={"degree": [0, 0], "neighbors": [[0, 0, 9], [0, 4, 9]]})
    client.post("/batch", json={"neighbors": [[0, 3, 1]], "pair": [[0, 1], [0, 1]]})
    assert client.get("/stats").json() == {
        "queries": 10,
        "by_kind": {"degree": 2, "neighbor": 6, "pair": 2, "vertex": 0},
        "requests": 2,
        "repeats": 3,
        "faults": {},
    }
    client.delete("/stats")
    assert client.get("/stats").json()["queries"] == 0


@pytest.mark.parametrize(
    ("behaviour", "target", "body", "status"),
    [
        ({}, "/vertices/5/degree", None, 404),
        ({}, "/vertices/0/neighbors?limit=-1", None, 400),
        ({}, "/batch", {"degree": ["0"]}, 400),
        ({}, "/batch", {"degrees": [0]}, 400),
        ({"max_batch": 1}, "/batch", {"degree": [0, 1]}, 413),
        ({"max_batch": 0}, "/batch", {"degree": [0]}, 404),
        ({"queries": ("pair",)}, "/vertices/0/degree", None, 400),
    ],
)
def test_bad_requests_are_refused_and_cost_nothing(client_of, behaviour, target, body, status):
    client = client_of(**behaviour)
    reply = client.request("POST" if body else "GET", target, json=body)
    assert (reply.status_code, reply.json()["status"]) == (status, status)
    assert client.get("/stats").json()["queries"] == 0


def test_the_seed_decides_where_faults_fall(client_of):
    def statuses(seed):
        client = client_of(faults=("server-error", "rate-limit"), fault_rate=0.5, seed=seed)
        return [client.get("/graph").status_code for _ in range(20)]

    assert statuses(1) == statuses(1) != statuses(2)


def test_graphs_are_made_from_recipes():
    assert graph_named("stars:3:10").edges == 30
    assert graph_named("uniform:100:50").vertices == graph_named("power-law:100:50").vertices == 100
    with pytest.raises(InvalidRequest, match="power-law-1M"):
        graph_named("power-law-2M")
    with pytest.raises(InvalidRequest, match="--copies"):
        graph_named("stars:1000000:1000000")


def test_the_command_serves_copies_of_a_file(tmp_path):
    (tmp_path / "edges.txt").write_text("a b\nb c\n")
    command = [sys.executable, "-m", "coverprobe", "mock-server"]
    options = [tmp_path / "edges.txt", "--port", "0", "--copies", "1000000000", "--pair-only"]
    with subprocess.Popen([*command, *options], stdout=subprocess.PIPE, text=True) as server:
        try:
            url = server.stdout.readline().split()[-1]
            graph = httpx.get(f"{url}/graph", trust_env=False).json()
        finally:
            server.terminate()
    assert (graph["vertices"], graph["queries"]) == (3 * 10**9, ["pair"])
    assert server.returncode == 0
