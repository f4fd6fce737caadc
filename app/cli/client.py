"""A running service, as the commands use it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeVar
from urllib.parse import quote

import httpx
import orjson
from pydantic import BaseModel, ValidationError

from ..catalog.record import StoredGraph
from ..errors import InvalidRequest, StoreError, StoreUnavailable
from ..errors.problem import Problem, Unauthorized
from ..ingest.options import ReadOptions
from ..jobs.model import Job
from ..jobs.share import DegreeSample, whole_cost
from .output import Refused

Model = TypeVar("Model", bound=BaseModel)

_TIMEOUT = httpx.Timeout(60, connect=5)  # an idle event stream still sends a ping every 15 s
_NO_TIMEOUT = httpx.Timeout(None, connect=5)  # a load takes as long as its file is large


class Client:
    def __init__(self, server: str, key: str | None) -> None:
        try:
            url = httpx.URL(server if "://" in server else f"http://{server}")
            if url.scheme not in ("http", "https") or not url.host or (url.port or 0) > 65535:
                raise ValueError
        except (httpx.InvalidURL, ValueError):
            raise InvalidRequest("Write --server as http://host:port.") from None
        if key and not (key.isascii() and key.isprintable()):
            raise InvalidRequest("The API key holds a character that no key has. Copy it again.")
        self.url = str(url.copy_with(userinfo=b"", query=None)).rstrip("/")
        self._http = httpx.Client(
            base_url=url,
            headers={"Authorization": f"Bearer {key.strip()}"} if key and key.strip() else {},
            timeout=_TIMEOUT,
            trust_env=url.host not in ("localhost", "127.0.0.1", "::1"),  # no proxy reaches these
        )

    def close(self) -> None:
        self._http.close()

    def upload(
        self, name: str, path: Path, options: ReadOptions, rule: dict[str, Any]
    ) -> StoredGraph:
        with self._reply("GET", "/jobs?limit=1"):
            pass  # a wrong key is better found before the upload than after it
        with path.open("rb") as file:
            route = f"/graphs/{quote(name, '')}"
            params = options.model_dump(exclude_defaults=True) | rule
            return self._ask(
                StoredGraph, "PUT", route, content=file, params=params, timeout=_NO_TIMEOUT
            )

    def submit(self, request: dict[str, Any]) -> Job:
        prefer = {"Prefer": "respond-async"}
        return self._ask(Job, "POST", "/estimate", json=request, headers=prefer)

    def follow(self, job: Job, on_change: Callable[[Job], object]) -> Job:
        """The job once it has ended."""
        while not job.ended:
            with self._reply("GET", f"/jobs/{job.id}/events") as events:
                for line in _lines(events):
                    if line.startswith(b"data:"):
                        on_change(job := self._parse(Job, line.removeprefix(b"data:")))
        return job

    def cancel(self, job: Job) -> Job:
        return self._ask(Job, "POST", f"/jobs/{job.id}/cancel")

    def export(self, job: Job, file: IO[bytes]) -> None:
        with self._reply("GET", f"/jobs/{job.id}/export") as reply:
            file.writelines(reply.iter_bytes())

    def cover(self, job: Job) -> Iterator[bytes]:
        with self._reply("GET", f"/jobs/{job.id}/cover?format=csv") as reply:
            yield from reply.iter_bytes()

    def whole_cost(self, job: Job) -> int | None:
        """Reads the start of the log, if the job's record alone does not tell."""
        degrees = DegreeSample()
        if job.result and whole_cost(job, degrees) is None:
            with self._reply("GET", f"/jobs/{job.id}/queries?reused=true") as reply:
                degrees.add(map(orjson.loads, _lines(reply)))
        return whole_cost(job, degrees)

    def _ask(self, model: type[Model], method: str, path: str, **options: Any) -> Model:
        with self._reply(method, path, **options) as reply:
            return self._parse(model, reply.read())

    @contextmanager
    def _reply(self, method: str, path: str, **options: Any) -> Iterator[httpx.Response]:
        try:
            with self._http.stream(method, path, **options) as reply:
                if reply.status_code == httpx.codes.UNAUTHORIZED:
                    raise Unauthorized(
                        f"The service at {self.url} wants one of its keys. Give it with --api-key "
                        "or in COVERPROBE_API_KEY."
                    )
                if not reply.is_success:
                    raise Refused(self._parse(Problem, reply.read(), reply.status_code))
                yield reply
        except httpx.RequestError as error:
            raise StoreUnavailable(
                f"The service at {self.url} does not answer: {str(error) or 'it timed out'}. "
                "Check --server, and that `coverprobe serve` is running there."
            ) from None

    def _parse(self, model: type[Model], body: bytes, status: int = 200) -> Model:
        try:
            return model.model_validate_json(body)
        except ValidationError:
            raise StoreError(
                f"The reply from {self.url} (status {status}) is not one that this release of "
                "coverprobe knows. Check --server; a graph's own URL goes in place of SOURCE."
            ) from None


def _lines(reply: httpx.Response) -> Iterator[bytes]:
    """Split at newlines only: `iter_lines` also splits at U+2028, which an id may hold."""
    rest = b""
    for chunk in reply.iter_bytes():
        *lines, rest = (rest + chunk).split(b"\n")
        yield from lines
