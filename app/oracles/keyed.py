"""Randomness by name: the same seed and name give the same bits, in any order, on any machine."""

import math

from xxhash import xxh3_64_intdigest, xxh3_128_intdigest


class Keyed:
    def __init__(self, seed: int, purpose: str) -> None:
        """Streams with different purposes are independent."""
        self._key = xxh3_64_intdigest(f"{purpose}:{seed}".encode())

    def bits(self, name: object) -> int:
        """128 uniform bits. The id 7 and the id "7" get the same."""
        return xxh3_128_intdigest(str(name).encode("utf-8", "surrogatepass"), self._key)


def exponential(bits: int) -> float:
    """A waiting time of mean 1, from the lowest 52 bits. Never 0."""
    return -math.log(((bits & 0xFFFFFFFFFFFFF) + 0.5) * 2.0**-52)
