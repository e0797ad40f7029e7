"""Rows of death_rates, and findings on how exposure was arrived at."""

from collections.abc import Iterable, Iterator

import numpy as np

from lifetab.flows.settings import Settings
from lifetab.flows.steps.batch.area_histories import MID_YEAR_DAYS
from lifetab.flows.steps.batch.populations import Populations
from lifetab.flows.steps.batch.remedies import YEARS_PER_LOG_RATE
from lifetab.flows.steps.batch.results import Results
from lifetab.flows.steps.batch.workbench import Workbench, made_once
from lifetab.flows.steps.cohort_rates import build_cohort_rates
from lifetab.flows.steps.declaration import EVERY_ROW, Step
from lifetab.transforms.diagnostics.plausibility import deaths_exceed_exposure, deaths_without_exposure, jumps
from lifetab.transforms.exposure.birth_timing import EVEN_BIRTHS
from lifetab.transforms.findings import Finding, estimated, flag_rows
from lifetab.transforms.life_tables.recipes import OBSERVED
from lifetab.transforms.rates.experience import RATE_TYPES, Experience, Rates, RateType

_ESTIMATES = {
    "intercensal": (
        "exposure_estimated",
        "The population was estimated between two censuses, cohort by cohort.",
    ),
    "interpolated": (
        "exposure_estimated",
        "The population was interpolated between two censuses, age by age.",
    ),
    "census_moved": (
        "census_moved",
        "The one count was moved to the middle of the deaths' year or period, along its cohorts.",
    ),
}


def add_rates(
    results: Results,
    populations: Populations,
    method: str,
    rate_type: RateType,
    experience: Experience,
    rates: Rates,
) -> None:
    """Only the observed central rates keep a row for an age that has no rate."""
    grid, kept = experience.grid, ~np.isnan(rates.rate) | ((method, rate_type) == (OBSERVED, "central"))
    results.add_series(
        "stored_death_rates",
        populations.keys,
        method=method,
        rate_type=rate_type,
        age=np.where(kept, grid.ages, np.nan),
        age_width=grid.widths,
        # Ages without a row take the central deaths, so that type III shares their array.
        deaths=np.where(kept, rates.deaths, experience.central.deaths),
        at_risk=rates.at_risk,
        from_triangles=rates.from_triangles,
    )


def rates_of(experience: Experience, rate_types: Iterable[RateType]) -> dict[RateType, Rates]:
    return {rate_type: rates for rate_type in rate_types if (rates := experience.rates(rate_type))}


def build_exposure(bench: Workbench) -> None:
    for populations in bench.populations:
        if (observed := populations.observed) is None:
            message = "No table: the deaths and the population have no age band in common."
            bench.results.report_all(populations.keys, "warning", "no_common_ages", message)
            continue
        add_rates(bench.results, populations, OBSERVED, "central", observed, observed.central)
        bench.results.report(populations.keys, exposure_findings(bench, populations))


def _estimated_exposure(populations: Populations) -> list[Finding]:
    stack, rows = populations.roles.get("exposure", populations.roles["deaths"])
    if "method" not in stack.index:
        return []
    errors, method = stack.index["relative_error"].to_numpy()[rows], stack.index["method"].iloc[0]
    return estimated(_ESTIMATES[method][0], YEARS_PER_LOG_RATE * errors, _ESTIMATES[method][1])


@made_once
def exposure_findings(bench: Workbench, populations: Populations) -> list[Finding]:
    observed = populations.observed
    assert observed
    grid, central, sources = observed.grid, observed.central, observed.exposure_sources
    everyone = np.ones(len(populations.keys), dtype=bool)
    given = {observed.deaths.total.grid, *(source.grid for source in sources)}
    is_cut = any(
        g.edges[0] < grid.edges[0] or (not grid.is_open and g != grid and g.ages[-1] >= grid.edges[-1])
        for g in given
    )
    day = populations.census_dates.dt.day_of_year
    off_centre = ((day < MID_YEAR_DAYS[0]) | (day > MID_YEAR_DAYS[1])).to_numpy()
    if sources[0] is not observed.census:
        off_centre = everyone & (len(sources) == 1 and observed.exposure is None)
    timed = ~everyone
    if observed.timing is not None and len(sources) == 2 and grid.is_single[1:].any():
        timed = np.asarray((observed.timing[0] != EVEN_BIRTHS[0]).any(axis=1))
    return [
        *_estimated_exposure(populations),
        *flag_rows(
            "info",
            "births_by_month",
            timed,
            "Exposure allows for the months of birth; a cohort without all twelve counts as evenly spread.",
        ),
        *flag_rows(
            "warning" if is_cut else "info",
            "common_bands",
            everyone & (len(given) > 1),
            f"Deaths and population have different age bands; the rates are of those they share ({grid})."
            + " Ages that only one of them covers are left out." * is_cut,
        ),
        *flag_rows(
            "warning",
            "population_not_mid_year",
            off_centre,
            "The year's one population count is not from mid-year, and is used as exposure as it is. "
            "Give counts for 1 January of this year and the next, or exposure.",
        ),
        *deaths_without_exposure(grid, central.deaths, central.at_risk),
        *deaths_exceed_exposure(grid, central.rate),
        *jumps(grid, central.rate, central.at_risk),
    ]


def report_stand_in(results: Results, populations: Populations, experience: Experience) -> None:
    if experience.start is None:
        message = (
            "There is no count for 1 January; the year's other count, or its exposure, stands in for P(x)."
        )
        results.report_all(populations.keys, "info", "no_january_population", message)


def build_rates(bench: Workbench) -> None:
    build_cohort_rates(bench)
    for populations in bench.populations:
        if (observed := populations.observed) is None or not observed.grid.is_single[1:].any():
            continue
        for rate_type, rates in rates_of(observed, RATE_TYPES[1:]).items():
            add_rates(bench.results, populations, OBSERVED, rate_type, observed, rates)
        report_stand_in(bench.results, populations, observed)
        if observed.deaths.lower is None:
            message = "Deaths are not given by triangle: they are split in halves, and by a_0 at age 0."
            bench.results.report_all(populations.keys, "info", "deaths_halved", message)


def steps(settings: Settings) -> Iterator[Step]:
    observed = f"method = '{OBSERVED}'"
    yield Step(
        "exposure",
        build_exposure,
        {"stored_death_rates": f"{observed} AND rate_type = 'central'"},
        needs=("population_estimates",),
        wanted="always",
        version=2,
        about="exposure to risk",
    )
    writes = {"stored_death_rates": f"{observed} AND rate_type <> 'central'", "cohort_rates": EVERY_ROW}
    yield Step("rates", build_rates, writes, needs=("exposure",), about="death rates")
