"""What the mock server has been asked, counted independently of any job."""

from collections import Counter
from collections.abc import Collection
from typing import Any

_MEMORY = 5_000_000  # queries; past that they are forgotten, or the server would grow for ever


class Tally:
    def __init__(self) -> None:
        self.requests = 0
        self.faults: Counter[str] = Counter()
        self._queries = dict.fromkeys(("degree", "neighbor", "pair", "vertex"), 0)
        self._repeats = 0
        self._seen: dict[str, set[int]] = {kind: set() for kind in self._queries}

    def count(self, probes: dict[str, Any], answers: dict[str, Any]) -> None:
        """Count a batch that was answered. A range counts its entries, and at least 1."""
        # Two numbers are packed into one, which hashes faster than a tuple and needs less memory.
        ranges = zip(probes.get("neighbors", ()), answers.get("neighbors", ()), strict=True)
        entries: list[int] = []
        for (v, offset, _), found in ranges:
            start = (v << 53) + offset
            entries += range(start, start + (len(found) or 1))
        self._add("degree", probes.get("degree", ()))
        self._add("neighbor", entries)
        self._add("pair", [(u << 53) + v for u, v in probes.get("pair", ())])

    def report(self) -> dict[str, Any]:
        return {
            "queries": sum(self._queries.values()),
            "by_kind": dict(self._queries),
            "requests": self.requests,
            "repeats": self._repeats,
            "faults": dict(self.faults),
        }

    def _add(self, kind: str, queries: Collection[int]) -> None:
        seen = self._seen[kind]
        if len(seen) > _MEMORY:
            seen.clear()
        known = len(seen)
        seen.update(queries)
        self._queries[kind] += len(queries)
        self._repeats += len(queries) - (len(seen) - known)
