"""How unequal lifespans are: van Raalte and Caswell (2013), Demography 50."""

import numpy as np

from lifetab.transforms.arrays import Floats, at_next_age, first_true, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import Finding, flag_rows
from lifetab.transforms.life_tables.identities import Tables

_FIRST_ADULT_AGE = 15
# With more than this share of those alive at the peak reaching the open group, the true peak may lie in it.
_HIDES_THE_MODE = 0.75
_OPEN_PART_OF_E_DAGGER = 0.05


def _age_when_left(tables: Tables, survivors: Floats) -> Floats:
    """Survivors fall in a straight line within a closed band, and at a constant rate in the open group."""
    rows, band = np.arange(len(survivors)), first_true(tables.lx - tables.dx <= survivors[:, None])
    band = np.minimum(band, len(tables.grid) - 1)
    lx, dx, width = tables.lx[rows, band], tables.dx[rows, band], tables.grid.widths[band]
    in_open_group = tables.ax[:, -1] * np.log(np.maximum(ratio(lx, survivors), 1))
    return np.asarray(
        tables.grid.ages[band] + np.where(width > 0, width * ratio(lx - survivors, dx), in_open_group)
    )


def modal_age(tables: Tables) -> Floats:
    """Kannisto's (2001, Population 13) x + n·(d_x − d_x−1)/(2d_x − d_x−1 − d_x+1), at the largest adult d_x.

    Deaths are per year of the band. NaN where the peak is at either end, or may lie in the open group.
    """
    grid, rows = tables.grid, np.arange(len(tables.dx))
    density = tables.dx / grid.widths
    peak = np.where((grid.ages >= _FIRST_ADULT_AGE) & (density >= 0), density, -1).argmax(axis=1)
    padded = np.pad(density, ((0, 0), (1, 1)), constant_values=np.nan)
    before, top, after = (padded[rows, peak + shift] for shift in range(3))
    is_hidden = grid.is_open & (tables.lx[:, -1] > _HIDES_THE_MODE * tables.lx[rows, peak])
    is_peak = (grid.ages[peak] >= _FIRST_ADULT_AGE) & (top >= before) & ~is_hidden
    return np.where(
        is_peak, grid.ages[peak] + grid.widths[peak] * ratio(top - before, 2 * top - before - after), np.nan
    )


def lifespan_inequality(tables: Tables, from_age: int) -> tuple[dict[str, Floats], list[Finding]]:
    """One value a table, for those alive at x = `from_age`. With p = d/l_x and t the years left at death:

    e† = Σ p·(e + a/n·(e_next − e)); entropy = e†/e_x; SD = √Σ p·(t − e_x)²; Gini = ΣΣ p·p′·|t − t′| / 2e_x.
    The quartiles and the mode are ages at death.
    """
    grid = tables.grid
    if from_age not in grid.edges[: len(grid)]:
        raise LifetabError(f"No band starts at age {from_age!r}. Choose the start of one of {grid}.")
    if np.isnan(tables.ex[:, 0]).any():
        raise LifetabError("A partial table does not say when the last die. Call extended() first.")
    start = grid.edges.index(from_age)
    alive, ex = tables.lx[:, start], tables.ex[:, start]
    lx, dx = (ratio(column[:, start:], alive[:, None]) for column in (tables.lx, tables.dx))
    ax, left = tables.ax[:, start:], np.nan_to_num(tables.ex[:, start:])
    lost = dx * (left + np.nan_to_num(ax / grid.widths[start:]) * (at_next_age(left, 0) - left))
    years = grid.ages[start:] + ax - from_age
    e_dagger = lost.sum(axis=1)
    # A death exceeds those before it and falls short of those after, which sums the pairs in one pass.
    half_mean_gap = (dx * years * (1 - 2 * lx + dx)).sum(axis=1)
    lower, median, upper = (_age_when_left(tables, share * alive) for share in (0.75, 0.5, 0.25))
    measures = {
        "ex": ex,
        "e_dagger": e_dagger,
        "entropy": e_dagger / ex,
        "sd": np.sqrt((dx * (years - ex[:, None]) ** 2).sum(axis=1)),
        "gini": half_mean_gap / ex,
        "gini_age_at_death": half_mean_gap / (from_age + ex),
        "lower_quartile": lower,
        "median": median,
        "upper_quartile": upper,
        "iqr": upper - lower,
        "modal_age": modal_age(tables),
    }
    return measures, flag_rows(
        "warning",
        "open_group_hides_spread",
        grid.is_open & (lost[:, -1] > _OPEN_PART_OF_E_DAGGER * e_dagger),
        lambda row: (
            f"{lx[row, -1]:.0%} die in the open group {grid.label(-1)}, which hides how their ages differ. "
            "Call extended() first."
        ),
    )
