"""Running a batch of read commands: one request to each server that holds some of their keys.

A request is one read-only script call where the server allows that, and a pipeline otherwise.
Nothing is tried twice here. What was learned from a refusal or a redirection is kept, and the
caller is told to try again at once, so that every request is counted.
"""

import asyncio
from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

import orjson
from hiredis import ReplyError

from ....errors import StoreError, StoreUnavailable
from .connection import Address, Command, raise_if_passing, store_name
from .pool import Pool
from .topology import Topology

# Commands come as runs of one name, as a table for each would cost the server a seventh more.
_SCRIPT = """#!lua flags=no-writes,allow-cross-slot-keys
local keys, replies, call, i = #KEYS > 0 and KEYS or ARGV, {}, redis.pcall, 0
for _, run in ipairs(cjson.decode(ARGV[#ARGV])) do
  local name, count, width, rest = unpack(run)
  for n = 1, count do
    i = i + 1
    replies[i] = call(name, keys[i], unpack(rest, (n - 1) * width + 1, n * width))
  end
end
return replies"""

_SLOTS: Command = ("CLUSTER", "SLOTS")


class Router:
    def __init__(self, pool: Pool, topology: Topology) -> None:
        self.requests = 0
        self.witnesses: list[str] = []
        """Keys known to exist. A missing key is an isolated vertex, so a server that has lost its
        data would go on answering, wrongly. Each request therefore checks one of these."""
        self._pool, self._topology = pool, topology
        self._greeted = self._scripts = self._stale = False

    @property
    def clustered(self) -> bool:
        return self._topology.clustered

    def requests_for(self, commands: Sequence[Command]) -> int:
        return len(self._route(commands))

    async def look(self, commands: Sequence[Command]) -> list[Any]:
        """Like `run`, for the first look at a source, whose requests go one after another."""
        if not self._greeted:
            replies = await self._greet(commands)
            if not self.clustered:
                self._follow_redirections(self._topology.seed, commands, replies)
                return replies
        shares = self._route(commands)
        outcomes = [
            await self._ask(n, [commands[i] for i in at], False) for n, at in shares.items()
        ]
        return _merge(shares, outcomes)

    async def run(self, commands: Sequence[Command], *, quick: bool) -> list[Any]:
        """The replies in order, with a `ReplyError` for each command that was refused.

        A script holds up the server's other clients until it ends, so only commands that are
        `quick` go in one. A pipeline lets others in between.
        """
        if not self.clustered:
            return await self._ask(self._topology.seed, commands, quick)
        shares = self._route(commands)
        outcomes = await asyncio.gather(
            *(self._ask(node, [commands[i] for i in at], quick) for node, at in shares.items()),
            return_exceptions=True,
        )
        if failures := [outcome for outcome in outcomes if isinstance(outcome, BaseException)]:
            self._stale = True
            self._topology.nodes.append(self._topology.nodes.pop(0))
            raise max(failures, key=_gravity)
        return _merge(shares, outcomes)

    async def _greet(self, commands: Sequence[Command]) -> list[Any]:
        """Send the commands, and find out whether this is a cluster and whether it runs scripts."""
        seed = self._topology.seed
        greeting = [_SLOTS, ("EVAL_RO", _SCRIPT, 0, "[]")]
        slots, trial, *replies = await self._send(seed, [*greeting, *commands])
        if isinstance(trial, ReplyError):
            raise_if_passing(store_name(seed), trial)
            if str(trial).startswith(("NOAUTH", "DENIED")):
                raise StoreError(
                    f"{store_name(seed)} wants a password. "
                    "Put it in the source's URL, as in redis://:password@host."
                )
        self._topology.learn(seed, slots)
        await self._pool.vet(self._topology.nodes)
        self._greeted, self._scripts = True, trial == []
        return replies

    def _route(self, commands: Sequence[Command]) -> dict[Address, list[int]]:
        """The positions of each node's commands. After a fault, some node is asked for news."""
        shares: dict[Address, list[int]] = {self._topology.nodes[0]: []} if self._stale else {}
        home = self._topology.home
        for i, command in enumerate(commands):
            shares.setdefault(home(command[1]), []).append(i)
        return shares

    async def _ask(self, node: Address, commands: Sequence[Command], quick: bool) -> list[Any]:
        witness = next((key for key in self.witnesses if self._topology.home(key) == node), None)
        if witness is not None:
            commands = [*commands, ("TYPE", witness)]
        if quick and self._scripts and not self._stale and not self._topology.migrating:
            replies = await self._by_script(node, commands)
        else:
            replies = await self._by_pipeline(node, commands)
        self._follow_redirections(node, commands, replies)
        if witness is not None and replies.pop() == b"none":
            raise StoreError(
                f"The key {witness!r} has vanished from {store_name(node)}: the graph was changed "
                "or deleted, or the server restarted without its data. Run the job again once "
                "the graph is whole and holds still."
            )
        return replies

    async def _by_script(self, node: Address, commands: Sequence[Command]) -> list[Any]:
        # Proxies and ACLs want a script's keys declared; a cluster refuses those of several slots.
        declared = 0 if self.clustered else len(commands)
        call = ("EVAL_RO", _SCRIPT, declared, *map(itemgetter(1), commands), _runs(commands))
        (replies,) = await self._send(node, [call])
        if isinstance(replies, ReplyError):
            raise_if_passing(store_name(node), replies)
        elif _is_list_of(len(commands), replies) and ReplyError not in map(type, replies):
            return list(replies)
        # Whatever went wrong, a pipeline either gets past it or reports it in plain words.
        self._scripts = False
        raise StoreUnavailable(f"{store_name(node)} refused a script.", retry_after=0)

    async def _by_pipeline(self, node: Address, commands: Sequence[Command]) -> list[Any]:
        if not self.clustered:
            return await self._send(node, commands)
        news = self._stale
        pipeline, places = [_SLOTS] if news else [], []
        for command in commands:
            if command[1] in self._topology.migrating:
                pipeline.append(("ASKING",))
            places.append(len(pipeline))
            pipeline.append(command)
        replies = await self._send(node, pipeline)
        if news:
            self._topology.learn(node, replies[0])
            self._stale = False
        return [replies[place] for place in places]

    async def _send(self, node: Address, pipeline: Sequence[Command]) -> list[Any]:
        self.requests += 1
        return await self._pool.exchange(node, pipeline)

    def _follow_redirections(
        self, node: Address, commands: Sequence[Command], replies: list[Any]
    ) -> None:
        redirected = False
        for i in [i for i, reply in enumerate(replies) if type(reply) is ReplyError]:
            raise_if_passing(store_name(node), replies[i])
            if str(replies[i]).startswith(("MOVED ", "ASK ")):
                self._topology.follow(node, commands[i][1], str(replies[i]))
                redirected = True
        if redirected:
            raise StoreUnavailable(
                f"{store_name(node)} keeps redirecting. Try again once the cluster has settled.",
                retry_after=0,
            )


def _runs(commands: Sequence[Command]) -> bytes:
    """(name, how many, arguments after each key, all those arguments), as the script reads them."""
    runs = []
    for name, group in groupby(commands, itemgetter(0)):
        run = list(group)
        runs.append((name, len(run), len(run[0]) - 2, [each for c in run for each in c[2:]]))
    return orjson.dumps(runs)


def _merge(shares: dict[Address, list[int]], outcomes: Sequence[Any]) -> list[Any]:
    replies: list[Any] = [None] * sum(map(len, shares.values()))
    for positions, outcome in zip(shares.values(), outcomes, strict=True):
        for i, reply in zip(positions, outcome, strict=True):
            replies[i] = reply
    return replies


def _is_list_of(length: int, replies: object) -> bool:
    return isinstance(replies, list) and len(replies) == length


def _gravity(failure: BaseException) -> int:
    """A lasting failure outranks one that needs a wait, which outranks a redirection."""
    if not isinstance(failure, StoreUnavailable):
        return 2
    return 0 if failure.retry_after == 0 else 1
