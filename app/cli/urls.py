"""A store's URL and the flags that go with it, as the fields of a source."""

from typing import Any

from ..errors import InvalidRequest
from .flags import FileFlags, RuleFlags, StoreFlags, refuse_unused

_BACKENDS = {
    **dict.fromkeys(["redis", "rediss", "unix"], "redis"),
    **dict.fromkeys(["http", "https"], "http"),
    **dict.fromkeys(["postgresql", "postgres", "sqlite"], "sql"),
}
_ENDS = ("source_column", "target_column")
_SQL_ONLY = ("table", "vertices_table", "vertices_column")


def source_fields(url: str, flags: StoreFlags, file: FileFlags, rule: RuleFlags) -> dict[str, Any]:
    scheme = url.partition("://")[0].lower().partition("+")[0]  # as in redis+sentinel://
    backend = _BACKENDS.get(scheme)
    if backend is None:
        raise InvalidRequest(f"A store's URL starts with one of {'://, '.join(_BACKENDS)}://.")
    if backend == "sql":
        layout = _sql_fields(flags, file, rule)
    else:
        refuse_unused(flags, "a database", *_SQL_ONLY)
        refuse_unused(file, "a file")
        refuse_unused(rule, "a table in a file or a database")
        layout = _redis_fields(flags) if backend == "redis" else _http_fields(flags)
    fields = {
        "backend": backend,
        "url": url,
        "concurrency": flags.concurrency,
        "requests_per_second": flags.requests_per_second,
        "timeout": flags.timeout,
        **layout,
    }
    return {name: value for name, value in fields.items() if value is not None}


def _redis_fields(flags: StoreFlags) -> dict[str, Any]:
    refuse_unused(flags, "an HTTP store", "header")
    if not flags.key or (flags.vertices is None) == (flags.vertices_key is None):
        raise InvalidRequest(
            "Say how the graph is laid out in Redis: --key 'adj:{v}' for a vertex's neighbours, "
            "and either --vertices N for integer ids or --vertices-key KEY for a key of all ids."
        )
    if flags.vertices_key is None:
        return {"key": flags.key, "vertices": {"count": flags.vertices, "first": flags.first or 0}}
    refuse_unused(flags, "the integer ids of --vertices", "first")
    return {"key": flags.key, "vertices": {"key": flags.vertices_key}}


def _http_fields(flags: StoreFlags) -> dict[str, Any]:
    refuse_unused(flags, "a Redis store", "key", "vertices", "first", "vertices_key")
    headers = [header.partition(":") for header in flags.header or []]
    if not all(colon for _, colon, _ in headers):
        raise InvalidRequest("Write each --header as 'Name: value'.")
    return {"headers": {name.strip(): value.strip() for name, _, value in headers}}


def _sql_fields(flags: StoreFlags, file: FileFlags, rows: RuleFlags) -> dict[str, Any]:
    refuse_unused(flags, "an HTTP store", "header")
    refuse_unused(flags, "a Redis store", "key", "vertices_key")
    refuse_unused(file, "a file", but=_ENDS)
    rule = rows.rule()
    if not flags.table or not (rule or (file.source_column and file.target_column)):
        raise InvalidRequest(
            "Say what to read in the database: --table NAME, and either --source-column and "
            "--target-column for a table of edges, or a rule such as --same zip --differ city."
        )
    if rule:
        why = "a table of edges, not one with a rule"
        refuse_unused(file, why)
        refuse_unused(flags, why, "vertices", "first", "vertices_table", "vertices_column")
        return {"table": flags.table, "conflicts": [rule.model_dump()], "id": rows.id_column}
    ends = {"source": file.source_column, "target": file.target_column}
    return {"table": flags.table, **ends, "vertices": _sql_vertices(flags)}


def _sql_vertices(flags: StoreFlags) -> dict[str, Any] | None:
    if flags.vertices is None:
        refuse_unused(flags, "the integer ids of --vertices", "first")
    if flags.vertices_table is None:
        refuse_unused(flags, "the table of --vertices-table", "vertices_column")
        counted = {"count": flags.vertices, "first": flags.first or 0}
        return None if flags.vertices is None else counted
    refuse_unused(flags, "ids that no --vertices-table lists", "vertices")
    return {"table": flags.vertices_table, "column": flags.vertices_column}
