"""Oracle calls that can pause, so that thousands of them share a round trip and no stack is deep.

An oracle is a generator, and can yield two things:

- nothing, to sleep until the next round has answered the wishes that it made;
- a list of calls, to be sent back one of them that is true, or None once all are false.

Any true call will do, so the scheduler may work on the later ones while the first waits for the
network. That is all there is to look-ahead: it changes the cost of an answer, never the answer.
"""

from collections.abc import Callable, Generator
from typing import Any, TypeVar

T = TypeVar("T")
Steps = Generator["list[Call] | None", "Call | None", T]


class Call:
    __slots__ = ("answer", "blocked_in", "steps", "waits_for")

    def __init__(self, steps: Steps[Any] | None, answer: Any = None) -> None:
        self.steps = steps
        self.answer = answer
        """None until the call has returned."""
        self.waits_for: list[Call] | None = None
        self.blocked_in = -1
        """The last round in which it could not go on."""


TRUE = Call(None, answer=True)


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


def advance(root: Call, round_number: int, spare: list[list[Call]]) -> None:
    """Run a call until it returns or needs the network.

    `spare` is extended with the calls that it will need next if those in progress turn out false.
    """
    stack = [root]
    while stack:
        call, witness = stack[-1], None
        if call.blocked_in == round_number:
            break
        if call.waits_for:
            open_calls = []
            for child in call.waits_for:
                if child.answer is None:
                    open_calls.append(child)
                elif child.answer:
                    witness = child
                    break
            if open_calls and not witness:
                call.waits_for = open_calls
                stack.append(open_calls[0])
                continue
        assert call.steps is not None
        try:
            call.waits_for = call.steps.send(witness)
        except StopIteration as stop:
            call.answer, call.steps, call.waits_for = stop.value, None, None
            stack.pop()
        else:
            if call.waits_for is None:
                break
    for call in stack:
        if call.blocked_in != round_number:
            call.blocked_in = round_number
            if call.waits_for and len(call.waits_for) > 1:
                spare.append(call.waits_for[1:])
