"""The routes, put together as one application."""

from fastapi import Depends, FastAPI
from fastapi.security import HTTPBearer
from fastapi_offline import FastAPIOffline
from prometheus_client import CollectorRegistry, ProcessCollector

from .. import __version__
from ..service.bootstrap import Parts
from . import estimates, graphs, jobs, operation, page
from .guard import Guard
from .observe import Observe
from .problems import RESPONSES, handle_problems
from .proxy import Proxied

_DESCRIPTION = """
Bounds on the minimum vertex cover of a graph, from a small part of it.

To try the examples, upload the graph under **Graphs** first, and leave the deletions for last.
"""


def create_app(parts: Parts) -> FastAPI:
    app = FastAPIOffline(
        title="coverprobe",
        version=__version__,
        description=_DESCRIPTION,
        redoc_url=None,
        static_url="/static/docs",
        responses=RESPONSES,
        generate_unique_id_function=lambda route: route.name,
        lifespan=lambda _: parts.in_use(),
    )
    app.state.parts = parts
    app.state.metrics = registry = CollectorRegistry()
    ProcessCollector(registry=registry)

    # `Guard` checks the key. This only tells the OpenAPI document that there is one.
    keyed = [Depends(HTTPBearer(auto_error=False))] if parts.settings.api_keys else []
    for router in (graphs.router, estimates.router, jobs.router, operation.metrics_router):
        app.include_router(router, dependencies=keyed)
    app.include_router(operation.router)
    app.include_router(page.router)

    handle_problems(app)
    app.add_middleware(Guard, parts.settings)
    app.add_middleware(Proxied, parts.settings)
    app.add_middleware(Observe, registry)
    return app
