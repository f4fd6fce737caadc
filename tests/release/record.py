"""Records what a release offers and what it stores, for `test_promises.py` to hold later code to.

    make release-fixtures COMMIT=66e0f64

The commit is installed in an environment of its own, and used only as a user would use it.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.release import surface
from tests.support.service import ROOT, Command, Service, environment, wait_until

FIXTURES = Path(__file__).parent / "fixtures"

_EDGES = [(v, v * k % (v + 7) // k) for v in range(1, 700) for k in (2, 5)]
FILES = {
    "numbers.txt": "".join(f"{u} {v}\n" for u, v in _EDGES),
    "names.csv": "source,target\n" + "".join(f"é{u},é{v}\n" for u, v in _EDGES[:300]),
    "broken.graphml": "<graphml><graph><node",
}
ALGORITHMS = [
    "auto",
    "greedy",
    "greedy_eager",
    "max_degree",
    "average_degree",
    "vertex_pair",
    "edge_sampling",
    "full_scan",
]
COVERS = {"numbers": list(range(700)), "names": [f"é{v}" for v in range(150)]}
JOBS = {
    "sampled": {"graph": "numbers", "epsilon": 0.4, "seed": 3},
    "greedy": {"graph": "names", "epsilon": 0.3, "seed": 4, "algorithm": "greedy"},
    "scanned": {"graph": "names", "seed": 5},
}
COMMAND_LINES = [
    "--version",
    "estimate numbers.txt --epsilon 0.4 --seed 6 --log local.log",
    "estimate names.csv --algorithm greedy --budget-queries 50",
    "estimate numbers.txt --epsilon 7",
    "estimate missing.txt",
    "estimate numbers.txt --no-such-flag",
    "estimate broken.graphml",
    "estimate unix:///no/such/socket --key adj:{v} --vertices 5",
    "replay local.log",
    "replay changed.log",
    "replay names.csv",
    "load names.csv",
]


def write_files(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text, encoding="utf-8")


def exit_codes(folder):
    codes = {}
    for line in COMMAND_LINES:
        if line == "replay changed.log":
            log = (folder / "local.log").read_text()
            (folder / "changed.log").write_text(log.replace('"estimate":', '"estimate":1', 2))
        command = [sys.executable, "-P", "-m", "coverprobe", *line.split()]
        ran = subprocess.run(command, cwd=folder, env=environment(), capture_output=True)
        codes[line] = ran.returncode
    return codes


def results(folder):
    import coverprobe

    return {
        f"{name} {algorithm}": coverprobe.estimate(
            folder / name, algorithm=algorithm, epsilon=0.3, seed=7
        ).model_dump(mode="json", exclude={"cost", "share"})
        for name in ("numbers.txt", "names.csv")
        for algorithm in ALGORITHMS
    }


def covers(service):
    return {
        name: service.http.post("/cover", json={"graph": name, "vertices": ids, "seed": 8}).json()[
            "in_cover"
        ]
        for name, ids in COVERS.items()
    }


def _stored(folder, out):
    """Fill a data folder, and say what the service showed of it."""
    settings = {"job_ttl_seconds": 10**10}
    mock = Command(["mock-server", "--port", 0, "--token", "t"], folder / "mock", environment())
    with mock, Service(folder, **settings) as service:
        wait_until(lambda: "http://" in mock.output, "the mock server")
        for name, file in [("numbers", "numbers.txt"), ("names", "names.csv")]:
            service.upload(name, FILES[file].encode())
        requests = JOBS | {"failed": {"graph": {"backend": "http", "url": mock.output.split()[-1]}}}
        for key, request in requests.items():
            headers = {"Idempotency-Key": key, "Prefer": "wait=60"}
            service.http.post("/estimate", json=request, headers=headers)
        ids = [job["id"] for job in service.http.get("/jobs").json()["jobs"]][::-1]
        ids = dict(zip(requests, ids, strict=True))
        for key in JOBS:
            export = service.http.get(f"/jobs/{ids[key]}/export")
            (out / f"{key}.export").write_bytes(export.content)
        shown = {
            "graphs": service.http.get("/graphs").json(),
            "jobs": {key: service.job(job_id) for key, job_id in ids.items()},
            "covers": covers(service),
        }
        _save(out / "openapi.json", service.http.get("/openapi.json").json())
    with Service(folder, workers=0, **settings) as service:
        shown["queued"] = service.submit(**JOBS["greedy"])
        shown["queued_with_reuse"] = service.submit(**JOBS["greedy"], reuse=ids["greedy"])
    shutil.make_archive(out / "data", "zip", folder / "data", "appendonlydir")
    return shown


def _save(path, data):
    path.write_text(json.dumps(data, separators=(",", ":")) + "\n")


def capture(out):
    """Runs in the release's own environment."""
    out.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_files(folder)
        _save(out / "stored.json", _stored(folder, out))
        _save(out / "results.json", results(folder))
        offered = {
            "commands": surface.commands(),
            "exit_codes": exit_codes(folder),
            "settings": surface.settings(),
            "python": surface.python_names(),
        }
        _save(out / "surface.json", offered)
        shutil.copy(folder / "local.log", out)


def record(commit):
    def run(*command, **options):
        return subprocess.run(command, check=True, **options)

    named = run("git", "rev-parse", "--short=7", commit, cwd=ROOT, capture_output=True, text=True)
    out = FIXTURES / named.stdout.strip()
    with tempfile.TemporaryDirectory() as scratch:
        source, python, work = (Path(scratch, name) for name in ("source", "bin/python", "work"))
        run("git", "clone", "--quiet", ROOT, source)
        run("git", "checkout", "--quiet", out.name, cwd=source)
        run(sys.executable, "-m", "venv", scratch)
        install = ["install", "--quiet", "--constraint", source / "requirements.lock"]
        run(python, "-m", "pip", *install, source, "psutil", "pytest", "trustme")
        # Only our tests go along, so that none of the checkout's source can be imported.
        shutil.copytree(ROOT / "tests", work / "tests")
        run(python, "-m", "tests.release.record", "--capture", work / "out", cwd=work)
        shutil.rmtree(out, ignore_errors=True)
        shutil.copytree(work / "out", out)
    print(f"Recorded {out.relative_to(ROOT)}")


if __name__ == "__main__":
    capture(Path(sys.argv[2])) if sys.argv[1] == "--capture" else record(sys.argv[1])
