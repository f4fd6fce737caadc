"""Running a batch of read commands: one request to each server that holds some of their keys.

A request is one read-only script call where the server allows that, and a pipeline otherwise.
Nothing is tried twice here. What was learned from a refusal or a redirection is kept, and the
caller is told to try again at once, so that every request is counted.
"""

import asyncio
from collections.abc import Sequence
from typing import Any

from redis.exceptions import AskError, ResponseError

from ....errors import StoreError, StoreUnavailable
from .cluster import Cluster
from .connection import Command, HungUp, refusals
from .faults import raise_if_passing
from .script import script_call
from .servers import Servers
from .url import Address

_GREETING: list[Command] = [("CLUSTER", "SLOTS"), script_call([], declare_keys=False)]


class Router:
    def __init__(self, servers: Servers) -> None:
        self.requests = 0
        self.witnesses: list[str] = []
        """Keys known to exist. A missing key is an isolated vertex, so a server that has lost its
        data would go on answering, wrongly. Each request therefore checks one of these."""
        self._servers, self._seed = servers, servers.seed
        self._cluster: Cluster | None = None
        self._greeted = self._scripts = self._proxied = False

    @property
    def clustered(self) -> bool:
        return self._cluster is not None

    def requests_for(self, commands: Sequence[Command]) -> int:
        return len(self._route(commands))

    async def look(self, commands: Sequence[Command]) -> list[Any]:
        """Like `run`, for the first look at a source, whose requests go one after another."""
        if not self._greeted:
            replies = await self._greet(commands)
            if not self.clustered:
                await self._heed_refusals(self._seed, commands, replies)
                return replies
        shares = self._route(commands)
        outcomes = [
            await self._ask(n, [commands[i] for i in at], False) for n, at in shares.items()
        ]
        return _merge(shares, outcomes)

    async def run(self, commands: Sequence[Command], *, quick: bool) -> list[Any]:
        """The replies in order, with a `ResponseError` for each command that was refused.

        A script holds up the server's other clients until it ends, so only commands that are
        `quick` go in one. A pipeline lets others in between.
        """
        if not self.clustered:
            return await self._ask(self._seed, commands, quick)
        shares = self._route(commands)
        outcomes = await asyncio.gather(
            *(self._ask(node, [commands[i] for i in at], quick) for node, at in shares.items()),
            return_exceptions=True,
        )
        if failures := [outcome for outcome in outcomes if isinstance(outcome, BaseException)]:
            raise max(failures, key=_gravity)
        return _merge(shares, outcomes)

    async def close(self) -> None:
        await self._servers.close()
        if self._cluster:
            await self._cluster.close()

    async def _greet(self, commands: Sequence[Command]) -> list[Any]:
        """Send the commands, and find out what answers: a server, a cluster or a proxy."""
        try:
            slots, trial, *replies = await self._send(self._seed, [*_GREETING, *commands])
        except StoreUnavailable as error:
            if not isinstance(error.__cause__, HungUp):
                raise
            replies = await self._send(self._seed, commands)
            self._greeted = self._proxied = True
            return replies
        if isinstance(trial, ResponseError):
            raise_if_passing(self._servers.name(self._seed), trial)
        if slots and isinstance(slots, list):
            self._cluster = self._cluster or Cluster(self._servers)
            await self._cluster.discover(slots)
            # If one node of a cluster is the service's own store, so are all the others.
            for node in self._cluster.nodes if self._servers.guard.own_stores else ():
                await self._servers.exchange(node, [])
        self._greeted, self._scripts = True, trial == []
        return replies

    def _route(self, commands: Sequence[Command]) -> dict[Address, list[int]]:
        """The positions of each node's commands."""
        if not self._cluster:
            return {self._seed: list(range(len(commands)))}
        shares: dict[Address, list[int]] = {}
        home = self._cluster.home
        for i, command in enumerate(commands):
            shares.setdefault(home(command[1]), []).append(i)
        return shares

    def _witnesses_at(self, node: Address) -> list[str]:
        if self._proxied:  # which key lies on which of its servers is the proxy's secret
            return self.witnesses
        cluster = self._cluster
        return next(([k] for k in self.witnesses if not cluster or cluster.home(k) == node), [])

    async def _ask(self, node: Address, commands: Sequence[Command], quick: bool) -> list[Any]:
        asked, witnesses = len(commands), self._witnesses_at(node)
        commands = [*commands, *(("TYPE", key) for key in witnesses)]
        try:
            if quick and self._scripts and not (self._cluster and self._cluster.migrating):
                replies = await self._by_script(node, commands)
            else:
                replies = await self._by_pipeline(node, commands)
            await self._heed_refusals(node, commands, replies)
        except StoreUnavailable as error:
            if error.retry_after != 0:
                await self._servers.reconnect(node)
                if self._cluster:
                    await self._cluster.recover(node)
            raise
        for key, held in zip(witnesses, replies[asked:], strict=True):
            if held == b"none":
                raise StoreError(
                    f"The key {key!r} has vanished from {self._servers.name(node)}: the graph was "
                    "changed or deleted, or a server restarted without its data or was dropped by "
                    "a proxy. Run the job again once the graph is whole and holds still."
                )
        return replies[:asked]

    async def _by_script(self, node: Address, commands: Sequence[Command]) -> list[Any]:
        # Proxies and ACLs want a script's keys declared; a cluster refuses those of several slots.
        (replies,) = await self._send(node, [script_call(commands, declare_keys=not self._cluster)])
        if isinstance(replies, ResponseError):
            raise_if_passing(self._servers.name(node), replies)
        elif isinstance(replies, list) and len(replies) == len(commands) and not refusals(replies):
            return replies
        # Whatever went wrong, a pipeline either gets past it or reports it in plain words.
        self._scripts = False
        raise StoreUnavailable(f"{self._servers.name(node)} refused a script.", retry_after=0)

    async def _by_pipeline(self, node: Address, commands: Sequence[Command]) -> list[Any]:
        if not (self._cluster and self._cluster.migrating):
            return await self._send(node, commands)
        pipeline, places = list[Command](), []
        for command in commands:
            if command[1] in self._cluster.migrating:
                pipeline.append(("ASKING",))
            places.append(len(pipeline))
            pipeline.append(command)
        replies = await self._send(node, pipeline)
        return [replies[place] for place in places]

    async def _send(self, node: Address, pipeline: Sequence[Command]) -> list[Any]:
        self.requests += 1
        return await self._servers.exchange(node, pipeline)

    async def _heed_refusals(
        self, node: Address, commands: Sequence[Command], replies: list[Any]
    ) -> None:
        """Raise for those that will pass, once any redirections have been noted."""
        name, redirected = self._servers.name(node), False
        for i in refusals(replies):
            raise_if_passing(name, replies[i])
            if isinstance(replies[i], AskError):
                self._cluster = self._cluster or Cluster(self._servers)
                await self._cluster.follow(node, commands[i][1], replies[i])
                redirected = True
        if redirected:
            raise StoreUnavailable(
                f"{name} keeps redirecting. Try again once the cluster has settled.", retry_after=0
            )


def _merge(shares: dict[Address, list[int]], outcomes: Sequence[Any]) -> list[Any]:
    replies: list[Any] = [None] * sum(map(len, shares.values()))
    for positions, outcome in zip(shares.values(), outcomes, strict=True):
        for i, reply in zip(positions, outcome, strict=True):
            replies[i] = reply
    return replies


def _gravity(failure: BaseException) -> int:
    """A lasting failure outranks one that needs a wait, which outranks a redirection."""
    if not isinstance(failure, StoreUnavailable):
        return 2
    return 0 if failure.retry_after == 0 else 1
