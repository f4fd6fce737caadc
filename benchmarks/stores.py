"""What a job costs a user's Redis at a hub, and what the packing layer saves.

python -m benchmarks.stores [hubs] [packing]
"""

import asyncio
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any
from unittest.mock import patch

from redis.asyncio import ConnectionPool, Redis

from benchmarks.measuring import generated, table
from coverprobe.access.backend import Batch
from coverprobe.access.reader import Reader
from coverprobe.access.stores.redis.connection import Command, Packing
from coverprobe.estimation.options import Options
from coverprobe.estimation.run import estimate
from tests.support.redis_servers import RedisServer
from tests.support.stores import backend_for, put_in_redis, redis_source

HUB = 1_000_000
GRAPH = "power-law:100000:800000"
REPEATS = range(3)


def hubs() -> None:
    """The longest command by the server's own slow log: that is how long its others may wait."""

    def longest_ms(work: Callable[[], Any]) -> float:
        def once() -> float:
            client.slowlog_reset()
            work()
            return max(entry["duration"] for entry in client.slowlog_get(-1)) / 1000

        return min(once() for _ in REPEATS)  # noise only ever adds time

    def row(label: str, kind: str, command: Command, batch: Batch, **fields: Any) -> list[Any]:
        source = redis_source(server.url, HUB + 1, key=f"{kind}:{{v}}", **fields)

        async def read() -> None:
            async with backend_for(source) as backend:
                await Reader(backend).read(batch)

        plain = longest_ms(lambda: client.execute_command(*command))
        return [label, f"`{command[0]}`", plain, longest_ms(lambda: asyncio.run(read()))]

    with RedisServer("--slowlog-log-slower-than", "0", "--slowlog-max-len", "9999") as server:
        client, page = server.client, Batch(degree=[0])
        for kind in ("set", "list"):
            put_in_redis(client, {0: range(1, HUB + 1)}, f"{kind}:{{v}}", kind)
        whole, pairs = {"queries": ["neighbor"]}, {"queries": ["pair"]}
        rows = [
            row("a set, whole", "set", ("SMEMBERS", "set:0"), page, **whole),
            row("a list, whole", "list", ("LRANGE", "list:0", 0, -1), page, **whole),
            row("a pair in a list", "list", ("LPOS", "list:0", 0), Batch(pair=[(0, 0)]), **pairs),
        ]
    table(["reading", "as one command", "its ms", "coverprobe's longest command, ms"], rows)


class _Lent(ConnectionPool):
    """Hands a pipeline the connection that the adapter has already taken from its own pool."""

    connection: Any

    async def get_connection(self, *_: Any, **__: Any) -> Any:
        return self.connection

    async def release(self, _: Any) -> None:
        """The adapter does that."""


async def _by_redis_py(connection: Packing, commands: Sequence[Command]) -> list[Any]:
    """`Packing.exchange` as it would be without the layer, and with redis-py at its quickest."""
    if not hasattr(connection, "client"):
        pool = _Lent(protocol=2)
        pool.connection = connection
        connection.client = Redis(connection_pool=pool)
        connection.client.response_callbacks.clear()
    pipeline = connection.client.pipeline(transaction=False)
    for command in commands:
        pipeline.execute_command(*command)
    return await pipeline.execute(raise_on_error=False)


def packing() -> None:
    """Whole jobs in this process, with the layer and with redis-py's `Pipeline`, in turns."""

    def cpu_seconds() -> float:
        used = server.client.info("cpu")
        return time.process_time() + used["used_cpu_sys"] + used["used_cpu_user"]

    def seconds(url: str, algorithm: str) -> float:
        async def job() -> None:
            async with backend_for(redis_source(url, graph.vertices)) as backend:
                await estimate(Reader(backend), Options(seed=1, algorithm=algorithm))

        started = cpu_seconds()
        asyncio.run(job())
        return cpu_seconds() - started

    def row(algorithm: str, user: str) -> list[Any]:
        packed, plain = [], []
        for _ in REPEATS:
            packed.append(seconds(users[user], algorithm))
            with patch.object(Packing, "exchange", _by_redis_py):
                plain.append(seconds(users[user], algorithm))
        return [f"`{algorithm}`", user, min(packed), min(plain), min(plain) / min(packed)]

    graph = generated(GRAPH)
    with RedisServer() as server:
        put_in_redis(server.client, {v: graph.neighbors(v).tolist() for v in range(graph.vertices)})
        users = {"yes": server.url, "no": server.add_user("~*", "+@read", "-eval_ro")}
        header = ["", "scripts allowed", "CPU seconds", "by redis-py's `Pipeline`", "ratio"]
        table(header, (row(a, user) for a in ("greedy", "full_scan") for user in users))


if __name__ == "__main__":
    for part in (hubs, packing):
        if not sys.argv[1:] or part.__name__ in sys.argv[1:]:
            part()
