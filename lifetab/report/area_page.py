"""The page of an area: its trend, its Lexis surfaces and its years."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from lifetab import plots
from lifetab.plots.life_tables import yearly_expectations
from lifetab.plots.lookup import POPULATIONS
from lifetab.plots.population import Key, Population
from lifetab.plots.projections import is_projected
from lifetab.report.site import Exhibit, Site, area_folder


@dataclass(frozen=True)
class Entry:
    """One population in a table of years by sexes."""

    key: Key
    e0: float | None
    has_table: bool
    is_heaped: bool
    is_drawn: bool
    quality: str | None = None


@dataclass(frozen=True)
class Area:
    keys: Sequence[Key]
    """The populations that are drawn."""
    years: dict[int | None, dict[str, Entry]]
    """Every population of the area."""
    trend: Exhibit
    surfaces: dict[str, Exhibit]
    projections: list[Exhibit]
    """Empty unless one was asked for."""


def write_area(site: Site, keys: Sequence[Key]) -> Area:
    folder, population = area_folder(keys[0]), Population(site.connection, keys[0])
    surfaces = {
        sex: site.figure(
            f"{folder}/lexis-{sex}",
            plots.lexis_surface,
            Population(site.connection, keys[0]._replace(sex=sex)),
        )
        for sex in sorted({key.sex for key in keys})
    }
    projections = (
        [site.figure(f"{folder}/projection", plots.projection, population)]
        if is_projected(population)
        else []
    )
    area = Area(
        keys,
        _years(population, keys),
        site.figure(f"{folder}/trend", plots.trend, population),
        surfaces,
        projections,
    )
    site.page(f"{folder}/index.html", "area.html", area=area, key=keys[0])
    return area


def _years(population: Population, drawn: Sequence[Key]) -> dict[int | None, dict[str, Entry]]:
    def by_key(rows: pd.DataFrame, name: str) -> dict[Key, Any]:
        return {
            population.key._replace(sex=sex, year=None if pd.isna(year) else int(year)): value
            for sex, year, value in zip(rows["sex"], rows["year"], rows[name], strict=True)
        }

    queries = (
        f"SELECT sex, year, has_table AS value FROM {POPULATIONS} WHERE {{key}} ORDER BY year, sex",
        "SELECT sex, year, true AS value FROM findings WHERE {key} AND code = 'age_heaping'",
    )
    stored, heaped = (by_key(population.rows(query, across=["sex", "year"]), "value") for query in queries)
    yearly = yearly_expectations(population)
    expectations, qualities = (by_key(yearly.dropna(subset=name), name) for name in ("e0", "quality"))
    years: dict[int | None, dict[str, Entry]] = {}
    for key, has_table in stored.items():
        entry = Entry(
            key, expectations.get(key), bool(has_table), key in heaped, key in drawn, qualities.get(key)
        )
        years.setdefault(key.year, {})[key.sex] = entry
    return years
