"""Reading any key in steps whose work is bounded, as Redis serves no one else during a command.

A read is a generator: it yields a `Step` and is sent the replies. A `Reading` takes the reads of
one batch forward together, a request at a time. Away from hubs, the first request ends them all.
Work is counted in entries returned, some 0.1 µs of the server's time each.
"""

from collections import deque
from collections.abc import Generator
from typing import Any, NamedTuple, TypeVar

from ....errors import StoreError
from .connection import Command
from .layouts import LIST, Layout

COMMAND_WORK = 10_000
"""The most entries that one command returns: about a millisecond."""
SET_PIECE = COMMAND_WORK // 4
"""The same for a set, whose members lie scattered in memory."""
REQUEST_WORK = 100_000
"""The most that one request returns, as the server may run a pipeline without a pause."""

_HEAD = 1_000  # entries of a list that are searched before its length is known
_WALKED_PER_RETURNED = 10  # LPOS compares an entry in a tenth of the time that sending it takes
_MOST_HELD = 50_000_000  # entries of one key: some gigabytes of our memory
_SCANS = 3  # a scan that spans a failover can miss members, and is then made again

T = TypeVar("T")


class Step(NamedTuple):
    commands: list[Command]
    work: int = 0


Read = Generator[Step, list[Any], T]


def at_once(commands: list[Command], work: int) -> Read[list[Any]]:
    return (yield Step(commands, work))


def whole(layout: Layout, key: str, size: int | None) -> Read[list[bytes]]:
    """All the entries of a key, whose `size` may be known."""
    if size is None:
        size = int((yield Step([(layout.size, key)]))[0])
    if size > _MOST_HELD:
        raise StoreError(
            f"The key {key!r} has {size:,} entries, too many to read whole. Keep it as a list or "
            "a sorted set, and let the source ask for `degree`, so that entries are read alone."
        )
    if size <= SET_PIECE and not layout.slice:
        [members] = yield Step([("SMEMBERS", key)], size)
        return list(members)
    if not layout.slice:
        return (yield from _scan(key, size))
    entries: list[bytes] = []
    for start in range(0, size + 1, COMMAND_WORK):  # past the end, so that growth is noticed
        entries += yield from _piece(layout, key, start, size)
    return entries


def _piece(layout: Layout, key: str, start: int, size: int) -> Read[list[bytes]]:
    command = (layout.slice, key, start, start + COMMAND_WORK - 1)
    [piece] = yield Step([command], min(COMMAND_WORK, size - start))
    return list(piece)


def _scan(key: str, size: int) -> Read[list[bytes]]:
    """A cursor means nothing to another server, so only the count proves that all were seen."""
    members, cursor = set[bytes](), None
    for _ in range(_SCANS):
        for _ in range(size // 10):  # enough for a server that ignores COUNT, and not for ever
            command = ("SSCAN", key, cursor or 0, "COUNT", SET_PIECE)
            [(cursor, found)] = yield Step([command], COMMAND_WORK)
            members.update(found)
            if cursor == b"0":
                break
        if len(members) >= size and cursor == b"0":
            return list(members)
    raise StoreError(
        f"The set {key!r} has {size} members by SCARD and {len(members)} by SSCAN. "
        "Run the job again when the graph holds still."
    )


def search(key: str, wanted: list[str]) -> Read[list[bool]]:
    """Which of some entries a list holds. A plain LPOS would walk it to its end for each."""
    heads = [(LIST.pair, key, entry, "MAXLEN", _HEAD) for entry in wanted]
    size, *places = yield Step([(LIST.size, key), *heads])
    found = [place is not None for place in places]
    if size <= _HEAD or all(found):
        return found
    walk = size // _WALKED_PER_RETURNED
    missing = [i for i, is_there in enumerate(found) if not is_there]
    if walk > COMMAND_WORK or len(missing) * walk > size:
        unseen = {wanted[i].encode() for i in missing}
        for start in range(_HEAD, size, COMMAND_WORK):
            unseen.difference_update(piece := (yield from _piece(LIST, key, start, size)))
            if not (unseen and piece):
                break
        return [entry.encode() not in unseen for entry in wanted]
    walks: list[Command] = [(LIST.pair, key, wanted[i], "MAXLEN", size) for i in missing]
    places = yield Step(walks, len(walks) * walk)
    for i, place in zip(missing, places, strict=True):
        found[i] = place is not None
    return found


class Reading:
    """`step` is the next request, or None once `results` holds what each read returned."""

    step: Step | None

    def __init__(self, reads: list[Read[Any]]) -> None:
        self.results: list[Any] = [None] * len(reads)
        self._reads = reads
        self._waiting = deque(enumerate(map(next, reads)))
        self._plan()

    def advance(self, replies: list[Any]) -> None:
        """Take the replies to `step`. Until then it stays as it is, and can be sent again."""
        start = 0
        for i, step in self._sent:
            end = start + len(step.commands)
            try:
                self._waiting.append((i, self._reads[i].send(replies[start:end])))
            except StopIteration as done:
                self.results[i] = done.value
            start = end
        self._plan()

    def _plan(self) -> None:
        self._sent, waiting, work = list[tuple[int, Step]](), self._waiting, 0
        while waiting and (not self._sent or work + waiting[0][1].work <= REQUEST_WORK):
            work += waiting[0][1].work
            self._sent.append(waiting.popleft())
        commands = [command for _, step in self._sent for command in step.commands]
        self.step = Step(commands, work) if self._sent else None
