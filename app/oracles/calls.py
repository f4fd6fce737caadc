"""Oracle calls that can pause, so that thousands of them share a round trip and no stack is deep.

An oracle is a generator, and can yield two things:

- nothing, to sleep until the next round has answered the wishes that it made;
- a list of one or more calls, to be sent back one of them that is true, or None once all are false.

Any true call will do, so the scheduler may work on the later ones while the first waits for the
network. That is all there is to look-ahead: it changes the cost of an answer, never the answer.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, TypeVar

T = TypeVar("T")
Steps = Generator["list[Call] | None", "Call | None", T]


class Call:
    __slots__ = ("answer", "blocked_in", "steps", "waits_for")

    def __init__(self, steps: Steps[Any]) -> None:
        self.steps = steps
        self.answer: Any = None
        """None until the call has returned."""
        self.waits_for: Sequence[Call] = ()
        self.blocked_in = -1
        """The last round in which it could not go on."""


def wait_for(ask: Callable[..., T | None], *args: Any) -> Steps[T]:
    """Ask until the answer is known."""
    while (answer := ask(*args)) is None:
        yield None
    return answer


def first_true(calls: list[Call]) -> Steps[int | None]:
    """The position of the first call that is true, where not any will do."""
    position = None
    while calls and (witness := (yield calls)):
        position = calls.index(witness)
        calls = calls[:position]
    return position


def advance(root: Call, round_number: int, spare: list[Iterator[Call]]) -> None:
    """Run a call until it returns or needs the network.

    `spare` is extended with the calls that it will need next if those in progress turn out false.
    """
    stack, call = [], root
    while call.blocked_in != round_number:
        witness = first_open = None
        for child in call.waits_for:
            if child.answer:
                witness = child
                break
            if first_open is None and child.answer is None:
                first_open = child
        if witness is None and first_open is not None:
            stack.append(call)
            call = first_open
            continue
        try:
            call.waits_for = call.steps.send(witness) or ()
        except StopIteration as stop:
            call.answer, call.waits_for = stop.value, ()
            if not stack:
                return
            call = stack.pop()
        else:
            if not call.waits_for:
                call.blocked_in = round_number
    for call in stack:
        call.blocked_in = round_number
        if len(call.waits_for) > 1:
            spare.append(iter(call.waits_for))
