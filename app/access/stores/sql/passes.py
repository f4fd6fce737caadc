"""The pass with which a job in PostgreSQL starts: it counts the rows and hashes them.

The pass reads every row, and bringing two integers of each along only doubles its time. Counting
the lists of the hubs that a sample meets takes several times as long.
"""

import time
from collections.abc import Sequence

import numpy as np
import orjson

from .database import LARGEST_END, Database, Digest, SqlColumn, Table

MOST_PAIRS = 10_000_000  # 80 MB to send, and 160 MB to hold
_NEAR = 0.001  # seconds for a round trip: a link that is slower may be narrow too
_PINGS = 5  # the quickest counts, since a busy machine delays some
_PIECES = 32  # enough to keep the server's workers evenly busy

# Cell by cell is twice as fast as by the row. The hash of a bigint folds its halves, so the
# value goes into the seed too. That of a decimal ignores the sign, so decimals go by their text.
_HASHES = {
    "integer": "hashint8extended({0}, {0} # {1}::int8)",
    "float": "hashfloat8extended({0}, {1})",
    "time": "hash_record_extended(ROW({0}), {1})",
    "uuid": "uuid_hash_extended({0}, {1})",
}
_PAGES = """
    SELECT pg_relation_size(oid) / current_setting('block_size')::int FROM pg_class
    WHERE oid = $1::text::regclass AND relkind IN ('r', 'm') AND NOT relhassubclass
        AND has_table_privilege(oid, 'SELECT')"""


async def digest(database: Database, table: Table, columns: Sequence[SqlColumn]) -> Digest:
    [(rows, total)] = await database.rows(f"SELECT {_sums(columns)} FROM {table.sql} t")
    return Digest(rows, str(total or 0))


async def pages_worth_bringing(database: Database, table: Table, ends: Sequence[SqlColumn]) -> int:
    """The size of a plain table of few enough small integers on a server nearby; otherwise 0."""
    if any(end.kind != "integer" for end in ends) or not await _is_near(database):
        return 0
    if not (size := await database.rows(_PAGES, [table.sql])):
        return 0
    [(plan,)] = await database.rows(f"EXPLAIN (FORMAT JSON) SELECT FROM {table.sql}")
    if orjson.loads(plan)[0]["Plan"]["Plan Rows"] > MOST_PAIRS:
        return 0
    extremes = ", ".join(f"{pick}({end.of('t')})" for end in ends for pick in ("min", "max"))
    [found] = await database.rows(f"SELECT {extremes} FROM {table.sql} t")
    return size[0][0] if all(0 <= (end or 0) <= LARGEST_END for end in found) else 0


async def digest_with_pairs(
    database: Database, table: Table, ends: Sequence[SqlColumn], pages: int
) -> Digest:
    """Each run of pages comes as one string of bytes, which is far quicker than row by row."""
    u, v = (end.of("t") for end in ends)
    pair = f"coalesce({u}::int8 << 32 | {v}, coalesce({u}, {v})::int8 << 32 | {2**32 - 1})"
    select = f"SELECT {_sums(ends)}, string_agg(int8send({pair}), '') FROM {table.sql} t"
    step = -(-pages // _PIECES)
    runs = (f"ctid >= '({at},0)' AND ctid < '({at + step},0)'" for at in range(0, pages, step))
    found = await database.rows(" UNION ALL ".join(f"{select} WHERE {run}" for run in runs))
    counts, totals, pieces = zip(*found, strict=True)
    pairs = [np.frombuffer(piece or b"", ">i4").reshape(-1, 2) for piece in pieces]
    return Digest(sum(counts), str(sum(int(total or 0) for total in totals)), pairs)


async def _is_near(database: Database) -> bool:
    for _ in range(_PINGS):
        started = time.monotonic()
        await database.rows("SELECT 1")
        if time.monotonic() - started < 2 * _NEAR:  # one trip to prepare it, one to run it
            return True
    return False


def _sums(columns: Sequence[SqlColumn]) -> str:
    cells = (f"coalesce({_hash(c, seed)}, -{seed})" for seed, c in enumerate(columns, 1))
    row = f"hashint8({' # '.join(cells)})"  # hashed again, to notice cells that swap rows
    if [column.kind for column in columns] == ["integer", "integer"]:
        row = f"coalesce({_hash(columns[0], columns[1].of('t'))}, {row})"  # one hash for three
    return f"count(*), sum({row})"


def _hash(column: SqlColumn, seed: object) -> str:
    template = _HASHES.get(column.kind, "hashtextextended({0}::text, {1})")
    return template.format(column.of("t"), seed)
