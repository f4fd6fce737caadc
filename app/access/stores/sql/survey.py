"""The first look at a database: check the source against it, and note the state that it is in."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....errors import InvalidGraph, InvalidRequest
from ..fields import VertexRange
from ..rows.columns import not_an_id, require, rule_columns
from .database import Database, Digest, SqlColumn, Table, Values, quote
from .ends import Ends
from .keys import ids_in, one_column_key, remark_on, row_key
from .layouts import EdgeTable, Index, Layout, RuleTable
from .source import SqlSource, VertexColumn
from .vertices import Vertices


@dataclass(frozen=True)
class Survey:
    layout: Layout
    vertices: Vertices
    rows: int
    version: str
    """A hash of all that the graph is made of. Other columns and tables may change freely."""
    indexed: bool
    """Whether a probe finds its rows by an index."""
    advice: str | None
    remark: str | None = None
    ends: Ends | None = None
    """All of an edge table, if the first pass brought it along."""

    @property
    def cells(self) -> int:
        """How many values a copy of the graph would be made of."""
        return max(self.rows * len(self.layout.used), self.vertices.count)


async def survey(database: Database, source: SqlSource) -> Survey:
    return await (_rows_under_rules if source.conflicts else _edges)(database, source)


async def _rows_under_rules(database: Database, source: SqlSource) -> Survey:
    rules = source.conflicts or []
    used = [name for rule in rules for name in rule.columns] + [source.id or ""]
    measured = [name for rule in rules for name in rule.measured]
    table = await database.table(source.table, used, measured)
    columns = rule_columns(rules, table.columns, table.title)
    key = await row_key(database, table, source.id)
    layout: Layout = RuleTable(table, columns, key, rules)
    digest = await database.digest(table, layout.used)
    rows, version = digest.rows, _version(digest, layout.used)
    await _check_names_rows(database, table, key)
    layout, missing, advice = await _with_indexes(database, layout)
    ids = _ids(layout.table, layout.id)
    vertices = await Vertices.of_key(database, layout.id, ids, rows, (key,) not in missing)
    return Survey(layout, vertices, rows, version, not missing, advice, remark_on(table, key))


async def _edges(database: Database, source: SqlSource) -> Survey:
    names, given = [source.source or "", source.target or ""], source.vertices
    table = await database.table(source.table, names, ())
    columns = [await ids_in(database, table, name) for name in names]
    if columns[0] == columns[1]:
        raise InvalidRequest("`source` and `target` must be two different columns.")
    if isinstance(given, VertexColumn):
        listing = await database.table(given.table, [given.column or ""], ())
        columns.append(await one_column_key(database, listing, given.column, "`vertices.column`"))
    elif given:
        for column in columns:
            require(column, ["integer"], "Vertices given by a count are integers", table.columns)
    if len({(column.family, column.collation) for column in columns}) > 1:
        columns = list(map(database.as_text, columns))
    layout: Layout = EdgeTable(table, dict(zip(names, columns, strict=False)), columns[0])
    first_pass = database.digest_with_pairs if source.may_copy else database.digest
    digest = await first_pass(table, layout.used)
    version, ends = _version(digest, layout.used), None
    if digest.pairs:
        ends = await Ends.sorted(digest.pairs)
    layout, missing, advice = await _with_indexes(database, layout)
    if isinstance(given, VertexColumn):
        listed = await database.digest(listing, columns[2:])
        vertices = await _listed(database, listing, columns[2], listed.rows)
        version += _version(listed, columns[2:])
    elif isinstance(given, VertexRange):
        vertices = Vertices(layout.id, given.count, given.first)
    else:
        vertices = await _all_ends(database, layout, ends)
    if given and not (ends and await _are_among(database, ends, vertices)):
        await _check_ends(database, layout, vertices)
    return Survey(layout, vertices, digest.rows, version, not missing, advice, ends=ends)


async def _all_ends(database: Database, layout: Layout, ends: Ends | None) -> Vertices:
    both = " UNION ".join(f"SELECT id FROM {_ids(layout.table, end)} e" for end in layout.used)
    if ends:
        return Vertices.of_all(layout.id, ends.ids.tolist(), f"({both})")
    return await Vertices.held(database, layout.id, f"({both})")


async def _are_among(database: Database, ends: Ends, vertices: Vertices) -> bool:
    """Spares the database a join. A range is left to it, as an index has the extremes at hand."""
    return vertices.first is None and bool(
        np.isin(ends.ids, np.array(await vertices.in_order(database), np.int64)).all()
    )


def _ids(table: Table, column: SqlColumn, distinct: str = "") -> str:
    id = column.of("t")
    return f"(SELECT {distinct} {id} AS id FROM {table.sql} t WHERE {id} IS NOT NULL)"


def _version(digest: Digest, columns: list[SqlColumn]) -> str:
    types = [(column.name, column.type, column.collation) for column in columns]
    return hashlib.sha256(repr((digest.rows, digest.hash, types)).encode()).hexdigest()[:16]


async def _has_null(database: Database, table: Table, column: SqlColumn) -> bool:
    sql = f"SELECT 1 FROM {table.sql} t WHERE {column.of('t')} IS NULL LIMIT 1"
    return bool(await database.rows(sql))


async def _check_names_rows(database: Database, table: Table, key: SqlColumn) -> None:
    if key == table.place:
        return
    if await _has_null(database, table, key):
        raise not_an_id(key, "it is NULL in some")
    if key.name not in table.unique:
        sql = f"SELECT id FROM {_ids(table, key)} i GROUP BY id HAVING count(*) > 1 LIMIT 1"
        for (repeated,) in await database.rows(sql):
            raise not_an_id(key, f"{str(repeated)[:100]!r} stands in several rows")


async def _listed(database: Database, table: Table, column: SqlColumn, rows: int) -> Vertices:
    if column.name not in table.unique or await _has_null(database, table, column):
        return await Vertices.held(database, column, _ids(table, column, "DISTINCT"))
    indexed = await database.is_ordered(table, [column])
    return await Vertices.of_key(database, column, _ids(table, column), rows, indexed)


async def _check_ends(database: Database, layout: Layout, vertices: Vertices) -> None:
    """No sample would start at an end that is not a vertex, so its edges could go uncovered."""
    for column in layout.used:
        values, ends = Values(database), _ids(layout.table, column)
        if vertices.first is None:
            stray = f"SELECT id FROM {ends} e EXCEPT SELECT id FROM {vertices.ids} i"
        else:
            limits = (vertices.first, vertices.first + vertices.count - 1)
            first, last = (values.bind(limit, "int8") for limit in limits)
            extremes = f"SELECT min(id) AS id FROM {ends} e UNION SELECT max(id) FROM {ends} e"
            stray = f"SELECT id FROM ({extremes}) x WHERE id NOT BETWEEN {first} AND {last}"
        for (v,) in await database.rows(f"{stray} LIMIT 1", values.bound):
            raise InvalidGraph(
                f"Column {column.name!r} holds {str(v)[:100]!r}, which is not among the source's "
                "`vertices`. They must hold both ends of every edge; left out, they are just those."
            )


async def _with_indexes(
    database: Database, layout: Layout
) -> tuple[Layout, list[Index], str | None]:
    """The layout to ask, the indexes that it lacks, and what to tell the user of them."""
    table, missing = layout.table, await layout.missing_indexes(database)
    creatable = [index for index in ([c for c in each if c.indexable] for each in missing) if index]
    advice = _advice(database, table, creatable) if creatable else None
    is_parsed = any(column.kind == "time" for column in layout.used)
    if (missing or is_parsed) and (
        copy := await database.private_copy(table, layout.best_indexes, layout.used)
    ):
        return layout.moved_to(copy), [], advice
    return layout, missing, advice


def _advice(database: Database, table: Table, indexes: Sequence[Index]) -> str:
    def create(index: Index) -> str:
        cells = (c.of(None) if c.exact[0] == "{" else f"({c.of(None)})" for c in index)
        name = quote("_".join([table.name, *(column.name for column in index)]))
        head = f"ON {table.sql}" if database.is_server else f"{name} ON {quote(table.name)}"
        return f"CREATE INDEX {head} ({', '.join(cells)});"

    cost = "so the job may be slow" if database.is_server else "so each job builds one for itself"
    where = ", on the table behind the view" if table.is_view else ""
    statements = " ".join(map(create, indexes))
    return f"{table.title} lacks an index, {cost}. This would help{where}: {statements}"
