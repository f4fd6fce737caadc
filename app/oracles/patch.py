"""What one sample knows of a graph H around its root, shrunk by rules that keep the root's gain.

The gain is OPT(H) − OPT(H − root). Every rule lowers both terms by the same amount, whatever the
unread part of H looks like. A vertex is *closed* once all its edges are known. docs/gains.md lists
the rules and proves them.
"""

from collections.abc import Iterable

from .small_graphs import crown_heads, is_in_a_smallest_cover, is_unconfined

_SMALL = 40  # vertices: plain branching solves this many in milliseconds


class Patch:
    """Vertices are numbered from the root on: sets of strings have no order that a seed fixes."""

    def __init__(self) -> None:
        self.root = root = 0
        self.gain: bool | None = None
        """Of the first root, once it is proved."""
        self.beside: dict[int, set[int]] = {root: set()}
        self.unread: dict[int, list[int]] = {root: [root]}
        """For each open vertex, those merged into it whose lists have unread entries."""
        self._names: dict[int, int] = {root: root}
        self._flipped = False
        self._looped: list[int] = []
        self._changed: dict[int, None] = {}
        self._untried: set[int] = set()
        """Closed vertices that have changed since the dearer rules were tried."""

    def learn(self, v: int, neighbors: Iterable[int]) -> None:
        """Add edges of H. Those to a vertex that has left the patch are accounted for already."""
        beside, names, v = self.beside, self._names, self._name(v)
        own = beside[v]
        for w in neighbors:
            if w not in names:
                names[w], beside[w], self.unread[w] = w, {v}, [w]
                own.add(w)
            elif (w := self._name(w)) == v:
                self._looped.append(v)
            elif w in beside and w not in own:
                self._changed.update(dict.fromkeys(own & beside[w]))
                own.add(w)
                beside[w].add(v)

    def close(self, member: int) -> None:
        """Take note that every edge of this vertex has been learnt."""
        v = self._name(member)
        if member in (members := self.unread.get(v, [])):
            members.remove(member)
            if not members:
                del self.unread[v]
                self._changed[v] = None

    def reduce(self) -> None:
        """Apply the rules that look at one vertex, until none applies or the gain is proved."""
        while self.gain is None:
            if self._looped:
                self._take(self._name(self._looped.pop()))
            elif self._changed:
                v, _ = self._changed.popitem()
                if v in self.beside and v not in self.unread:
                    (self._reduce_root if v == self.root else self._reduce_other)(v)
            else:
                return

    def reduce_further(self, component: list[int]) -> bool:
        """Try the rules that look at the root's whole component. Return whether one applied."""
        beside = self.beside
        closed = [v for v in component if v not in self.unread]
        if len(closed) == len(component) <= _SMALL:
            self._settle(is_in_a_smallest_cover(self.root, component, beside))
            return True
        if not self._untried:
            return False
        untried, self._untried, size = self._untried, set(), len(beside)
        others = set(closed) - {self.root}
        for v in crown_heads(sorted(others), beside):
            self._take(v)
        for v in sorted({w for u in untried if u in beside for w in beside[u]}):
            if self.gain is None and v in beside and is_unconfined(v, others, beside):
                self._take(v)
        self.reduce()
        return len(beside) < size or self.gain is not None

    def _reduce_root(self, root: int) -> None:
        neighbors = self.beside[root]
        if not neighbors:
            self._settle(False)
        elif len(neighbors) == 1:
            [self.root] = neighbors
            self._flipped = not self._flipped
            self._remove(root)

    def _reduce_other(self, u: int) -> None:
        beside = self.beside
        neighbors = beside[u]
        for w in neighbors:
            if len(beside[w]) >= len(neighbors) and len(neighbors - beside[w]) == 1:
                self._take(w)
                return
        if len(neighbors) == 2:
            self._remove(u)
            self._merge(*sorted(neighbors, key=lambda w: len(beside[w])))
        elif neighbors:
            self._untried.add(u)

    def _merge(self, lesser: int, greater: int) -> None:
        beside = self.beside
        self._names[lesser] = greater
        if members := self.unread.pop(lesser, None):
            self.unread.setdefault(greater, []).extend(members)
        for w in beside.pop(lesser):
            beside[w].remove(lesser)
            beside[w].add(greater)
            beside[greater].add(w)
        self._changed.update(dict.fromkeys(beside[greater]))
        if self.root == lesser:
            self.root = greater

    def _take(self, v: int) -> None:
        if v == self.root:
            self._settle(True)
        elif v in self.beside:
            self._remove(v)

    def _remove(self, v: int) -> None:
        self.unread.pop(v, None)
        for w in self.beside.pop(v):
            self.beside[w].remove(v)
            self._changed[w] = None

    def _settle(self, gain: bool) -> None:
        self.gain = gain != self._flipped

    def _name(self, v: int) -> int:
        while (name := self._names[v]) != v:
            v = name
        return v
