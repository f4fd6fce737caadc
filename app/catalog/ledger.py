"""Which versions of uploaded graphs exist, and who still wants them.

A version lives while a name points to it or a hold is on it. A load holds its version for a short
lease that it keeps renewing; a job holds one until it ends. Once neither is true the version is
condemned, for good, and anyone may erase its keys. A load notes every key before it writes it, so
whatever a crash leaves can be found.

Each step is one script, on keys that share a cluster slot, by the server's own clock.
"""

import asyncio
from typing import Any

from redis.asyncio import Redis, RedisCluster

from ..runtime.room import PROBE, warn_of_eviction
from .client import connect, store_errors
from .record import StoredGraph, pack, unpack, unpack_with_format

_PREFIX = "coverprobe:graphs:{ledger}:"
_PRELUDE = """
local names, records, holds, written, notes = unpack(KEYS)
local time = redis.call('TIME')
local now = time[1] + time[2] / 1e6
local function hold(version, holder, seconds)
    redis.call('ZADD', holds, now + seconds, version .. ' ' .. holder)
end
local function loading(version) return redis.call('ZSCORE', holds, version .. ' load') end
"""

_BEGIN = """
hold(ARGV[1], 'load', ARGV[2])
redis.call('SADD', written, ARGV[1])"""

_NOTE = """
if not loading(ARGV[1]) then return 0 end
hold(ARGV[1], 'load', ARGV[2])
return redis.call('RPUSH', notes, ARGV[3])"""

_PUBLISH = """
local version, name, record = unpack(ARGV)
if not loading(version) then return redis.call('HEXISTS', records, version) end
redis.call('HSET', records, version, record)
redis.call('HSET', names, name, version)
return redis.call('ZREM', holds, version .. ' load')"""

_FIND = """
local name, holder, seconds = unpack(ARGV)
local version = redis.call('HGET', names, name)
if not version then return false end
if holder then hold(version, 'job ' .. holder, seconds) end
return redis.call('HGET', records, version)"""

_LIST = """
local found = {}
for i, version in ipairs(redis.call('HVALS', names)) do
    found[i] = redis.call('HGET', records, version)
end
return found"""

_CONDEMN = """
redis.call('ZREMRANGEBYSCORE', holds, '-inf', now)
local wanted, condemned = {}, {}
for _, version in ipairs(redis.call('HVALS', names)) do wanted[version] = true end
for _, held in ipairs(redis.call('ZRANGE', holds, 0, -1)) do wanted[held:match('%S+')] = true end
for _, version in ipairs(redis.call('SMEMBERS', written)) do
    if not wanted[version] then
        redis.call('HDEL', records, version)
        table.insert(condemned, version)
    end
end
return condemned"""

# Takes back the note that was dealt with and gives the next, so sweepers can share the work.
_NEXT_NOTE = """
redis.call('LREM', notes, -1, ARGV[2])
local note = redis.call('LINDEX', notes, -1)
if not note then redis.call('SREM', written, ARGV[1]) end
return note"""


class Ledger:
    def __init__(self, url: str) -> None:
        self._url = url
        self._client: Redis | RedisCluster | None = None
        self._connecting = asyncio.Lock()

    async def begin(self, version: str, lease: float) -> None:
        await self._run(_BEGIN, version, lease)

    async def note(self, version: str, lease: float, note: bytes) -> bool:
        """Note keys that are about to be written, and renew the lease. False if it was lost."""
        return bool(await self._run(_NOTE, version, lease, note))

    async def is_loading(self, version: str) -> bool:
        return bool(await self._run("return loading(ARGV[1])", version))

    async def publish(self, graph: StoredGraph) -> bool:
        """Point the graph's name at it. False if the lease was lost."""
        record = pack(graph.model_dump(mode="json"))
        return bool(await self._run(_PUBLISH, graph.version, graph.name, record))

    async def abandon(self, version: str) -> None:
        await self._run("redis.call('ZREM', holds, ARGV[1] .. ' load')", version)

    async def find(self, name: str, *hold: str | float) -> StoredGraph | None:
        """The graph of that name, held at once if a holder and seconds are given."""
        return _graph(await self._run(_FIND, name, *hold))

    async def release(self, version: str, holder: str) -> None:
        await self._run("redis.call('ZREM', holds, ARGV[1] .. ' job ' .. ARGV[2])", version, holder)

    async def record(self, version: str) -> tuple[StoredGraph, int] | None:
        """With the format that it is stored in."""
        if record := await self._run("return redis.call('HGET', records, ARGV[1])", version):
            fields, stored_format = unpack_with_format(record)
            return StoredGraph(**fields), stored_format
        return None

    async def first_note(self, version: str) -> bytes | None:
        note: bytes | None = await self._run("return redis.call('LINDEX', notes, 0)", version)
        return note

    async def graphs(self) -> list[StoredGraph]:
        return [StoredGraph(**unpack(record)) for record in await self._run(_LIST, "")]

    async def forget(self, name: str) -> bool:
        return bool(await self._run("return redis.call('HDEL', names, ARGV[1])", name))

    async def condemn(self) -> list[str]:
        """The versions whose keys are to be erased."""
        return [version.decode() for version in await self._run(_CONDEMN, "")]

    async def next_note(self, version: str, done: bytes) -> bytes | None:
        note: bytes | None = await self._run(_NEXT_NOTE, version, done)
        return note

    async def ping(self) -> None:
        """Raises unless the store would take a write."""
        with store_errors(self._url):
            await (await self._connected()).eval(PROBE, 1, _PREFIX)

    async def warn_of_eviction(self) -> None:
        with store_errors(self._url):
            await warn_of_eviction(await self._connected(), "parts of uploaded graphs")

    async def close(self) -> None:
        if client := self._client:
            self._client = None
            await client.aclose()

    async def _run(self, script: str, subject: str, *arguments: str | bytes | float) -> Any:
        keys = [_PREFIX + key for key in ("names", "records", "holds", "written")]
        keys.append(f"{_PREFIX}notes:{subject}")
        with store_errors(self._url):
            client = await self._connected()
            return await client.eval(_PRELUDE + script, len(keys), *keys, subject, *arguments)

    async def _connected(self) -> Any:
        async with self._connecting:
            self._client = self._client or await connect(self._url)
            return self._client


def _graph(record: bytes | None) -> StoredGraph | None:
    return StoredGraph(**unpack(record)) if record else None
