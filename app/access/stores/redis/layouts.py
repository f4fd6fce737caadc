"""The ways a Redis key can hold a vertex's neighbours, and the commands that read each."""

from dataclasses import dataclass

from ...backend import Query


@dataclass(frozen=True)
class Layout:
    pair: str
    size: str = ""
    slice: str = ""
    """Takes the first and the last index. Sets have none, as they have no i-th member."""

    @property
    def queries(self) -> set[Query]:
        if not self.size:
            return {"pair"}
        return {"degree", "neighbor", "list", "pair"} if self.slice else {"degree", "list", "pair"}

    def found(self, reply: object) -> bool:
        """Read the reply to `pair`: a position or score, which may well be 0, or else a bit."""
        return reply is not None if self.slice else reply == 1


LIST = Layout(pair="LPOS", size="LLEN", slice="LRANGE")
BITMAP = Layout(pair="GETBIT")
SET = Layout(pair="SISMEMBER", size="SCARD")

LAYOUTS = {
    "list": LIST,
    "zset": Layout(pair="ZSCORE", size="ZCARD", slice="ZRANGE"),
    "set": SET,
    "bitmap": BITMAP,
}
