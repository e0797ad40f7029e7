"""`lifetab.RunResult`: what a run built."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from html import escape
from pathlib import Path
from threading import Lock
from typing import Any, Self

import duckdb
import pandas as pd

from lifetab.api.labelled import checked, warn
from lifetab.api.queries import LX_IS_SURVIVORS, explaining_tx, mistakes_lx, require_reading
from lifetab.transforms.errors import LifetabError
from lifetab.warehouse.schema import create_table_macros

_KEY = "dataset, area, stratum, sex, year"
_SHOWN = ("dataset", "area", "stratum", "sex", "year", "recipe", "e0", "e0_lower", "e0_upper", "e65")
_ROWS_SHOWN = 20
_HINT = "See .life_expectancy, .life_tables, .findings and .sql(query)."
# A kind of warning: its code, how many there are, and an example.
Problem = tuple[str, int, str]


@checked
class RunResult:
    """The warehouse as the run left it. Later runs in the same workspace do not change it."""

    def __init__(
        self, connection: duckdb.DuckDBPyConnection, workspace: Path | None, problems: list[Problem]
    ) -> None:
        self._connection, self._problems = connection, problems
        self.workspace = workspace
        self._lacks_macros, self._lock = workspace is None, Lock()

    @contextmanager
    def _held(self) -> Iterator[duckdb.DuckDBPyConnection]:
        try:
            with self._lock:
                yield self._connection
        except (duckdb.Error, TypeError) as error:
            raise LifetabError(str(error)) from None

    def _rows(self, query: str) -> pd.DataFrame:
        with self._held() as connection:
            return connection.execute(query).df()

    @cached_property
    def life_expectancy(self) -> pd.DataFrame:
        """One row for each population, from its recommended table."""
        return self._rows("FROM recommended_life_expectancy")

    @cached_property
    def life_tables(self) -> pd.DataFrame:
        """One row for each age of the recommended tables."""
        return self._rows("FROM recommended_life_tables")

    @cached_property
    def findings(self) -> pd.DataFrame:
        """All that was assumed, replaced or refused, the gravest first."""
        return self._rows(f"FROM findings ORDER BY severity = 'info', severity, {_KEY}, step, code, age")

    def sql(self, query: str, parameters: Sequence[Any] | Mapping[str, Any] | None = None) -> pd.DataFrame:
        """The rows of a query on any table of the warehouse, with `parameters` for its ? or $name."""
        with self._held() as connection, explaining_tx(query):
            require_reading(connection, query)
            if self._lacks_macros:
                create_table_macros(connection, temporary=True)
                self._lacks_macros = False
            rows = connection.execute(query, parameters).df()
        if mistakes_lx(query):
            warn("lx_ignores_case", LX_IS_SURVIVORS)
        return rows

    def close(self) -> None:
        """Lets go of the warehouse at once. The frames already read stay."""
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def _summary(self) -> tuple[str, pd.DataFrame, list[str]]:
        """A title, the first populations without the columns that say nothing, and the problems."""
        rows = self.life_expectancy
        title = f"Life expectancy of {len(rows):,} population{'s' * (len(rows) != 1)}"
        title += f", the first {_ROWS_SHOWN} shown" * (len(rows) > _ROWS_SHOWN)
        idle = [name for name in ("dataset", "stratum") if rows[name].isin(["main", "total"]).all()]
        shown = (
            rows.filter([*_SHOWN, "quality", "reason"]).drop(columns=idle).dropna(axis="columns", how="all")
        )
        problems = [f"{code} ({count:,}). {text}" for code, count, text in self._problems]
        if rows.empty:
            title = "No life expectancy could be worked out; the findings say why"
        return title, shown.head(_ROWS_SHOWN), problems

    def __repr__(self) -> str:
        try:
            title, rows, problems = self._summary
        except LifetabError:
            return "<RunResult, closed>"
        table = [] if rows.empty else [rows.to_string(index=False, float_format="{:.2f}".format, na_rep="")]
        return "\n".join([f"{title}.", *table, *(f"Warning: {problem}" for problem in problems), _HINT])

    def _repr_html_(self) -> str | None:
        try:
            title, rows, problems = self._summary
        except LifetabError:
            return None
        table = (
            "" if rows.empty else rows.to_html(index=False, float_format="{:.2f}".format, na_rep="", border=0)
        )
        items = "".join(f"<li>{escape(problem)}</li>" for problem in problems)
        listed = f"<p><strong>Warnings</strong>, with one example of each:</p><ul>{items}</ul>" * bool(items)
        # These classes keep a notebook from reading a $ in someone's labels as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{title}</strong></p>'
            f"{table}{listed}<p><small>{_HINT}</small></p></div>"
        )
