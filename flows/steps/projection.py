"""Rows of projections and the tables beside it. None has a `year`, so none passes for an observed one."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from lifetab.flows.settings import ProjectionSettings, Settings
from lifetab.flows.steps.batch.results import KEY, Results, by_age
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.flows.steps.declaration import ALL_YEARS_OF_AREA, EVERY_ROW, Step, by_default
from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Ints
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import Finding, flag_rows
from lifetab.transforms.life_tables.identities import COLUMNS
from lifetab.transforms.life_tables.separation import MALE_SHARE
from lifetab.transforms.projection.cohorts import future_tables, living_cohorts
from lifetab.transforms.projection.forecast import (
    FEWEST_YEARS,
    TESTED_YEARS,
    BackTest,
    Interval,
    Projection,
    back_test_findings,
)
from lifetab.transforms.projection.series import latest_years

TABLES = (
    "projections",
    "projection_parameters",
    "projected_life_tables",
    "projected_cohort_tables",
    "projection_back_tests",
)


@dataclass(frozen=True)
class Outlook:
    """One population's projection, with the key of its rows."""

    key: pa.Table
    projection: Projection
    settings: ProjectionSettings

    def keys(self, name: str, values: Ints) -> pa.Table:
        """The key once for each of the values, which make a further column."""
        return self.key.take(np.zeros(len(values), dtype=int)).append_column(name, pa.array(values))


def _counts_by_population(bench: Workbench) -> dict[tuple[str, ...], dict[int, Counts]]:
    """Each year's deaths and exposure, as two series."""
    found: dict[tuple[str, ...], dict[int, Counts]] = {}
    last_year = bench.settings.projection.last_year or np.inf
    for populations in bench.populations:
        if observed := populations.observed:
            pairs = np.stack([observed.central.deaths, observed.central.at_risk], axis=1)
            for key, pair in zip(populations.keys.to_pylist(), pairs, strict=True):
                years = found.setdefault(tuple(key[name] for name in KEY[:-1]), {})
                if key["year"] is not None and key["year"] <= last_year:
                    years[key["year"]] = Counts(observed.grid, pair)
    return found


def build_projections(bench: Workbench) -> None:
    results, settings = bench.results, bench.settings.projection
    # A finding goes with its year, so it takes the latest of those that are being built.
    latest = {
        unit[:-1]: unit[-1]
        for unit in sorted(results.units or (), key=lambda unit: str(unit[-1] or 0).zfill(4))
    }
    for names, years in _counts_by_population(bench).items():
        key = pa.Table.from_pylist([dict(zip(KEY[:-1], names, strict=True))])
        try:
            counts = latest_years(
                years,
                MALE_SHARE[names[-1]],
                FEWEST_YEARS + TESTED_YEARS,
                settings.years_fitted + TESTED_YEARS,
            )
            projection = Projection.of(counts, settings.years_fitted, settings.jump_off)
            findings = _add_projection(results, Outlook(key, projection, settings))
        except LifetabError as reason:
            findings = flag_rows("warning", "no_projection", np.True_, f"No projection. {reason}")
        results.report(key.append_column("year", pa.array([latest.get(names[:-1])], pa.int32())), findings)


def _add_projection(results: Results, outlook: Outlook) -> list[Finding]:
    """Everything that can fail is computed before any row is added."""
    projection, settings = outlook.projection, outlook.settings
    test = projection.back_test(settings.level)
    tables, rates, expectations = future_tables(projection, settings.horizon, settings.level)
    cohorts = list(living_cohorts(projection))
    _add_fit(results, outlook)
    _add_back_test(results, outlook, test)
    results.add(
        "projected_life_tables",
        outlook.keys("projected_year", projection.future_years(settings.horizon)),
        **by_age(tables.grid),
        **{column: getattr(tables, column) for column in COLUMNS},
        **_limits("mx", rates),
        **_limits("ex", expectations),
    )
    for born, tables in cohorts:
        results.add(
            "projected_cohort_tables",
            outlook.keys("cohort", born),
            **by_age(tables.grid),
            **{column: getattr(tables, column) for column in COLUMNS},
            is_projected=born[:, None] + tables.grid.ages >= projection.counts.years[-1],
        )
    return projection.findings() + back_test_findings(test, projection.counts.grid.edges[0])


def _limits(name: str, interval: Interval) -> dict[str, Any]:
    return {f"{name}_lower": interval.lower, f"{name}_upper": interval.upper}


def _add_fit(results: Results, outlook: Outlook) -> None:
    fit, counts = outlook.projection.fit, outlook.projection.fitted_counts
    results.add(
        "projections",
        outlook.key,
        first_year=counts.years[0],
        last_year=counts.years[-1],
        drift=fit.drift,
        step_variance=fit.step_variance,
        deviance=fit.deviance,
        jump_off=outlook.settings.jump_off,
        level=outlook.settings.level,
    )
    by_band, by_year = np.full(len(counts.grid), np.nan), np.full(len(counts.years), np.nan)
    results.add(
        "projection_parameters",
        outlook.key,
        parameter=np.repeat(["a", "b", "k"], [len(by_band), len(by_band), len(by_year)]),
        **{name: np.r_[values, values, by_year] for name, values in by_age(counts.grid).items()},
        fitted_year=np.r_[by_band, by_band, counts.years],
        value=np.r_[fit.ax, fit.bx, fit.kt],
    )


def _add_back_test(results: Results, outlook: Outlook, test: BackTest) -> None:
    results.add(
        "projection_back_tests",
        outlook.keys("tested_year", test.years),
        age=outlook.projection.counts.grid.ages,
        observed_ex=test.observed,
        ex=test.projected.centre,
        **_limits("ex", test.projected),
    )


def steps(settings: Settings) -> Iterator[Step]:
    yield Step(
        "projection",
        build_projections,
        dict.fromkeys(TABLES, EVERY_ROW),
        scope=ALL_YEARS_OF_AREA,
        about="the projection of mortality",
        needs=("exposure",),
        settings=settings.projection.model_dump(exclude={"by_default"}),
        wanted=by_default(settings.projection.by_default),
    )
