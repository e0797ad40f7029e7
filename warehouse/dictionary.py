"""The data dictionary, from the comments that the warehouse itself carries."""

import re

import duckdb

from lifetab.sql import scripts, summary
from lifetab.warehouse.schema import create_schema

_KEY = ["dataset", "area", "stratum", "sex", "year"]
_OBJECTS = """
SELECT name, comment, list(column_name ORDER BY column_index), list(data_type ORDER BY column_index),
    list(meaning ORDER BY column_index)
FROM (SELECT {kind}_name AS name, comment FROM duckdb_{kind}s() WHERE NOT internal)
JOIN (SELECT * RENAME (table_name AS name, comment AS meaning) FROM duckdb_columns()) USING (name)
GROUP BY name, comment ORDER BY name
"""


def _table(columns: list[tuple[str, str, str]]) -> list[str]:
    rows = [f"| `{name}` | {kind.lower()} | {meaning} |" for name, kind, meaning in columns]
    return ["| Column | Type | Meaning |", "| --- | --- | --- |", *rows, ""]


def data_dictionary() -> str:
    """As Markdown."""
    with duckdb.connect() as connection:
        create_schema(connection)
        objects = {
            kind: connection.execute(_OBJECTS.format(kind=kind)).fetchall() for kind in ("table", "view")
        }
    lines, key = [], []
    for kind, listed in objects.items():
        lines += [f"## {kind.capitalize()}s", ""]
        for name, comment, *described in listed:
            columns = list(zip(*described, strict=True))
            if described[0][: len(_KEY)] == _KEY:
                key, columns, comment = (
                    columns[: len(_KEY)],
                    columns[len(_KEY) :],
                    f"{comment} It has the key.",
                )
            lines += [f"### {name}", "", comment, "", *_table(columns)]
    lines += ["## Macros", "", "| Macro | Gives |", "| --- | --- |"]
    for script in (scripts("table_macros") | scripts("macros")).values():
        lines.append(f"| `{re.findall(r'CREATE MACRO (.*?) AS', script)[0]}` | {summary(script)} |")
    opening = ["# Data dictionary", "", "`lifetab dictionary` prints this page.", "", "## The key", ""]
    return "\n".join([*opening, *_table(key), *lines, ""])
