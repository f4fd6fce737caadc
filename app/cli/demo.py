"""`coverprobe demo`, which `make run` calls."""

from contextlib import closing, suppress
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ..errors import CoverprobeError, NotFound
from .load import with_catalog
from .output import Refused, say
from .progress import busy

if TYPE_CHECKING:
    from ..catalog.catalog import Catalog, StoredGraph

_NAME, _VERTICES, _DRAWS = "demo-power-law", 500_000, 3_000_000


def demo(
    host: Annotated[str, Option(metavar="ADDRESS", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="0 picks a free port.")] = 8000,
) -> None:
    """Start the service with a generated graph, print a real estimate, and keep serving."""
    from ..api.server import running_service
    from ..jobs import report
    from ..runtime.settings import load_settings

    settings = load_settings()
    if "log_level" not in settings.model_fields_set:
        settings = settings.model_copy(update={"log_level": "warning"})
    key = settings.api_keys[0].get_secret_value() if settings.api_keys else None
    with running_service(settings, host, port) as service:
        url = service.url.replace("//0.0.0.0:", "//127.0.0.1:").replace("//[::]:", "//[::1]:")
        with busy("Generating and storing the demo graph"):
            graph = with_catalog(settings, _find_or_generate)
        size = f"{report.count(graph.vertices, 'vertex')} and {report.count(graph.edges, 'edge')}"
        say(f"The graph {_NAME} has {size}.\n")
        _estimate(url, key)
        say(f"The page is at {url}/ and the API's manual at {url}/docs. Ctrl-C stops the service.")
        service.wait()


async def _find_or_generate(catalog: "Catalog") -> "StoredGraph":
    from ..mock.generators import power_law

    with suppress(NotFound):
        return await catalog.get(_NAME)
    return await catalog.put(_NAME, power_law(_VERTICES, _DRAWS))


def _estimate(url: str, key: str | None) -> None:
    import json
    import shlex

    from ..jobs import report
    from .client import Client

    request = {"graph": _NAME, "seed": 1}
    with closing(Client(url, key)) as client, busy("Waiting for a worker") as show:
        job = client.follow(client.submit(request), show)
        if job.result is None:
            raise Refused(job.error) if job.error else CoverprobeError("The job was cancelled.")
        whole = client.whole_cost(job)
    say(f"{report.summary(job, whole)}\n\nTo ask the same again:\n")
    curl = f"curl {shlex.quote(f'{url}/estimate')} -H 'Content-Type: application/json'"
    if key:
        curl += ' -H "Authorization: Bearer $COVERPROBE_API_KEY"'
    say(f"  {curl} -d {shlex.quote(json.dumps(request))}\n")
