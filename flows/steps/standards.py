"""Rows of standards: the schedule towards which a year's small areas are smoothed, and how firmly."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import pandas as pd
import pyarrow as pa

from lifetab.flows.settings import MODEL, POOLED, Settings
from lifetab.flows.steps.batch.given_tables import tables_as_given
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.flows.steps.declaration import ALL_AREAS_OF_YEAR, EVERY_ROW, Step
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats
from lifetab.transforms.estimation.model_shapes import OLDEST
from lifetab.transforms.estimation.shrinkage import Spread
from lifetab.transforms.estimation.small_areas import THIN, Areas, smoothed_standard, spread_of
from lifetab.transforms.life_tables.separation import MALE_SHARE

_GROUP = ["dataset", "stratum", "year"]
_SEXES = ("female", "male", "total")
# A pool of fewer areas and fewer deaths than these is mostly the small area itself.
_LEAST_AREAS, _LEAST_DEATHS = 5, 4 * THIN
# So many areas tell the spread well enough.
_MOST_AREAS = 300


def _whole_lives(bench: Workbench) -> tuple[pd.DataFrame, list[tuple[Counts, Counts]]]:
    """The populations that have all ages, with each one's `part` and `row` in the deaths and exposures."""
    parts, indexes = list[tuple[Counts, Counts]](), []
    for populations in bench.populations:
        if (observed := populations.observed) and observed.grid.is_open and observed.grid.edges[0] == 0:
            years, central = populations.period_years[:, None], observed.central
            index = populations.index[[*_GROUP, "area", "sex"]]
            indexes.append(index.assign(part=len(parts), row=np.arange(len(index))))
            parts.append(
                (
                    Counts(observed.grid, central.deaths * years),
                    Counts(observed.grid, central.at_risk * years),
                )
            )
    for keys, closure in tables_as_given(bench.job.workspace, bench.given_columns):
        for part in closure.parts:
            index, tables = keys.take(part.rows).to_pandas(), part.tables
            if tables.grid.is_open and tables.grid.edges[0] == 0:
                named = index.assign(part=len(parts), row=np.arange(len(index)))
                indexes.append(named[named["area"] == bench.settings.topals_standard])
                parts.append(
                    (Counts(tables.grid, 10 * tables.dx), Counts(tables.grid, 10 * tables.person_years))
                )
    return (
        pd.concat(indexes).drop_duplicates([*_GROUP, "area", "sex"], keep="last") if parts else pd.DataFrame()
    ), parts


def _areas(members: pd.DataFrame, parts: list[tuple[Counts, Counts]]) -> Areas:
    """On the bands that most of them have. An area whose bands do not sum into those is left out."""
    grids = members["part"].map(lambda part: parts[part][0].grid)
    usual = grids.value_counts(sort=True).index[0]
    grid = AgeGrid(tuple(edge for edge in usual.edges if edge <= OLDEST), True)
    values = np.empty((2, len(members), len(grid)))
    for part in members["part"].unique():
        own = (members["part"] == part).to_numpy()
        values[:, own] = [counts.take(members["row"].to_numpy()[own]).on(grid) for counts in parts[part]]
    deaths, exposure = np.where(np.isnan(values).any(axis=(0, 2), keepdims=True), 0, values)
    return Areas(grid, deaths, exposure, members["area"].to_numpy())


def build_standards(bench: Workbench) -> None:
    index, parts = _whole_lives(bench)
    source = bench.settings.topals_standard
    for _, members in index.sort_values("area").groupby(_GROUP, dropna=False) if len(index) else ():
        areas, standards = dict[str, Areas](), dict[str, Floats]()
        for sex in members["sex"].unique():
            own = members[members["sex"] == sex]
            chosen = own if source == POOLED else own[own["area"] == source]
            if len(chosen):
                pool = _areas(chosen, parts)
                is_enough = (
                    source != POOLED or len(chosen) >= _LEAST_AREAS or pool.deaths.sum() >= _LEAST_DEATHS
                )
                if is_enough and (standard := smoothed_standard(pool, MALE_SHARE[sex])) is not None:
                    others = own[own["area"] != source]
                    sample = others["area"].isin(
                        members["area"].unique()[:: 1 + members["area"].nunique() // _MOST_AREAS]
                    )
                    standards[sex] = standard
                    areas |= {sex: _areas(others[sample], parts)} if sample.any() else {}
        # The total repeats the sexes, so it tells the spread only where they are absent.
        telling = [sex for sex in _SEXES[:2] if sex in areas] or list(areas)
        spread = spread_of([(areas[sex], standards[sex]) for sex in telling]) if telling else Spread()
        for sex, standard in standards.items():
            keys = pa.Table.from_pandas(members[_GROUP].iloc[:1].assign(sex=sex), preserve_index=False)
            ages = np.arange(len(standard))
            bench.results.add("standards", keys, source=source, age=ages, log_rate=standard, **asdict(spread))


def steps(settings: Settings) -> Iterator[Step]:
    source = settings.topals_standard
    is_thin = f"fewest_deaths < {THIN} AND areas_in_year > 1"
    yield Step(
        "standards",
        build_standards,
        {"standards": EVERY_ROW},
        scope=ALL_AREAS_OF_YEAR,
        needs=("exposure",),
        settings=source,
        wanted="on request",
        applies={POOLED: is_thin, MODEL: "false"}.get(source, "fewest_deaths IS NOT NULL"),
    )
