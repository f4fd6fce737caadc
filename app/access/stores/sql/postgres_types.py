"""What PostgreSQL's catalog says of a table, and how its types are read."""

import re
from collections.abc import Collection
from dataclasses import replace

from ..rows.columns import Kind, find, spelling
from .database import Database, SqlColumn, Table, quote

_KINDS: dict[str, Kind] = {
    **dict.fromkeys(["int2", "int4", "int8"], "integer"),
    **dict.fromkeys(["float4", "float8"], "float"),
    **dict.fromkeys(["date", "timestamp", "timestamptz", "time", "interval"], "time"),
    **dict.fromkeys(["text", "varchar", "bpchar", "citext"], "text"),
    **dict.fromkeys(["json", "xml", "point", "line", "path", "polygon", "box", "circle"], "opaque"),
    "numeric": "decimal",
    "uuid": "uuid",
}
_BOUND_AS = {"int2": "int8", "int4": "int8", "varchar": "text"}
_FITS_A_BIGINT = re.compile(r"numeric\((\d|1[0-8]),0\)")

_TABLES = """
    SELECT c.oid, n.nspname, c.relname, pg_table_is_visible(c.oid), c.relkind::text,
        c.relhassubclass
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND has_schema_privilege(n.oid, 'USAGE')
        AND n.nspname <> 'information_schema' AND n.nspname !~ '^pg_'
    ORDER BY 4 DESC, 2, 3"""
_COLUMNS = """
    SELECT a.attname, format_type(a.atttypid, a.atttypmod), base.typname,
        a.attcollation, coalesce(c.collisdeterministic, true)
    FROM pg_attribute a LEFT JOIN pg_collation c ON c.oid = a.attcollation, LATERAL (
        WITH RECURSIVE t AS (
            SELECT typname, typbasetype FROM pg_type WHERE oid = a.atttypid UNION ALL
            SELECT p.typname, p.typbasetype FROM pg_type p JOIN t ON p.oid = t.typbasetype)
        SELECT typname FROM t WHERE typbasetype = 0) base
    WHERE a.attrelid = $1 AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum"""
_KEYS = """
    SELECT array_agg(a.attname::text ORDER BY k.place), bool_and(a.attnotnull)
    FROM pg_index i, unnest(i.indkey) WITH ORDINALITY k(attnum, place), pg_attribute a
    WHERE i.indrelid = $1 AND i.indisunique AND i.indisvalid AND i.indpred IS NULL
        AND i.indexprs IS NULL AND k.place <= i.indnkeyatts
        AND a.attrelid = i.indrelid AND a.attnum = k.attnum
    GROUP BY i.indexrelid, i.indisprimary ORDER BY i.indisprimary DESC, count(*), 1"""


async def table(database: Database, name: str, measured: Collection[str]) -> Table:
    tables = await database.rows(_TABLES)
    known = {row[2] if row[3] else f"{row[1]}.{row[2]}": row for row in tables}
    qualified = {f"{row[1]}.{row[2]}": row for row in tables}
    if name not in known and (spelt := spelling(name, qualified)):
        found = qualified[spelt]
    else:
        found = known[find(name, known, "table", "The database")]
    oid, schema, name, _, relkind, has_parts = found
    columns = {row[0]: _column(database, *row) for row in await database.rows(_COLUMNS, [oid])}
    for each in filter(None, (spelling(each, columns) for each in measured)):
        if columns[each].family == "money":
            exact = "CAST({} AS numeric)"
            columns[each] = replace(columns[each], kind="decimal", exact=exact, indexable=False)
    keys = await database.rows(_KEYS, [oid])
    has_heirs = has_parts and relkind == "r"  # a key does not hold across them
    return Table(
        name,
        f"{quote(schema)}.{quote(name)}",
        columns,
        next((names for names, is_filled in keys if is_filled), ()),
        () if has_heirs else [names[0] for names, _ in keys if len(names) == 1],
        relkind == "v",
        None if relkind in "vf" else _place(database, has_parts),
    )


def as_id(database: Database, column: SqlColumn) -> SqlColumn | None:
    if column.kind in ("float", "opaque"):
        return None
    if _FITS_A_BIGINT.fullmatch(column.type):
        return replace(column, kind="integer", family="int8", exact="CAST({} AS bigint)")
    if column.kind == "decimal":
        return database.as_text(replace(column, exact=f"trim_scale({column.exact})"))  # 1.0 is 1
    # JSON spells a date in one way, whatever the server's DateStyle.
    exact = "to_json({}) #>> '{{}}'" if column.kind == "time" else "{}"
    return database.as_text(replace(column, exact=exact, indexable=False))


def _column(
    database: Database, name: str, shown: str, base: str, collation: int, exact: bool
) -> SqlColumn:
    kind, family = _KINDS.get(base, "other"), _BOUND_AS.get(base, base)
    column = SqlColumn(name, kind, shown, family, str(collation))
    is_loose = kind == "text" and (base == "citext" or not exact)
    return database.as_text(column) if is_loose else column


def _place(database: Database, has_parts: bool) -> SqlColumn:
    place = SqlColumn("ctid", "other", "tid", indexable=False)
    if has_parts:
        exact, parts = "{}::regclass || ' ' || {}", ("tableoid", "ctid")
        place = replace(place, name="partition and ctid", exact=exact, parts=parts)
    return database.as_text(place)
