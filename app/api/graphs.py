"""Uploading, listing and deleting graphs."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Path, Query, Request
from pydantic import BaseModel, Field

from ..access.stores import spelled_rule
from ..catalog.catalog import NAME_PATTERN, StoredGraph, check_name
from ..errors.problem import Conflict
from ..ingest.options import ReadOptions
from ..service.bootstrap import Parts
from . import examples
from .inputs import Service, limited_body
from .spool import spooled

router = APIRouter(prefix="/graphs", tags=["Graphs"])

_CURL = "`curl --upload-file FILE`"

Name = Annotated[
    str, Path(json_schema_extra={"pattern": NAME_PATTERN}, openapi_examples=examples.GRAPH_NAME)
]


class UploadOptions(ReadOptions):
    """With a rule the file is a table: its rows are the vertices, their conflicts the edges."""

    same: list[str] = Field([], description="Columns that are equal in a conflict: `a,b`.")
    within: list[str] = Field([], description="Columns that are this near in it: `a=0.05`.")
    differ: list[str] = Field([], description="Columns of which one is unequal in it.")
    differ_by: list[str] = Field([], description="Or of which one is further apart: `a=10`.")
    id_column: str | None = Field(None, description="Names the rows, which else count from 1.")

    def for_file(self, name: str) -> ReadOptions:
        given = self.model_dump(include=set(ReadOptions.model_fields), exclude_unset=True)
        return ReadOptions(**given | {"filename": self.filename or name})


class ConfiguredGraph(BaseModel):
    """A source in the configuration file. Where it is stays private."""

    name: str
    backend: str


class GraphList(BaseModel):
    graphs: list[StoredGraph | ConfiguredGraph] = Field(description="In order of name.")


@router.get("")
async def list_graphs(service: Service) -> GraphList:
    """List the uploaded and the configured graphs."""
    graphs: dict[str, StoredGraph | ConfiguredGraph] = {
        graph.name: graph for graph in await service.graphs.uploaded.graphs()
    }
    graphs.update(_configured(service))
    return GraphList(graphs=[graphs[name] for name in sorted(graphs)])


@router.put("/{name}", openapi_extra={"requestBody": examples.GRAPH_FILE})
async def upload_graph(
    name: Name, options: Annotated[UploadOptions, Query()], request: Request, service: Service
) -> StoredGraph:
    """Store the graph file or table in the body. A graph of that name is replaced all at once."""
    _check_not_configured(service, name)
    check_name(name)
    content_type = request.headers.get("content-type", "")
    if content_type.startswith("multipart/"):
        raise HTTPException(415, f"Send the file itself as the body, not a form: {_CURL}.")
    body = limited_body(request, service.settings.max_upload_bytes, "COVERPROBE_MAX_UPLOAD_BYTES")
    rule = spelled_rule(options.same, options.within, options.differ, options.differ_by)
    async with spooled(body) as path:
        graph = await service.graphs.uploaded.load(
            name, path, options.for_file(name), rule, options.id_column or None
        )
    if graph.edges <= 1 and not rule and content_type == "application/x-www-form-urlencoded":
        graph.warnings.append(
            f"If the file has more edges, `curl -d` joined its lines: use {_CURL}."
        )
    return graph


@router.get("/{name}")
async def get_graph(name: Name, service: Service) -> StoredGraph | ConfiguredGraph:
    """Show a graph's size and how its file was read."""
    return _configured(service).get(name) or await service.graphs.uploaded.get(name)


@router.delete("/{name}", status_code=204)
async def delete_graph(name: Name, service: Service) -> None:
    """Delete an uploaded graph. Jobs that were accepted on it still finish."""
    _check_not_configured(service, name)
    await service.graphs.uploaded.delete(name)


def _configured(service: Parts) -> dict[str, ConfiguredGraph]:
    sources = service.graphs.configured.items()
    return {name: ConfiguredGraph(name=name, backend=source.backend) for name, source in sources}


def _check_not_configured(service: Parts, name: str) -> None:
    if name in service.graphs.configured:
        raise Conflict(
            f"{name!r} is a source in the configuration file, and can be changed only there. "
            "Give an uploaded graph another name."
        )
