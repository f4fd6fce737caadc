"""The graphs that the matching oracle runs on: the user's own, and the paper's three (section 5).

The paper adds shadow vertices to even out the degrees. They exist only in these views. A shadow is
nearly always taken by one of its many loops, and so leaves the real vertices alone.

A vertex has *slots*, whose other ends cost a query each, and *bundles* of parallel edges whose
other end is known. A bundle is one number, however many edges it holds.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from .knowledge import Knowledge, Vertex


class Shadow(NamedTuple):
    owner: Vertex
    group: int = 0
    """0 for the paper's v′, and i for v″ᵢ."""


Node = Any
"""A `Vertex` or a `Shadow`."""


def more_loops(vertices: int, epsilon: float, error: float) -> float:
    """A factor on the paper's loops, so that shadows take over εn/3 with at most this chance.

    The paper has them take εn/8 on average and assumes that εn is large; then this is about 1.
    By Chernoff's bound, a count of mean μ reaches t with a chance of at most (eμ/t)^t.
    """
    too_many = math.floor(epsilon * vertices / 3) + 1
    return max(1, epsilon * vertices / 8 / (too_many / math.e * math.pow(error, 1 / too_many)))


class View:
    """The graph as it is. As with `Knowledge`, None means that the answer has been wished for."""

    def __init__(self, known: Knowledge) -> None:
        self._known = known

    def slots(self, v: Node) -> int | None:
        return self._known.degree(v)

    def neighbor(self, v: Node, slot: int) -> Node | None:
        return self._known.neighbor(v, slot)

    def bundles(self, v: Node) -> Sequence[tuple[Node, int]]:
        return ()

    def removed(self, v: Node) -> bool:
        """Whether a real vertex, whose slots are known, was put in the cover outright."""
        return False


class BoundedDegree(View):
    """Section 5.1: ⌊εd⌋ parallel edges join each v to a shadow v′ that has 8d loops."""

    def __init__(self, known: Knowledge, max_degree: int, epsilon: float, more: float = 1) -> None:
        super().__init__(known)
        self._edges, self._loops = (
            math.floor(epsilon * max_degree),
            math.ceil(8 * max_degree * more),
        )

    def slots(self, v: Node) -> int | None:
        return 0 if isinstance(v, Shadow) else super().slots(v)

    def bundles(self, v: Node) -> Sequence[tuple[Node, int]]:
        if not self._edges:
            return ()
        if isinstance(v, Shadow):
            return (v.owner, self._edges), (v, self._loops)
        return ((Shadow(v), self._edges),)


class AverageDegree(View):
    """Section 5.2: vertices of degree above 8d̄/ε join the cover, and shadows stand in for them.

    v has d̄ edges to v′. Its slots form groups of d̄, each with a shadow v″ᵢ: a slot that leads to a
    removed vertex leads to v″ᵢ instead, and any other is a loop there. A shadow has 32d̄/ε loops.
    """

    def __init__(
        self, known: Knowledge, average_degree: int, epsilon: float, more: float = 1
    ) -> None:
        super().__init__(known)
        self._threshold = 8 * average_degree / epsilon
        self._group, self._loops = average_degree, math.ceil(32 * average_degree * more / epsilon)

    def slots(self, v: Node) -> int | None:
        if not isinstance(v, Shadow):
            return super().slots(v)
        left = self._known.degrees[v.owner] - (v.group - 1) * self._group
        return min(left, self._group) if v.group else 0

    def neighbor(self, v: Node, slot: int) -> Node | None:
        shadow = isinstance(v, Shadow)
        owner, index = (v.owner, (v.group - 1) * self._group + slot) if shadow else (v, slot)
        w = self._known.neighbor(owner, index)
        if w is None or self._known.degree(w) is None:
            return None
        if shadow:
            return owner if self.removed(w) else v
        return Shadow(v, 1 + slot // self._group) if self.removed(w) else w

    def bundles(self, v: Node) -> Sequence[tuple[Node, int]]:
        if not isinstance(v, Shadow):
            return ((Shadow(v), self._group),)
        return ((v, self._loops),) if v.group else ((v.owner, self._group), (v, self._loops))

    def removed(self, v: Node) -> bool:
        return self._known.degrees[v] > self._threshold


class Dense(View):
    """Section 5.3: slot j of v leads to vertex j if they are adjacent, and otherwise to v′.

    v′ has 8n/ε loops. Its slots mirror those of v, so that the degree of v is never needed.
    """

    def __init__(self, known: Knowledge, epsilon: float, more: float = 1) -> None:
        super().__init__(known)
        self._loops = math.ceil(8 * known.vertices * more / epsilon)

    def slots(self, v: Node) -> int:
        return self._known.vertices

    def neighbor(self, v: Node, slot: int) -> Node | None:
        owner = v.owner if isinstance(v, Shadow) else v
        w = self._known.vertex(slot)
        if w is None or (edge := self._known.adjacent(owner, w)) is None:
            return None
        if isinstance(v, Shadow):
            return v if edge else owner
        return w if edge else Shadow(v)

    def bundles(self, v: Node) -> Sequence[tuple[Node, int]]:
        return ((v, self._loops),) if isinstance(v, Shadow) else ()
