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
# A pool of fewer areas and fewer deaths than these is mostly the small area itself.
_LEAST_AREAS, _LEAST_DEATHS = 5, 4 * THIN
# So many areas tell the spread well enough.
_MOST_AREAS = 300
_Parts = list[tuple[Counts, Counts]]


def _whole_lives(bench: Workbench) -> tuple[pd.DataFrame, _Parts]:
    """The populations that have all ages, with each one's `part` and `row` in the deaths and exposures."""
    parts, indexes = _Parts(), []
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


def _areas(members: pd.DataFrame, parts: _Parts) -> Areas:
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


def _standard(own: pd.DataFrame, parts: _Parts, source: str) -> tuple[Floats, float] | None:
    """For one sex: the log rates, and the deaths behind them."""
    chosen = own if source == POOLED else own[own["area"] == source]
    if chosen.empty:
        return None
    pool = _areas(chosen, parts)
    if source == POOLED and len(chosen) < _LEAST_AREAS and pool.deaths.sum() < _LEAST_DEATHS:
        return None
    log_rates = smoothed_standard(pool, MALE_SHARE[own["sex"].iloc[0]])
    return None if log_rates is None else (log_rates, float(pool.deaths.sum()))


def _spread(members: pd.DataFrame, parts: _Parts, standards: dict[str, tuple[Floats, float]]) -> Spread:
    names = members["area"].unique()
    sample = members[members["area"].isin(names[:: 1 + len(names) // _MOST_AREAS])]
    present = [sex for sex in standards if (sample["sex"] == sex).any()]
    # The total repeats the sexes, so it tells the spread only where they are absent.
    telling = [sex for sex in present if sex != "total"] or present
    sexes = [(_areas(sample[sample["sex"] == sex], parts), standards[sex][0]) for sex in telling]
    return spread_of(sexes) if sexes else Spread()


def build_standards(bench: Workbench) -> None:
    index, parts = _whole_lives(bench)
    source = bench.settings.topals_standard
    for _, members in index.sort_values("area").groupby(_GROUP, dropna=False) if len(index) else ():
        by_sex = members.groupby("sex")
        standards = {str(sex): made for sex, own in by_sex if (made := _standard(own, parts, source))}
        spread = _spread(members[members["area"] != source], parts, standards)
        for sex, (log_rates, deaths) in standards.items():
            bench.results.add(
                "standards",
                pa.Table.from_pandas(members[_GROUP].iloc[:1].assign(sex=sex), preserve_index=False),
                source=source,
                age=np.arange(len(log_rates)),
                log_rate=log_rates,
                deaths=deaths,
                **asdict(spread),
            )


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
        about="the standard schedule for small areas",
        applies={POOLED: is_thin, MODEL: "false"}.get(source, "fewest_deaths IS NOT NULL"),
    )
