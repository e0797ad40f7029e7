"""Which rows to export."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

import pyarrow as pa
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from lifetab.transforms.errors import LifetabError

Row = dict[str, Any]
_ORDER = (
    *("dataset", "area", "stratum", "sex", "recipe", "year", "cohort", "measure", "date"),
    *("method", "rate_type", "law", "cause", "age"),
)


class TableKey(NamedTuple):
    dataset: str
    area: str
    stratum: str
    sex: str
    recipe: str
    year: int | None

    def __str__(self) -> str:
        stratum = None if self.stratum == "total" else self.stratum
        sex = "both sexes" if self.sex == "total" else f"{self.sex}s"
        return ", ".join(str(part) for part in (self.area, stratum, sex, self.year) if part)


@dataclass(frozen=True)
class Selection:
    """A table or view of the warehouse, and the values to keep of each column; none keeps all."""

    table: str = "life_tables"
    dataset: tuple[str, ...] = ()
    area: tuple[str, ...] = ()
    stratum: tuple[str, ...] = ()
    sex: tuple[str, ...] = ()
    recipe: tuple[str, ...] = ()
    year: tuple[int, ...] = ()


@dataclass(frozen=True)
class Selected:
    """The rows of a selection. Making one checks that there are some."""

    connection: DuckDBPyConnection
    selection: Selection

    def __post_init__(self) -> None:
        if not self.count():
            raise LifetabError(
                f"No row of {self.selection.table} matches. "
                "`lifetab sql --example inventory` shows what there is."
            )

    def _columns(self) -> list[str]:
        listed = self.connection.execute(
            "SELECT table_name, list(column_name) FROM duckdb_columns() "
            "WHERE NOT internal GROUP BY 1 ORDER BY 1"
        )
        known: dict[str, list[str]] = dict(listed.fetchall())
        if self.selection.table not in known:
            raise LifetabError(
                f"There is no table {self.selection.table!r}. Choose from: {', '.join(known)}."
            )
        return known[self.selection.table]

    def _query(self, template: str) -> DuckDBPyRelation:
        columns, table = self._columns(), self.selection.table
        wanted = {f.name: list(v) for f in fields(Selection)[1:] if (v := getattr(self.selection, f.name))}
        if lacking := sorted(wanted.keys() - set(columns)):
            raise LifetabError(f"{table} has no column {lacking[0]}. Leave that filter out.")
        tests = [f"list_contains(${name}, {name})" for name in wanted]
        order = ", ".join(name for name in _ORDER if name in columns) or "ALL"
        rows = f"FROM {table} WHERE {' AND '.join(tests) or 'true'}"
        return self.connection.sql(template.format(rows=rows, order=order), params=wanted or None)

    def count(self, distinct: tuple[str, ...] = ()) -> int:
        counted = f"DISTINCT ({', '.join(distinct)})" if distinct else "*"
        return int(self._query(f"SELECT count({counted}) {{rows}}").fetchall()[0][0])

    def batches(self) -> pa.RecordBatchReader:
        return self._query("{rows} ORDER BY {order}").to_arrow_reader(100_000)

    def rows(self) -> Iterator[Row]:
        return (row for batch in self.batches() for row in batch.to_pylist())

    def life_tables(self) -> Iterator[tuple[TableKey, list[Row]]]:
        if self.selection.table != "life_tables":
            raise LifetabError(f"This format holds life tables only. Export {self.selection.table} as csv.")
        return (
            (TableKey(*key), list(rows)) for key, rows in groupby(self.rows(), itemgetter(*TableKey._fields))
        )


def age_label(row: Row) -> str:
    age, width = row["age"], row["age_width"]
    if width is None:
        return f"{age}+"
    return str(age) if width == 1 else f"{age}-{age + width - 1}"
