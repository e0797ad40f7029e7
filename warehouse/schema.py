"""Creates the tables and views, turning the comments of their SQL files into COMMENT ON."""

import re
from graphlib import TopologicalSorter

from duckdb import DuckDBPyConnection

from lifetab.sql import scripts, summary

_COLUMN_COMMENT = re.compile(r"^\s+(?:.* AS (\w+)|(\w+)\b.*?),? -- (.+)$", re.MULTILINE)
_SOURCE = re.compile(r"(?:FROM|JOIN) (\w+)")


def literal(text: str) -> str:
    """For the few statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def _column_comments(script: str) -> dict[str, str]:
    return {alias or name: comment for alias, name, comment in _COLUMN_COMMENT.findall(script)}


def _after_those_read(views: dict[str, str]) -> dict[str, str]:
    read = {name: set(_SOURCE.findall(script)) & views.keys() for name, script in views.items()}
    return {name: views[name] for name in TopologicalSorter(read).static_order()}


def create_schema(connection: DuckDBPyConnection, is_kept: bool = True) -> None:
    """A column with no comment of its own takes that of its namesake, in `counts` if it has one.

    A warehouse that is not kept gets neither comments nor table macros, which are slow to store.
    """
    tables, views = scripts("tables"), _after_those_read(scripts("views"))
    namesakes: dict[str, str] = {}
    everything = tables | views
    for name in (*sorted(name.removeprefix("stored_") for name in tables), "counts"):
        namesakes |= _column_comments(everything.get(name, ""))
    connection.begin()
    for script in scripts("macros").values():
        connection.execute(script)
    for kind, definitions in (("TABLE", tables), ("VIEW", views)):
        for name, script in definitions.items():
            connection.execute(script)
            if not is_kept:
                continue
            connection.execute(f"COMMENT ON {kind} {name} IS {literal(summary(script))}")
            comments = namesakes | _column_comments(script)
            for column in connection.table(name).columns:
                connection.execute(f'COMMENT ON COLUMN {name}."{column}" IS {literal(comments[column])}')
    if is_kept:
        create_table_macros(connection)
    connection.commit()


def create_table_macros(connection: DuckDBPyConnection, temporary: bool = False) -> None:
    macros = scripts("table_macros")
    calls = {
        name: [other for other in macros if other != name and f" {other}(" in macros[name]] for name in macros
    }
    for name in TopologicalSorter(calls).static_order():
        script = macros[name]
        connection.execute(script.replace("CREATE MACRO", "CREATE TEMP MACRO") if temporary else script)
