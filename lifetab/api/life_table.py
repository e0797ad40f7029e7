"""`lifetab.life_table`."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifetab.api.labelled import Layout, checked, numbers, read_by_age, warn_of
from lifetab.api.table import LifeTable
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, at_next_age, at_previous_age, ratio, sum_above
from lifetab.transforms.diagnostics import plausibility
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import Finding, flag_rows
from lifetab.transforms.life_tables.conventions import INFANT_RULES, conventional_ax
from lifetab.transforms.life_tables.given_tables import FEW_SURVIVORS
from lifetab.transforms.life_tables.identities import (
    RADIX,
    Tables,
    tables_from_probabilities,
    tables_from_rates,
)
from lifetab.transforms.life_tables.separation import MALE_SHARE


@checked
def life_table(
    mx: Any = None,
    *,
    qx: Any = None,
    lx: Any = None,
    dx: Any = None,
    deaths: Any = None,
    exposure: Any = None,
    sex: Any = "total",
    ages: ArrayLike | None = None,
    first_age: int | None = None,
    open_ended: bool | None = None,
    open_ex: Any = None,
    ax: ArrayLike | str | None = None,
    a0: str = "andreev_kingkade",
    radix: float = RADIX,
) -> LifeTable:
    """A life table from one of `mx`, `qx`, `lx` or `dx`, by single ages or the bands that start at `ages`.

    `deaths` with `exposure` stand for `mx`, and give standard errors too.
    The last of `mx` is the open group's, unless its label or `open_ended` makes the table partial.
    The other three do not say how long the open group lives: give that as `open_ex`, or its members
    die within one more band. A `qx` that does not end in 1 gives a partial table.
    With rates, `ax` may be `pas` or `un` and `a0` may be `coale_demeny`, the conventions of other programs.
    """
    offered = {"mx": mx, "qx": qx, "lx": lx, "dx": dx, "deaths": deaths, "exposure": exposure}
    given = {name: value for name, value in offered.items() if value is not None}
    if list(given) not in (["mx"], ["qx"], ["lx"], ["dx"], ["deaths", "exposure"]):
        raise LifetabError("Give exactly one of mx, qx, lx and dx; or deaths with exposure.")
    are_rates = mx is not None or deaths is not None
    if (isinstance(ax, str) or a0 != INFANT_RULES[0]) and not (are_rates and isinstance(ax, str | None)):
        raise LifetabError(
            "A named rule for ax or a0 needs mx, or deaths with exposure, and no numbers for ax."
        )
    if not 0 < radix < np.inf:
        raise LifetabError(f"radix is {radix}. Give the number who start the table, such as 100000.")
    if are_rates and open_ex is not None:
        raise LifetabError("With mx the open group's expectation is 1/m; leave open_ex out.")
    is_open = open_ended if are_rates else open_ended is not False and open_ex is not None
    layout, stacks = read_by_age(given, ages, first_age, is_open, open_if_bare=True)
    male_share = read_male_share(layout, sex)
    if are_rates:
        tables, findings = _from_rates(layout, stacks, male_share, ax, a0, radix, open_ended is None)
    else:
        tables, findings = _from_others(layout, stacks, male_share, ax, radix, open_ex, open_ended)
    table = LifeTable.of(tables, layout.leading, stacks.get("exposure"), layout.series)
    table = replace(table, given=layout.of_table(tables.grid))
    warn_of(findings + _implausible(table, not isinstance(ax, str | None)), layout.series)
    return table


def _from_rates(
    layout: Layout,
    stacks: dict[str, Floats],
    male_share: Floats,
    ax: Any,
    a0: str,
    radix: float,
    label_decides: bool,
) -> tuple[Tables, list[Finding]]:
    name, rates = _rates(layout, stacks)

    def build(layout: Layout) -> Tables:
        grid = layout.grid
        if not rates[:, -1].all():
            rule = "an open group's rate must be above 0"
            layout.refuse(name, rates, (rates == 0) & np.isnan(grid.widths), rule)
        if isinstance(ax, str) or a0 != INFANT_RULES[0]:
            separation = conventional_ax(rates, grid, male_share, str(ax or "standard"), a0)
            return tables_from_rates(rates, grid, male_share, separation, radix)
        return tables_from_rates(rates, grid, male_share, _checked_ax(layout, ax), radix)

    tables, grid = build(layout), layout.grid
    if grid.is_open or not label_decides:
        return tables, []
    everyone, last = np.ones(len(rates), dtype=bool), f"The last band, {grid.label(-1)}, is closed"
    if (tables.lx[:, -1] - tables.dx[:, -1]).max() > FEW_SURVIVORS * radix:
        remedy = f"If it stands for everyone older, write {grid.ages[-1]}+ or say open_ended=True."
        message = f"{last}, so the table has no life expectancy. {remedy}"
        return tables, flag_rows("warning", "partial_table", everyone, message)
    message = f"{last}, but so few outlive it that it is taken as open. Say open_ended=True or False."
    opened = build(replace(layout, grid=AgeGrid(grid.edges[:-1], True)))
    return opened, flag_rows("warning", "open_group_assumed", everyone, message)


def _rates(layout: Layout, stacks: dict[str, Floats]) -> tuple[str, Floats]:
    if "mx" in stacks:
        return "mx", stacks["mx"]
    exposure = stacks["exposure"]
    layout.refuse("exposure", exposure, exposure == 0, "nobody is exposed; join that age to a wider band")
    return "deaths / exposure", stacks["deaths"] / exposure


def _from_others(
    layout: Layout,
    stacks: dict[str, Floats],
    male_share: Floats,
    ax: Any,
    radix: float,
    open_ex: Any,
    open_ended: bool | None,
) -> tuple[Tables, list[Finding]]:
    grid, ((name, values),) = layout.grid, stacks.items()
    last_ex = None if open_ex is None else numbers("open_ex", layout.one_for_each("open_ex", open_ex))
    if last_ex is not None and not ((last_ex > 0) & (last_ex < np.inf)).all():
        raise LifetabError("open_ex must be above 0: one value, or one for each series.")
    if name != "qx" and open_ended is False:
        raise LifetabError(f"{name} cannot give the last band's q in a partial table. Pass qx or mx.")
    qx = _probabilities(layout, name, values)
    tables = tables_from_probabilities(qx, grid, male_share, _checked_ax(layout, ax), radix, last_ex)
    return tables, flag_rows(
        "warning",
        "open_group_assumed",
        (tables.qx[:, -1] == 1) & (tables.lx[:, -1] > radix / 100) & (open_ex is None and ax is None),
        f"Over 1% reach age {grid.ages[-1]} and are all taken to die at {grid.label(-1)}. "
        "If that is an open group, give its life expectancy as open_ex.",
    )


def _implausible(table: LifeTable, has_own_ax: bool) -> list[Finding]:
    """What a run would say of the same table."""
    tables, exposure = table.stack, table.exposure
    grid, findings = tables.grid, plausibility.rough_separation(tables)
    if has_own_ax:
        findings = [finding for finding in findings if finding.code != "infancy_not_split"]
    if plausibility.may_be_too_long_lived(grid, tables.ex):
        errors = np.zeros(tables.ex.shape) if exposure is None else table.ex_se.reshape(tables.ex.shape)
        findings += plausibility.too_long_lived(grid, tables.ex, errors)
    if exposure is not None:
        findings += plausibility.deaths_exceed_exposure(grid, tables.mx)
        findings += plausibility.jumps(grid, tables.mx, exposure)
        findings += plausibility.small_populations(exposure.sum(axis=1))
    return findings


def read_male_share(layout: Layout, sex: Any) -> Floats:
    sexes = layout.one_for_each("sex", sex)
    names = [str(name).lower() for name in (sexes[:1] if isinstance(sex, str) else sexes)]
    if set(names) - MALE_SHARE.keys():
        raise LifetabError("sex must be 'female', 'male' or 'total': one value, or one for each series.")
    return np.broadcast_to([MALE_SHARE[name] for name in names], len(layout))


def _checked_ax(layout: Layout, ax: Any) -> Floats | None:
    if ax is None:
        return None
    values, widths = layout.read("ax", ax), layout.grid.widths
    outside = ~((values >= 0) & (values <= widths)) & ~np.isnan(widths)
    layout.refuse("ax", values, outside, "it must lie within the band; an open group's is open_ex")
    return values


def _probabilities(layout: Layout, name: str, values: Floats) -> Floats:
    if name == "qx":
        layout.refuse(name, values, values > 1, "a probability cannot exceed 1")
        is_open = np.isnan(layout.grid.widths)
        layout.refuse(name, values, (values < 1) & is_open, "with open_ex, the last q must be 1")
        return values
    lx = values if name == "lx" else sum_above(values)
    layout.refuse(name, values, lx > at_previous_age(lx), "survivors cannot rise with age")
    layout.refuse(name, values, lx[:, :1] == 0, "the table must start with someone alive")
    return np.nan_to_num(ratio(lx - at_next_age(lx, fill=0), lx), nan=1)
