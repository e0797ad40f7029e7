"""The oldest populations rebuilt from their later deaths: extinct cohorts and survivor ratios.

The methods are those of the Human Mortality Database (Wilmoth et al. 2017, Methods Protocol, version 6).
They need complete deaths, true ages at death and no migration.
"""

from dataclasses import dataclass

import numpy as np

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Ints, at_next_age, ratio, sum_above
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.estimation.roots import find_roots
from lifetab.transforms.exposure.census_dates import VitalEvents
from lifetab.transforms.findings import Finding, flag_rows
from lifetab.transforms.laws.kannisto import fit_kannisto

FIRST_AGE, RATIO_AGE, OLDEST_AGE = 80, 90, 110
# Survivor ratios span five years, and are pooled over five cohorts.
_SPAN = 5
_EXTINCT_DEATHS = 0.5


@dataclass(frozen=True)
class OldestAges:
    grid: AgeGrid
    years: Ints
    population: Floats
    """Populations by 1 January of `years` by ages. NaN for cohorts still too young on the last date."""
    omega: Ints
    """The age from which cohorts count as extinct on the last date."""
    correction: Floats
    """c, the factor on the survivor ratios' estimates."""
    findings: list[Finding]


def extinct_cohorts(
    events: VitalEvents,
    official_total: Floats | None = None,
    ratio_age: int = RATIO_AGE,
    omega: Ints | None = None,
) -> OldestAges:
    """From age 80, a cohort's size is the sum of its later deaths and of its survivors on the last date T.

    None survive from ω, the lowest age from which the five previous cohorts averaged at most half a death.
    From ω − 1 down to `ratio_age`, with R = ΣP(x, T−i)/ΣP(x−5, T−5−i) over i = 1…5, the survivors are
    c·R/(1 − R) times the cohort's deaths in the last five years. c makes them sum to `official_total`, the
    population aged `ratio_age` and over at T. Without it c is 1, which is too low where mortality falls.
    """
    grid, lower, upper, findings = _oldest_triangles(events)
    rows, years, ages = lower.shape
    if years < 2 * _SPAN or not FIRST_AGE + _SPAN <= ratio_age < grid.edges[-1]:
        raise LifetabError(
            f"Survivor ratios need {2 * _SPAN} consecutive years of deaths and start at an age from "
            f"{FIRST_AGE + _SPAN} to {grid.edges[-1] - 1}; these have {years} years and start at {ratio_age}."
        )
    died = np.zeros((rows, years + 1, ages))
    for year in reversed(range(years)):
        died[:, year] = upper[:, year] + at_next_age(lower[:, year] + died[:, year + 1], 0)
    if omega is None:
        alive = died[:, -1 - _SPAN : -1].mean(axis=1) > _EXTINCT_DEATHS
        omega = FIRST_AGE + (sum_above(alive.astype(float)) > 0).sum(axis=1)
    youngest, back = ratio_age - FIRST_AGE, np.arange(1, _SPAN + 1)

    def survivors(correction: Floats) -> Floats:
        left = np.zeros((rows, ages + years))
        for age in reversed(range(youngest, ages)):
            reached = (died[:, years - back, age] + left[:, age + back]).sum(axis=1)
            started = (died[:, years - back - _SPAN, age - _SPAN] + left[:, age + back]).sum(axis=1)
            odds = np.where(reached == 0, 0, ratio(reached, started - reached))
            estimate = correction * odds * died[:, years - _SPAN, age - _SPAN]
            left[:, age] = np.where(FIRST_AGE + age < omega, estimate, 0)
        return left

    correction = np.ones(rows)
    if official_total is not None:
        # The survivors grow as a high power of c; a root of them keeps the search near a straight line.
        solved = find_roots(
            lambda c: ratio(survivors(c).sum(axis=1), official_total) ** 0.1 - 1, 0.1, 10, rows
        )
        correction = np.where(np.isnan(official_total), 1, solved)
    left = survivors(correction)
    findings += flag_rows(
        "error",
        "no_survivor_ratios",
        np.isnan(left).any(axis=1) | np.isnan(died).any(axis=(1, 2)),
        f"The deaths from age {FIRST_AGE} have gaps, are too few for survivor ratios, or do not agree "
        f"with the official population aged {ratio_age} and over. Check both, or pool small areas.",
    )
    left[:, :youngest] = np.nan
    population = died + left[:, np.arange(ages) + np.arange(years, -1, -1)[:, None]]
    return OldestAges(grid, events.first_year + np.arange(years + 1), population, omega, correction, findings)


def _oldest_triangles(events: VitalEvents) -> tuple[AgeGrid, Floats, Floats, list[Finding]]:
    """Deaths by triangle, halves where unknown, from 80 to 110 or more. The last age has only a lower one."""
    given, open_age = events.grid, events.grid.edges[-1]
    if not given.is_open or not set(range(FIRST_AGE, max(open_age, RATIO_AGE) + 1)) <= set(given.edges):
        raise LifetabError(
            f"Extinct cohorts need deaths by single age from {FIRST_AGE} to an open group at {RATIO_AGE} or "
            f"above, not {given}."
        )
    start = given.edges.index(FIRST_AGE)
    deaths, findings = events.deaths[..., start:], []
    lower = np.full(deaths.shape, np.nan) if events.lower is None else events.lower[..., start:]
    if open_age < OLDEST_AGE:
        spread = deaths[..., -1:] * _open_death_shares(deaths.sum(axis=1), open_age)[:, None]
        spread = np.where(deaths[..., -1:] == 0, 0, spread)
        deaths = np.concatenate([deaths[..., :-1], spread], axis=-1)
        lower = np.concatenate([lower[..., :-1], np.full(spread.shape, np.nan)], axis=-1)
        findings = flag_rows(
            "info",
            "open_deaths_spread",
            spread.sum(axis=(1, 2)) > 0,
            f"Deaths at {open_age}+ were shared among single ages by Kannisto's curve through those below.",
        )
    lower = np.where(np.isnan(lower), deaths / 2, lower)
    lower[..., -1] = deaths[..., -1]
    return AgeGrid.single_ages(FIRST_AGE, deaths.shape[-1], is_open=True), lower, deaths - lower, findings


def _open_death_shares(deaths: Floats, open_age: int) -> Floats:
    """Take the deaths as those of one cohort, and carry its hazard in the last ten ages on to 110."""
    lived = sum_above(deaths) - deaths / 2
    middles = np.arange(open_age - 9.5, OLDEST_AGE, dtype=np.float64)
    fit = fit_kannisto(middles[:10], deaths[:, -11:-1], lived[:, -11:-1])
    hazard = np.where(fit.converged[:, None], fit.hazard(middles[10:]), np.nan)
    return np.asarray(-np.diff(np.exp(-np.cumsum(hazard, axis=1)), prepend=1, append=0))
