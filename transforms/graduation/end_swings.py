"""Guards life tables against the swing of a high-degree fit in its first and last decade."""

from dataclasses import replace
from typing import Any

import numpy as np

from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats, Mask
from lifetab.transforms.findings import Finding, flag_ages
from lifetab.transforms.rates.experience import Events, Experience

_BLOCK = 5
# Children's ages are little heaped, and a moving average overstates their steeply falling deaths.
_CHILDHOOD_ENDS = 13
_FACTOR, _STANDARD_DEVIATIONS = 1.25, 3


def _far_apart(one: Floats, other: Floats) -> Mask:
    low, high = np.sort([one, other], axis=0)
    return np.asarray((high > _FACTOR * low) & (high - low > _STANDARD_DEVIATIONS * np.sqrt(np.abs(high))))


def _strays(fitted: Experience, smooth: Experience) -> Mask:
    """The ages after childhood at which the fit's rate is a quarter away from the smooth one."""
    level = smooth.on(fitted.grid).central
    return _far_apart(fitted.central.rate * level.at_risk, level.deaths) & (
        fitted.grid.ages >= _CHILDHOOD_ENDS
    )


def _swinging(observed: Experience, fitted: Experience, strays: Mask) -> Mask:
    """The end decades in which the fit's rates stray, or miss the deaths of either five ages by a quarter."""
    seen, central = observed.on(fitted.grid).central, fitted.central
    expected = central.rate * seen.at_risk
    reached = np.flatnonzero(~np.isnan(central.deaths + central.at_risk).all(axis=0))
    swinging = np.zeros(expected.shape, dtype=bool)
    for decade in (reached[: 2 * _BLOCK], reached[-2 * _BLOCK :]):
        for block in (decade[:_BLOCK], decade[_BLOCK:]):
            misses = _far_apart(expected[:, block].sum(axis=1), seen.deaths[:, block].sum(axis=1))
            misses |= strays[:, block].any(axis=1)
            swinging[:, decade] |= misses[:, None]
    return swinging


def without_end_swings(
    observed: Experience, fitted: Experience, smooth: Experience
) -> tuple[Experience, list[Finding]]:
    """`fitted`, with the counts of `smooth` or `observed` in an end decade where it swings.

    `smooth` is Wittstein's graduation of single ages, or the monotone split of grouped ones.
    """
    grid, is_split = fitted.grid, fitted.grid != observed.grid
    strays = _strays(fitted, smooth)
    swinging = _swinging(observed, fitted, strays)

    def mixed(own: Any, seen: Any, smoothed: Any) -> Any:
        if own is None or seen is None or smoothed is None:
            return own
        if isinstance(own, Events):
            return Events(
                mixed(own.total, seen.total, smoothed.total), mixed(own.lower, seen.lower, smoothed.lower)
            )
        counted = seen.on(grid)
        stand_in = np.where((grid.ages < _CHILDHOOD_ENDS) & ~np.isnan(counted), counted, smoothed.on(grid))
        return Counts(grid, np.where(swinging, stand_in, own.on(grid)))

    roles = ("deaths", "next_deaths", "exposure", "start", "end", "census", "next_start")
    versions = {role: [getattr(version, role) for version in (fitted, observed, smooth)] for role in roles}
    message = "The integral fit swings from the observed rates at {ages}. " + (
        "The monotone split of the groups is used there."
        if is_split
        else f"The observed counts are used there below age {_CHILDHOOD_ENDS}, and Wittstein's above."
    )
    # A split only guesses at single ages: it can show a wild swing, but is no judge of the other ages.
    is_poor = strays & ~swinging & (not is_split)
    poor = (
        "The integral fit's rates are over a quarter from Wittstein's at {ages}. Prefer another recipe there."
    )
    return (
        replace(fitted, **{role: mixed(*counts) for role, counts in versions.items()}),
        flag_ages("warning", "integral_fit_narrowed", swinging, grid.ages, message)
        + flag_ages("warning", "integral_fit_poor", is_poor, grid.ages, poor),
    )
