"""Runs the solver's inner loops, counts their work, and compiles them once that pays.

A loop is plain Python over integers and arrays. It allocates nothing and stays within 63 bits, so
it gives the same answer whether Python runs it or numba has compiled it. Loading numba takes a
second, and compiling into its cache fifteen, which a small graph is spared.
"""

import hashlib
import math
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from types import FunctionType
from typing import Any, ClassVar, Concatenate, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Fuel = Array
"""The work that a loop may still do, and whether the job was cancelled."""

P = ParamSpec("P")
T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

UNLIMITED = 2**60
_WORK_A_CALL = 2000  # what it costs to get into a loop and out again
# Work that Python may do before numba takes over: with a warm cache, and if it has to compile.
_BEFORE_LOADING, _BEFORE_COMPILING = 1_500_000, 6_000_000

_loops: list[object] = []
_entrances: list[Any] = []  # the compiled loops that Python calls


class Cancelled(Exception):
    """Nobody waits for the answer any more."""


def loop(function: F) -> F:
    """Marks a function that can be compiled. It may call only others that are marked."""
    _loops.append(function)
    return function


@cache
def _compiled(function: Any, outermost: bool = True) -> Any:
    from numba import njit
    from numba.core.types import Integer, int64

    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        if any(names.get(name) is each for each in _loops):
            names[name] = _compiled(names[name], outermost=False)
    twin = FunctionType(function.__code__, names)
    # Counting references to arrays would take longer than the loops' own work. Without it no
    # function may return part of an array, so one that does is inlined.
    jit = partial(njit, twin, _nrt=False, no_cfunc_wrapper=True)
    if not outermost:
        inline = "always" if function.__annotations__["return"] is Array else "never"
        inner: Any = jit(inline=inline, no_cpython_wrapper=True)
        # One version serves integers of every width, which halves the time to compile.
        typed = inner.get_call_template
        inner.get_call_template = lambda arguments, named: typed(
            tuple(int64 if isinstance(each, Integer) else each for each in arguments), named
        )
        return inner
    # The cache goes by name, and would not notice a change in a loop that this one calls.
    twin.__qualname__ += f"_{_digest()}"
    try:
        entrance = jit(nogil=True, cache=True)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        entrance = jit(nogil=True)
    _entrances.append(entrance)
    return entrance


@cache
def _digest() -> str:
    sources = (file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(b"".join(each for each in sources if b"@loop" in each)).hexdigest()[:12]


@cache
def _patience() -> int:
    cached = Path(__file__).with_name("__pycache__").glob(f"rules.*_{_digest()}*")
    return _BEFORE_LOADING if any(cached) else _BEFORE_COMPILING


def compiling() -> bool:
    """Whether some job is waiting for numba: a moment with its cache, many seconds without."""
    return not all(each.signatures for each in _entrances)


@loop
def has_fuel(fuel: Fuel) -> bool:
    return bool(fuel[0] > 0 and fuel[1] == 0)


@loop
def next_random(bits: int) -> int:
    """Marsaglia's xorshift: the next of the numbers from 1 to 2³² − 1."""
    bits ^= (bits << 13) & 0xFFFFFFFF
    bits ^= bits >> 17
    return bits ^ ((bits << 5) & 0xFFFFFFFF)


class Work:
    """One job's meter. A unit is about one look at a list entry."""

    interpreted: ClassVar[float] = 0
    """By all jobs of this process. Once a loop has been compiled, all are."""

    def __init__(self) -> None:
        self.spent = 0
        self._fuel = np.zeros(2, np.int64)

    def cancel(self) -> None:
        """From any thread: the loop that runs ends soon, and no other starts."""
        self._fuel[1] = 1

    def check(self) -> None:
        if self._fuel[1]:
            raise Cancelled

    def run(
        self,
        function: Callable[Concatenate[Fuel, P], T],
        limit: int,
        likely: int,
        /,
        *arguments: P.args,
        **_: P.kwargs,
    ) -> T:
        """Call a loop with `limit` units of fuel, of which it is `likely` to need so many."""
        self.check()
        self._fuel[0] = limit
        call: Callable[..., T] = function
        if Work.interpreted + likely < _patience():
            answer = call(*map(_viewed, (self._fuel, *arguments)))
            Work.interpreted += limit - int(self._fuel[0])
        else:
            Work.interpreted = math.inf
            answer = _compiled(function)(self._fuel, *arguments)
        self.spent += _WORK_A_CALL + limit - int(self._fuel[0])
        self.check()
        return answer


def _viewed(argument: Any) -> Any:
    """A memoryview hands out Python's own integers, which are quicker and never overflow."""
    if isinstance(argument, tuple):
        return type(argument)(*map(_viewed, argument))
    return argument.data if isinstance(argument, np.ndarray) else argument


def integers(count: int, fill: int = 0) -> NDArray[np.int32]:
    """Zeros take no memory until they are written."""
    return np.full(count, fill, np.int32) if fill else np.zeros(count, np.int32)
