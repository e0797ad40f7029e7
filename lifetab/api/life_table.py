"""`lifetab.life_table`."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifetab.api.graduation import warn_of
from lifetab.api.series_input import SeriesInput, series_input
from lifetab.api.table import LifeTable
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, at_next_age, at_previous_age, ratio, sum_above
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import flag_ages, flag_rows
from lifetab.transforms.life_tables.conventions import INFANT_RULES, conventional_ax
from lifetab.transforms.life_tables.identities import (
    RADIX,
    tables_from_probabilities,
    tables_from_rates,
)
from lifetab.transforms.life_tables.separation import MALE_SHARE


def life_table(
    mx: Any = None,
    *,
    qx: Any = None,
    lx: Any = None,
    dx: Any = None,
    deaths: Any = None,
    exposure: Any = None,
    sex: str | ArrayLike = "total",
    ages: ArrayLike | None = None,
    first_age: int | None = None,
    open_ended: bool = True,
    open_ex: ArrayLike | None = None,
    ax: ArrayLike | str | None = None,
    a0: str = "andreev_kingkade",
    radix: float = RADIX,
) -> LifeTable:
    """A life table from one of `mx`, `qx`, `lx` or `dx`, by single ages or the bands that start at `ages`.

    `deaths` with `exposure` stand for `mx`, and give standard errors too.
    The last of `mx` is the open group's, unless `open_ended` is false, which gives a partial table.
    The other three do not say how long the open group lives: give that as `open_ex`, or its members
    die within one more band. A `qx` that does not end in 1 gives a partial table.
    With rates, `ax` may be `pas` or `un` and `a0` may be `coale_demeny`, the conventions of other programs.
    """
    offered = {"mx": mx, "qx": qx, "lx": lx, "dx": dx, "deaths": deaths}
    columns = {name: value for name, value in offered.items() if value is not None}
    if len(columns) != 1 or (deaths is None) != (exposure is None):
        raise LifetabError("Give exactly one of mx, qx, lx and dx; or deaths with exposure.")
    given, at_risk = series_input(*columns.popitem()), None
    are_rates = given.name in ("mx", "deaths")
    is_by_rule = isinstance(ax, str) or a0 != INFANT_RULES[0]
    if is_by_rule and not (are_rates and isinstance(ax, str | None)):
        raise LifetabError(
            "A named rule for ax or a0 needs mx, or deaths with exposure, and no numbers for ax."
        )
    grid = given.grid(ages, first_age, open_ended and (are_rates or open_ex is not None))
    given.check_counts(grid)
    if exposure is not None:
        at_risk = _checked_exposure(series_input("exposure", exposure), given, grid)
        given = replace(given, name="deaths / exposure", values=given.values / at_risk)
    male_share = _male_share(sex, len(given.values))
    separation = None if ax is None or is_by_rule else _checked_ax(ax, given, grid)
    if is_by_rule:
        separation = conventional_ax(given.values, grid, male_share, str(ax or "standard"), a0)
    if are_rates:
        if open_ex is not None:
            raise LifetabError("With mx the open group's expectation is 1/m; leave open_ex out.")
        if not given.values[:, -1].all():
            given.refuse(
                (given.values == 0) & np.isnan(grid.widths), grid, "an open group's rate must be above 0"
            )
        tables, findings = tables_from_rates(given.values, grid, male_share, separation, radix), []
    else:
        last_ex = None if open_ex is None else np.ravel(np.asarray(open_ex, dtype=float))
        if last_ex is not None and not (len(last_ex) in (1, len(male_share)) and (last_ex > 0).all()):
            raise LifetabError("open_ex must be above 0: one value, or one for each series.")
        tables = tables_from_probabilities(
            _probabilities(given, grid, open_ended), grid, male_share, separation, radix, last_ex
        )
        findings = flag_rows(
            "warning",
            "open_group_assumed",
            (tables.qx[:, -1] == 1) & (tables.lx[:, -1] > radix / 100) & (open_ex is None and ax is None),
            f"Over 1% reach age {grid.ages[-1]} and are all taken to die at {grid.label(-1)}. "
            "If that is an open group, give its life expectancy as open_ex.",
        )
    message = "The usual a_x is impossible at {ages}; the hazard is taken as constant within the band."
    warn_of(findings + flag_ages("warning", "constant_hazard", tables.constant_hazard, grid.ages, message))
    shape = given.shape[-1:] if given.ages_run_down and len(male_share) == 1 else given.shape
    return LifeTable.of(tables, shape[:-1], at_risk)


def _checked_exposure(exposure: SeriesInput, deaths: SeriesInput, grid: AgeGrid) -> Floats:
    deaths.require_same_ages(exposure)
    exposure.check_counts(grid)
    exposure.refuse(exposure.values == 0, grid, "nobody is exposed; join that age to a wider band")
    return exposure.values


def _male_share(sex: str | ArrayLike, tables: int) -> Floats:
    sexes = [str(name).lower() for name in np.ravel(sex)]
    if len(sexes) not in (1, tables) or set(sexes) - MALE_SHARE.keys():
        raise LifetabError("sex must be 'female', 'male' or 'total': one value, or one for each series.")
    return np.broadcast_to([MALE_SHARE[name] for name in sexes], tables)


def _checked_ax(ax: ArrayLike, given: SeriesInput, grid: AgeGrid) -> Floats:
    try:
        values = np.broadcast_to(np.asarray(ax, dtype=float), given.shape).reshape(given.values.shape)
    except ValueError:
        raise LifetabError(f"ax must be one value, or one for each age of {given.name}.") from None
    outside = ~((values >= 0) & (values <= grid.widths)) & ~np.isnan(grid.widths)
    SeriesInput("ax", ax, values, given.shape).refuse(
        outside, grid, "it must lie within the band; an open group's is open_ex"
    )
    return values


def _probabilities(given: SeriesInput, grid: AgeGrid, open_ended: bool) -> Floats:
    values = given.values
    if given.name == "qx":
        given.refuse(values > 1, grid, "a probability cannot exceed 1")
        given.refuse((values < 1) & np.isnan(grid.widths), grid, "with open_ex, the last q must be 1")
        return values
    if not open_ended:
        raise LifetabError(f"{given.name} cannot give the last band's q in a partial table. Pass qx or mx.")
    lx = values if given.name == "lx" else sum_above(values)
    given.refuse(lx > at_previous_age(lx), grid, "survivors cannot rise with age")
    given.refuse(lx[:, :1] == 0, grid, "the table must start with someone alive")
    return np.nan_to_num(ratio(lx - at_next_age(lx, fill=0), lx), nan=1)
