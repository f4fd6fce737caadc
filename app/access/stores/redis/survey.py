"""A first look at a Redis source: how many vertices it has, and what its keys hold."""

from dataclasses import dataclass
from typing import Any

from redis.exceptions import ResponseError

from ....errors import InvalidRequest, StoreError
from ...backend import Vertex
from ..fields import VertexRange
from ..sources import RedisSource
from .connection import Command
from .layouts import BITMAP, LAYOUTS, LIST, Layout
from .replies import checked, names
from .router import Router

# The second sample finds keys where only one vertex in a thousand has any.
_SAMPLES = (32, 4096)
_GOLDEN_RATIO = (1 + 5**0.5) / 2


@dataclass(frozen=True)
class Survey:
    vertices: int
    index: Layout | None
    layouts: list[Layout]
    """One for each key template."""
    keys: list[str]
    """Some keys that exist."""


def key_of(template: str, v: Vertex) -> str:
    return template.replace("{v}", str(v))


async def survey(router: Router, source: RedisSource) -> Survey:
    if isinstance(source.vertices, VertexRange):
        count, index = source.vertices.count, None
    else:
        count, index = await _measure_index(router, source.vertices.key)
    found: list[dict[str, bytes]] = [{} for _ in source.key]
    for size in _SAMPLES:
        sample = await _sample(router, source, index, count, size)
        found = await _types(router, source, sample)
        if all(found) or source.type or count <= size:
            break
    if source.type:
        layouts = [LAYOUTS[source.type]] * len(found)
    else:
        known = [await _recognise(router, types) if types else None for types in found]
        layouts = [layout or next(filter(None, known), LIST) for layout in known]
    if index and BITMAP in layouts:
        raise InvalidRequest("Bitmap rows need integer ids. Give `vertices` as a `count`.")
    return Survey(count, index, layouts, [key for types in found for key in types][:64])


async def _measure_index(router: Router, key: str) -> tuple[int, Layout]:
    sizes = {name.encode(): layout for name, layout in LAYOUTS.items() if layout.size}
    commands: list[Command] = [("TYPE", key), *((layout.size, key) for layout in sizes.values())]
    replies = await router.look(commands)
    for layout, size in zip(sizes.values(), replies[1:], strict=True):
        if isinstance(size, int) and size > 0:
            return size, layout
    (held,) = checked(commands, replies[:1])
    if held in sizes:
        at = 1 + list(sizes).index(held)
        checked([commands[at]], [replies[at]])
    raise StoreError(
        f"The index key {key!r} {'does not exist' if held == b'none' else 'is of the wrong type'}. "
        "`vertices.key` must name a list, sorted set or set of all ids; check the database too."
    )


async def _sample(
    router: Router, source: RedisSource, index: Layout | None, count: int, size: int
) -> list[Vertex]:
    if isinstance(source.vertices, VertexRange):
        # The first ids, where numbering tends to be dense, and others from all over the range.
        first = range(min(size, count))
        spread = (int(i * _GOLDEN_RATIO % 1 * count) for i in first)
        return [source.vertices.first + i for i in sorted({*first, *spread})]
    key = source.vertices.key
    ask = (index.slice, key, 0, size - 1) if index and index.slice else ("SRANDMEMBER", key, size)
    return names(checked([ask], await router.look([ask])))[0]


async def _types(
    router: Router, source: RedisSource, sample: list[Vertex]
) -> list[dict[str, bytes]]:
    """For each template, the type of every sampled key that exists."""
    keys = [[key_of(template, v) for v in sample] for template in source.key]
    commands: list[Command] = [("TYPE", key) for group in keys for key in group]
    replies = await router.look(commands)
    if not source.type:
        checked(commands, replies)
    held: dict[str, Any] = {key: t for (_, key), t in zip(commands, replies, strict=True)}
    return [
        {k: held[k] for k in group if held[k] != b"none" and not isinstance(held[k], ResponseError)}
        for group in keys
    ]


async def _recognise(router: Router, types: dict[str, bytes]) -> Layout:
    key, held = next(iter(types.items()))
    for name, layout in LAYOUTS.items():
        if held == name.encode():
            return layout
    if held == b"string" and not await _hold_text(router, list(types)[:32]):
        return BITMAP
    raise StoreError(
        f"The key {key!r} holds {'text' if held == b'string' else 'an unsupported type'}. "
        "Neighbours must be in a list, a sorted set, a set or a bitmap; check the source's `key`, "
        "or name the `type`."
    )


async def _hold_text(router: Router, keys: list[str]) -> bool:
    """Redis calls a bitmap a string too, and "[1, 2]" read as bits would be a wrong graph."""
    commands: list[Command] = [("GETRANGE", key, 0, 255) for key in keys]
    starts = checked(commands, await router.look(commands))
    return all(byte in b"\t\n\r" or 32 <= byte < 127 for start in starts for byte in start)
