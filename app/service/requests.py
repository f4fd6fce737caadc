"""What a caller may send."""

import hashlib
from typing import Annotated

import orjson
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
)

from ..access.backend import Vertex
from ..access.stores import Source
from ..estimation.cover import SIZE_SAMPLES
from ..estimation.options import SEED_LIMIT, Options, draw_seed
from ..jobs.model import JobRequest

MAX_COVER_VERTICES = 100_000
_LATER_OPTIONS = {"relative_error"}


def _not_a_url(name: str) -> str:
    if "://" in name:
        raise ValueError('give a store as a source, such as {"backend": "http", "url": …}')
    return name


Graph = Annotated[
    Annotated[str, Field(min_length=1, max_length=128), AfterValidator(_not_a_url), Tag("name")]
    | Annotated[Source, Tag("source")],
    Discriminator(
        lambda graph: {str: "name", dict: "source"}.get(type(graph)),
        custom_error_type="graph",
        custom_error_message="give the name of a graph, or a source as an object",
    ),
    Field(description="The name of an uploaded or configured graph, or a source."),
]


def _shown(graph: str | Source) -> str | dict[str, object]:
    return graph if isinstance(graph, str) else graph.redacted()


class EstimateRequest(Options):
    graph: Graph
    reuse: str | None = Field(
        default=None,
        min_length=1,
        max_length=128,
        description="An ended job on the same graph. What its log answers is not asked again, "
        "and its seed is the default.",
    )

    def shown(self) -> JobRequest:
        return JobRequest(**{**dict(self), "graph": _shown(self.graph)})

    def fingerprint(self) -> str:
        """Equal for two requests that say the same, whatever seeds were drawn for them."""
        fields = self.shown().model_dump(exclude={"seed"} - self.model_fields_set)
        # Stored fingerprints must still match, so an option added since counts only when given.
        fields = {k: v for k, v in fields.items() if v is not None or k not in _LATER_OPTIONS}
        if not isinstance(self.graph, str):
            fields["identity"] = self.graph.identity()
        return hashlib.sha256(orjson.dumps(fields, option=orjson.OPT_SORT_KEYS)).hexdigest()


def _check_id(vertex: object) -> object:
    if type(vertex) not in (int, str):
        raise ValueError("an id is a string or an integer; put one of over 18 digits in quotes")
    return vertex


class CoverRequest(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)

    graph: Graph
    vertices: list[Annotated[Vertex, BeforeValidator(_check_id)]] = Field(
        max_length=MAX_COVER_VERTICES, fail_fast=True
    )
    seed: int = Field(
        default_factory=draw_seed,
        ge=0,
        lt=SEED_LIMIT,
        description="Chooses the cover. Send the same seed to ask more about the same cover.",
    )
    size_samples: int = Field(
        default=SIZE_SAMPLES,
        ge=0,
        le=MAX_COVER_VERTICES,
        description="Random vertices from which to estimate the cover's size. 0 saves the queries.",
    )

    def shown(self) -> JobRequest:
        return JobRequest(graph=_shown(self.graph), seed=self.seed)
