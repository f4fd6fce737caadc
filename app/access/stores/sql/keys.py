"""What names a row or a vertex: a column, a key of several, or the row's place in its table."""

from ....errors import InvalidRequest
from ..rows.columns import IDS, find, id_column, listed
from .database import Database, SqlColumn, Table


async def ids_in(database: Database, table: Table, name: str) -> SqlColumn:
    """A column of another type than ids have is read as integers or text, if it can be."""
    column = table.columns[find(name, table.columns, "column", table.title)]
    if column.kind not in IDS and (spelt := await database.as_id(table, column)):
        return spelt
    return id_column(name, table.columns, table.title)


async def row_key(database: Database, table: Table, name: str | None) -> SqlColumn:
    if not name and len(table.key) > 1:
        return database.as_list([table.columns[part] for part in table.key])
    if not (name or table.key) and table.place:
        return table.place
    return await one_column_key(database, table, name, "`id` (--id-column)")


async def one_column_key(
    database: Database, table: Table, name: str | None, field: str
) -> SqlColumn:
    if not name and len(table.key) != 1:
        raise InvalidRequest(
            f"{table.title} has no primary key of one column. Say in {field} which column holds "
            f"the ids. It has: {listed(map(repr, table.columns))}."
        )
    return await ids_in(database, table, name or table.key[0])


def remark_on(table: Table, key: SqlColumn) -> str | None:
    """What the user has to know to find the rows by their ids."""
    if key != table.place:
        return None
    return (
        f"{table.title} has no key, so rows are named by {key.name}, which an UPDATE or a VACUUM "
        "FULL changes. A column of ids, given as `id` (--id-column), is safer and quicker."
    )
