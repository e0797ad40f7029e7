"""One population of a warehouse, and the rows that its figures and its page are made from."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from lifetab.flows.steps.replay import Replay
from lifetab.plots.stored_completeness import stored_fits
from lifetab.transforms.arrays import Floats
from lifetab.transforms.estimation.completeness import Completeness

SEX_NAMES = {"female": "females", "male": "males", "total": "both sexes"}
MEASURES = ("population", "exposure", "deaths")
# The order of a population's rows of life_expectancy.
RECIPE_ORDER = "recommended IS NOT TRUE, recipe <> 'standard', recipe"


class Key(NamedTuple):
    dataset: str
    area: str
    stratum: str
    sex: str
    year: int | None

    @property
    def place(self) -> str:
        name = self.dataset if self.area == "unspecified" and self.dataset != "main" else self.area
        name = "Unnamed area" if name == "unspecified" else name
        return name if self.stratum == "total" else f"{name} ({self.stratum})"

    def label(self, sex: bool = True, year: bool = True) -> str:
        parts = [self.place, sex and SEX_NAMES[self.sex], year and self.year]
        return ", ".join(str(part) for part in parts if part)


def matching(values: Mapping[str, object]) -> tuple[str, list[object]]:
    """A condition and its parameters, in the form that lets DuckDB skip other populations' blocks."""
    terms = [f"{name} IS NULL" if value is None else f"{name} = ?" for name, value in values.items()]
    return " AND ".join(terms) or "true", [value for value in values.values() if value is not None]


def closed(bands: pd.DataFrame) -> pd.DataFrame:
    """Without the open group and unknown ages, which have no place on an axis of age."""
    return bands[bands["age_width"].notna() & bands["age"].notna()]


def column(rows: pd.DataFrame, name: str) -> Floats:
    return rows[name].to_numpy(dtype=float, na_value=np.nan)


def middles(bands: pd.DataFrame) -> Floats:
    """In completed years, so that a peak at age 40 stands on the tick for 40."""
    return column(bands, "age") + (column(bands, "age_width") - 1) / 2


def age_label(age: float, width: float) -> str:
    if np.isnan(width):
        return f"{age:.0f}+"
    return f"{age:.0f}" if width == 1 else f"{age:.0f}–{age + width - 1:.0f}"


def series_label(measure: str, date: str) -> str:
    if not date:
        return measure
    day = pd.Period(date, "D")
    return f"{measure} on {day.day} {day.strftime('%B')}"


@dataclass(frozen=True)
class Population:
    """Dates are ISO text, and empty where a series has none."""

    connection: DuckDBPyConnection
    key: Key

    def rows(self, query: str, across: Collection[str] = ()) -> pd.DataFrame:
        """Run a query in which `{key}` stands for this population, less the key's columns in `across`."""
        condition, values = matching({n: v for n, v in self.key._asdict().items() if n not in across})
        return self.connection.execute(query.replace("{key}", condition), values * query.count("{key}")).df()

    @cached_property
    def counts(self) -> pd.DataFrame:
        """As reported, for every sex, with triangles and causes added up."""
        return self.rows(
            f"""SELECT sex, measure, coalesce(date::VARCHAR, '') AS date, age, age_width, sum(value) AS value
            FROM counts WHERE {{key}} AND measure IN {MEASURES} GROUP BY ALL ORDER BY ALL""",
            across=["sex"],
        )

    @cached_property
    def digits(self) -> pd.DataFrame:
        return self.rows(
            """SELECT measure, coalesce(date::VARCHAR, '') AS date, digit, excess FROM digit_preference
            WHERE {key} AND excess IS NOT NULL ORDER BY measure DESC, date, digit"""
        )

    @cached_property
    def graduated(self) -> pd.DataFrame:
        return self.rows(
            """SELECT measure, coalesce(date::VARCHAR, '') AS date, method, age, age_width,
                observed, graduated
            FROM graduated_counts WHERE {key} ORDER BY measure DESC, date, method, age"""
        )

    @cached_property
    def ranking(self) -> pd.DataFrame:
        return self.rows(
            """SELECT measure, coalesce(date::VARCHAR, '') AS date, method, rank, ripple, smoothness,
                tests_failed, recommended
            FROM graduation_ranking WHERE {key} ORDER BY measure DESC, date, rank, method"""
        )

    @cached_property
    def methods(self) -> dict[tuple[str, str], list[str]]:
        """The graduations of each measure and date: the built-in recipes' own, then the others by rank."""
        built = self.graduated.dropna(subset="graduated")[["measure", "date", "method"]].drop_duplicates()
        ranked = built.merge(self.ranking, how="left").sort_values("rank", kind="stable")
        methods: dict[tuple[str, str], list[str]] = {
            (measure, date): [] for measure, date in zip(built["measure"], built["date"], strict=True)
        }
        for measure, date, method in ranked[["measure", "date", "method"]].to_numpy():
            methods[measure, date].append(method)
        for names in methods.values():
            names.sort(key=lambda name: (name != "deheap", name != "saura"))
        return methods

    @cached_property
    def observed(self) -> pd.DataFrame:
        return self.rows("SELECT age, age_width, deaths, exposure FROM exposures WHERE {key} ORDER BY age")

    @cached_property
    def expectations(self) -> pd.DataFrame:
        """The headline figures of each complete table, the recommended one first."""
        rows = self.rows(
            f"""SELECT recipe, e0, e0_lower, e0_upper, e65, q0
            FROM life_expectancy WHERE {{key}} ORDER BY {RECIPE_ORDER}"""
        )
        rows = rows.assign(recommended=rows["recipe"] == self.recommended)
        return rows.sort_values("recommended", ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def recommendation(self) -> pd.DataFrame:
        """The `recipe` to use, its `quality` and the `reason`; no row without a table."""
        return self.rows("SELECT recipe, quality, reason FROM recommendations WHERE {key}")

    @cached_property
    def recommended(self) -> str | None:
        return next(iter(self.recommendation["recipe"]), None)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Life tables by recipe: the recommended one first, and partial ones last."""
        rows = self.rows(
            """SELECT recipe, age, age_width, mx, qx, ax, lx, dx, person_years, person_years_above, ex, ex_se,
                from_law
            FROM life_tables WHERE {key} ORDER BY recipe <> 'standard', recipe, age"""
        )
        names = dict.fromkeys(
            [*self.recommendation["recipe"], *self.expectations["recipe"], *rows["recipe"].unique()]
        )
        return {name: rows[rows["recipe"] == name] for name in names}

    def recipe_label(self, recipe: str) -> str:
        return f"{recipe} (recommended)" if recipe == self.recommended else recipe

    @cached_property
    def laws(self) -> pd.DataFrame:
        """The fitted laws, the lowest BIC first."""
        return self.rows(
            """SELECT law, formula, quantity, origin, age_from, age_to, converged, bic FROM law_fits
            WHERE {key} ORDER BY age_from DESC, bic NULLS LAST, law"""
        )

    @cached_property
    def completeness(self) -> pd.DataFrame:
        return self.rows(
            """SELECT method, period_from, period_to, age_from, age_to, completeness, standard_error
            FROM completeness WHERE {key} ORDER BY age_from, age_to, method"""
        )

    @cached_property
    def completeness_fits(self) -> list[Completeness]:
        return stored_fits(Replay(self.connection, *self.key), self.completeness)
