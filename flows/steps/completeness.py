"""Rows of completeness: the share of adult deaths that is registered."""

from collections.abc import Callable, Iterator
from math import ceil, floor

import numpy as np
import pyarrow as pa

from lifetab.flows.settings import Settings
from lifetab.flows.steps.batch.area_histories import Histories, area_histories
from lifetab.flows.steps.batch.defects import defects_of
from lifetab.flows.steps.batch.misreported_ages import without_heaping
from lifetab.flows.steps.batch.results import Results
from lifetab.flows.steps.batch.stacks import Stack
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.flows.steps.declaration import ALL_YEARS_OF_AREA, Step
from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats
from lifetab.transforms.estimation.completeness import Balance, Completeness, five_year_groups
from lifetab.transforms.estimation.coverage_verdict import (
    COMBINED,
    combined,
    with_one_census,
    with_two_censuses,
)

_BEST_SPAN, _SPANS = 10, (4.5, 21)
_ONE_CENSUS = "method IN ('brass', 'preston_coale')"


def census_pairs(times: list[float]) -> list[tuple[float, float]]:
    """Periods of about ten years, one after another, so that a later count leaves the earlier ones alone."""

    def partner(time: float, direction: int) -> float | None:
        near = (other for other in times if _SPANS[0] <= (other - time) * direction <= _SPANS[1])
        return min(near, key=lambda other: abs(abs(other - time) - _BEST_SPAN), default=None)

    pairs: list[tuple[float, float]] = []
    for time in times:
        if (not pairs or time >= pairs[-1][1]) and (later := partner(time, 1)):
            pairs.append((time, later))
    if pairs and pairs[-1][1] < times[-1] and (earlier := partner(times[-1], -1)):
        pairs.append((earlier, times[-1]))
    return pairs


def balance_between(
    histories: Histories, first: float, second: float, read: Callable[[Stack], Counts]
) -> Balance | None:
    """Each year's events count for the part of it that lies between the censuses."""
    years = range(floor(first), ceil(second))
    censuses = [histories.counts("people", time, read) for time in (first, second)]
    series = ["deaths", *["migration"] * (set(years) <= histories.first.migration.keys())]
    grids = [grid for name in series for grid in histories.grids_around(name, years)]
    if not (grid := five_year_groups([*grids, *(census.grid for census in censuses)])):
        return None
    shares = np.diff(np.clip([*years, years.stop], first, second)) / (second - first)
    deaths = Counts(grid, shares @ histories.yearly("deaths", years, grid, read))
    migrants = Counts(grid, shares @ histories.yearly("migration", years, grid)) if series[1:] else None
    return Balance.between(censuses[0], censuses[1], np.full(len(deaths), second - first), deaths, migrants)


def build_completeness(bench: Workbench) -> None:
    for histories in area_histories(bench.stacks):
        done: set[int] = set()
        for first, second in census_pairs(sorted(histories.first.people)):
            years = [year for year in histories.first.deaths if first - 1 < year <= second]
            balance = balance_between(histories, first, second, lambda stack: without_heaping(bench, stack))
            if not years or not balance:
                continue
            spans = [histories.first.period_years.get(year, 1) for year in years]
            off_centre = abs(np.average(years, weights=spans) + 0.5 - (first + second) / 2)
            estimates = with_two_censuses(balance)
            share, error = combined(balance, float(off_centre), min(sum(spans), second - first))
            for year in sorted(set(years) - done):
                keys = histories.keys(year)
                _add(bench.results, keys, first, second, estimates)
                _add_rows(bench.results, keys, COMBINED, first, second, np.nan, np.nan, share, error)
            done |= set(years)


def build_one_census(bench: Workbench) -> None:
    """Only where two censuses give no estimate, since few populations are stable."""
    for populations in bench.populations:
        defects = populations.observed and defects_of(bench, populations)
        if defects and defects.one_census and len(rows := np.flatnonzero(np.isnan(defects.two_censuses[0]))):
            estimates = with_one_census(defects.one_census.take(rows))
            middle = populations.index["year"].to_numpy(dtype=float, na_value=np.nan)[rows, None] + 0.5
            _add(bench.results, populations.keys.take(rows), middle, middle, estimates)


def _add(
    results: Results,
    keys: pa.Table,
    first: Floats | float,
    second: Floats | float,
    estimates: list[Completeness],
) -> None:
    for made in estimates:
        ages = made.first_group[:, None].astype(float), made.last_group[:, None].astype(float) + 4
        _add_rows(
            results, keys, made.method, first, second, *ages, made.completeness, np.full(len(keys), np.nan)
        )


def _add_rows(
    results: Results,
    keys: pa.Table,
    method: str,
    first: Floats | float,
    second: Floats | float,
    age_from: Floats | float,
    age_to: Floats | float,
    share: Floats,
    error: Floats,
) -> None:
    results.add(
        "completeness",
        keys,
        np.isfinite(share)[:, None],
        method=method,
        period_from=first,
        period_to=second,
        age_from=age_from,
        age_to=age_to,
        completeness=share[:, None],
        standard_error=error[:, None],
    )


def steps(settings: Settings) -> Iterator[Step]:
    yield Step(
        "completeness",
        build_completeness,
        {"completeness": f"NOT {_ONE_CENSUS}"},
        scope=ALL_YEARS_OF_AREA,
        applies="fewest_deaths IS NOT NULL AND years_with_people > 1",
        version=2,
        about="the completeness of deaths between censuses",
    )
    yield Step(
        "one_census",
        build_one_census,
        {"completeness": _ONE_CENSUS},
        needs=("exposure", "completeness"),
        about="the completeness of deaths from one census",
    )
