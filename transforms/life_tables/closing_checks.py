"""Whether the law that closes a table agrees with the counts that it replaces."""

import numpy as np

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.findings import Finding, flag_rows
from lifetab.transforms.life_tables.identities import Tables

# A smaller gap in the table's first life expectancy is usual: an open group is seldom stationary.
_YEARS_THAT_MATTER = 0.5


def against_closed_ages(
    grid: AgeGrid, deaths: Floats, exposure: Floats, hazard: Floats, law: str
) -> list[Finding]:
    """A law can converge and still be unlike the ages it replaces. `hazard` is NaN at the others."""
    deaths, exposure, hazard = (values[:, : len(grid.edges) - 1] for values in (deaths, exposure, hazard))
    replaced = np.isfinite(hazard) & (exposure > 0)
    seen = np.where(replaced, deaths, 0).sum(axis=1)
    expected = (np.where(replaced, hazard, 0) * np.nan_to_num(exposure)).sum(axis=1)
    return flag_rows(
        "warning",
        "old_age_fit_poor",
        np.abs(expected - seen) > np.maximum(0.1 * seen, 3 * np.sqrt(np.maximum(seen, expected))),
        lambda row: (
            f"The {law} curve gives {expected[row]:,.0f} deaths at the ages it replaces, against "
            f"{seen[row]:,.0f} counted. Choose another closing_law."
        ),
    )


def against_open_group(
    grid: AgeGrid, mx: Floats, deaths: Floats, tables: Tables, ex_se: Floats, law: str
) -> list[Finding]:
    """The law is fitted below the open group of `grid`, so that group's own rate is a test of it."""
    at = len(grid) - 1
    if not grid.is_open or at >= len(tables.grid):
        return []
    counted, curve, age = ratio(1, mx[:, at]), tables.ex[:, at], grid.ages[at]
    error = np.hypot(ratio(counted, np.sqrt(np.abs(deaths[:, at]))), ex_se[:, at])
    effect = (curve - counted) * tables.lx[:, at] / tables.lx[:, 0]
    return flag_rows(
        "warning",
        "open_group_disagrees",
        (np.abs(effect) > _YEARS_THAT_MATTER) & (np.abs(curve - counted) > 3 * error),
        lambda row: (
            f"The {law} curve gives {curve[row]:.1f} years of life at {age}, but the deaths at {age}+ "
            f"give {counted[row]:.1f}; that moves e{grid.ages[0]} by {effect[row]:+.1f} years. The curve is "
            "extrapolated from younger ages, and the open group's rate depends on its age structure. "
            "Give counts to a higher age if you can."
        ),
        np.full(len(mx), age),
    )
