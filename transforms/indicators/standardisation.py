"""Death rates freed of the age structure: directly standardised rates, and SMRs."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from lifetab.transforms.ages import AgeGrid, Counts, common_grid
from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import Finding, flag_ages
from lifetab.transforms.indicators.intervals import FEW_DEATHS, byar_limits, gamma_limits

RateLimits = Literal["dobson", "gamma"]
Columns = dict[str, Floats | NDArray[np.str_]]
# In wider bands the age structure within a band shows through.
_WIDEST_BAND, _LOWEST_OPEN_AGE = 20, 65


def shared_bands(own: AgeGrid, other: AgeGrid, name: str) -> tuple[AgeGrid, list[Finding]]:
    """The finest bands that both can be summed into. They must cover every age of `own`."""
    grid = common_grid([own, other])
    ends_alike = grid and (grid.is_open if own.is_open else grid.edges[-1] == own.edges[-1])
    if grid is None or grid.edges[0] != own.edges[0] or not ends_alike:
        raise LifetabError(
            f"The ages {own} cannot be matched with {name}'s, {other}. "
            "Start and end the counts at the edges of its bands."
        )
    is_wide = np.where(np.isnan(grid.widths), grid.ages < _LOWEST_OPEN_AGE, grid.widths > _WIDEST_BAND)
    message = f"The bands shared with {name} are too wide, from {{ages}}, to remove the effect of age."
    return grid, flag_ages("warning", "bands_too_wide", is_wide[None], grid.ages, message)


def standardised_rates(
    deaths: Counts, exposure: Counts, standard: Counts, level: float, method: RateLimits | None = None
) -> tuple[Columns, list[Finding]]:
    """R = Σ w·D/N with V = Σ w²·D/N², the weights scaled to sum to 1 over the ages of the counts.

    Dobson's limits (1991, Statistics in Medicine 10) are R + √(V/O)·(Byar's limit − O) for O deaths.
    By default they serve from 10 deaths on, and the gamma limits below that or where they pass 0.
    """
    if method is not None and str(method) not in get_args(RateLimits):
        raise LifetabError(f"The method is {method!r}. Choose dobson or gamma.")
    grid, findings = shared_bands(deaths.grid, standard.grid, "the standard")
    died, at_risk, weights = (counts.on(grid) for counts in (deaths, exposure, standard))
    if not weights.sum(axis=1).all():
        raise LifetabError(f"The standard has nobody at the ages {grid}. Choose another.")
    per_death = np.where(weights == 0, 0, ratio(weights / weights.sum(axis=1, keepdims=True), at_risk))
    rate, variance, count = (per_death * died).sum(1), (per_death**2 * died).sum(1), died.sum(1)
    dobson = [rate + np.sqrt(ratio(variance, count)) * (limit - count) for limit in byar_limits(count, level)]
    gamma = gamma_limits(rate, variance, per_death.max(axis=1), level)
    by_gamma = np.full(len(rate), method == "gamma") if method else (count < FEW_DEATHS) | (dobson[0] < 0)
    lower, upper = np.where(by_gamma, gamma, dobson)
    message = "No standardised rate: nobody is exposed at {ages}. Join those ages to a wider band."
    findings += flag_ages("warning", "no_exposure", np.isnan(per_death), grid.ages, message)
    columns: Columns = {
        "deaths": count,
        "rate": rate,
        "se": np.sqrt(variance),
        "lower": lower,
        "upper": upper,
    }
    return columns | {"method": np.where(by_gamma, "gamma", "dobson")}, findings


def mortality_ratios(
    deaths: Floats, exposure: Counts, reference_deaths: Counts, reference_exposure: Counts, level: float
) -> tuple[Columns, list[Finding]]:
    """SMR = O / Σ N·m, with m the reference's rates, taken as known. `deaths` is each series' total O.

    The limits are Byar's from 10 deaths on, and exact below.
    """
    grid, findings = shared_bands(exposure.grid, reference_deaths.grid, "the reference")
    at_risk, rates = exposure.on(grid), ratio(reference_deaths.on(grid), reference_exposure.on(grid))
    by_age = np.where(at_risk == 0, 0, at_risk * rates)
    expected, is_exact = by_age.sum(axis=1), deaths < FEW_DEATHS
    exact = gamma_limits(deaths, deaths, np.ones_like(deaths), level)
    lower, upper = ratio(np.where(is_exact, exact, byar_limits(deaths, level)), expected)
    message = "No SMR: the reference has nobody at {ages}. Join those ages to a wider band."
    findings += flag_ages("warning", "no_exposure", np.isnan(by_age), grid.ages, message)
    columns: Columns = {
        "deaths": deaths,
        "expected": expected,
        "smr": ratio(deaths, expected),
        "lower": lower,
        "upper": upper,
    }
    return columns | {"method": np.where(is_exact, "exact", "byar")}, findings
