"""Which rows to export."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

import pyarrow as pa
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from lifetab.transforms.errors import LifetabError
from lifetab.warehouse.checks import UNIT, same

Row = dict[str, Any]
_ORDER = (
    *("dataset", "area", "stratum", "sex", "recipe", "year", "cohort", "measure", "date"),
    *("method", "rate_type", "law", "cause", "age"),
)
_RECOMMENDED_TABLES = "recommended_life_tables"
_IS_RECOMMENDED = f"EXISTS (FROM recommendations r WHERE {same((*UNIT, 'sex', 'recipe'), 'r', 't')})"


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
    recommended: bool = False
    """Only the rows of each population's recommended recipe."""

    @property
    def is_of_life_tables(self) -> bool:
        return self.table in ("life_tables", _RECOMMENDED_TABLES)

    @property
    def has_one_recipe_each(self) -> bool:
        return self.recommended or self.table == _RECOMMENDED_TABLES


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
        selection = self.selection
        if selection.recommended and selection.is_of_life_tables:
            # The view adds each table's quality.
            selection = replace(selection, table=_RECOMMENDED_TABLES, recommended=False)
        columns, table = self._columns(), selection.table
        wanted = {name: list(values) for name in TableKey._fields if (values := getattr(selection, name))}
        needed = TableKey._fields if selection.recommended else wanted
        if lacking := sorted(set(needed) - set(columns)):
            raise LifetabError(f"{table} has no column {lacking[0]}. Leave that filter out.")
        tests = [f"list_contains(${name}, {name})" for name in wanted]
        tests += [_IS_RECOMMENDED] * selection.recommended
        # Where the recipe changes from year to year, the years stay in order.
        ignored = ["recipe"] * (selection.has_one_recipe_each or table.startswith("recommend"))
        order = ", ".join(name for name in _ORDER if name in columns and name not in ignored) or "ALL"
        rows = f"FROM {table} t WHERE {' AND '.join(tests) or 'true'}"
        return self.connection.sql(template.format(rows=rows, order=order), params=wanted or None)

    def count(self, distinct: tuple[str, ...] = ()) -> int:
        counted = f"DISTINCT ({', '.join(distinct)})" if distinct else "*"
        return int(self._query(f"SELECT count({counted}) {{rows}}").fetchall()[0][0])

    def batches(self) -> pa.RecordBatchReader:
        return self._query("{rows} ORDER BY {order}").to_arrow_reader(100_000)

    def rows(self) -> Iterator[Row]:
        return (row for batch in self.batches() for row in batch.to_pylist())

    def life_tables(self) -> Iterator[tuple[TableKey, list[Row]]]:
        if not self.selection.is_of_life_tables:
            raise LifetabError(f"This format holds life tables only. Export {self.selection.table} as csv.")
        return (
            (TableKey(*key), list(rows)) for key, rows in groupby(self.rows(), itemgetter(*TableKey._fields))
        )


def age_label(row: Row) -> str:
    age, width = row["age"], row["age_width"]
    if width is None:
        return f"{age}+"
    return str(age) if width == 1 else f"{age}-{age + width - 1}"
