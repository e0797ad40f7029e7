"""Creates the tables and views, turning the comments of their SQL files into COMMENT ON."""

import re
from collections.abc import Iterator
from graphlib import TopologicalSorter

from duckdb import DuckDBPyConnection

from lifetab.sql import scripts, summary

_COLUMN_COMMENT = re.compile(r"^\s+(?:.* AS (\w+)|(\w+)\b.*?),? -- (.+)$", re.MULTILINE)
_COLUMNS = "SELECT table_name, column_name FROM duckdb_columns() WHERE NOT internal"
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
    connection.begin()
    connection.execute("\n".join([*scripts("macros").values(), *tables.values(), *views.values()]))
    if is_kept:
        connection.execute(";".join(_comments(connection, tables, views)))
        create_table_macros(connection)
    connection.commit()


def _comments(connection: DuckDBPyConnection, tables: dict[str, str], views: dict[str, str]) -> Iterator[str]:
    everything, namesakes = tables | views, dict[str, str]()
    # A stored table's columns are described by its view.
    for name in (*sorted(name.removeprefix("stored_") for name in tables), "counts"):
        namesakes |= _column_comments(everything.get(name, ""))
    for name, script in everything.items():
        yield f"COMMENT ON {'VIEW' if name in views else 'TABLE'} {name} IS {literal(summary(script))}"
    comments = {name: namesakes | _column_comments(script) for name, script in everything.items()}
    for name, column in connection.execute(_COLUMNS).fetchall():
        yield f'COMMENT ON COLUMN {name}."{column}" IS {literal(comments[name][column])}'


def create_table_macros(connection: DuckDBPyConnection, temporary: bool = False) -> None:
    macros = scripts("table_macros")
    calls = {
        name: [other for other in macros if other != name and f" {other}(" in macros[name]] for name in macros
    }
    for name in TopologicalSorter(calls).static_order():
        script = macros[name]
        connection.execute(script.replace("CREATE MACRO", "CREATE TEMP MACRO") if temporary else script)
