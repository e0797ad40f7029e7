"""Multiple-decrement and cause-deleted tables. Arrays by cause are series by causes by ages."""

import numpy as np

from lifetab.transforms.arrays import Floats, ratio, sum_above
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import Finding, flag_ages, flag_rows
from lifetab.transforms.life_tables.identities import Tables
from lifetab.transforms.life_tables.open_group_ageing import expectation_at_share
from lifetab.transforms.life_tables.survivors import refuse_at, tables_with_ax

_YEARS_AT_STAKE = 0.1


def cause_shares(tables: Tables, deaths: Floats) -> tuple[Floats, list[Finding]]:
    """Each cause's share of a band's deaths. The causes must cover all deaths, each death once.

    A smoothed table has deaths where none was registered; such a band takes the nearest band's shares.
    """
    ages = tables.grid.ages
    if deaths.ndim != 3 or deaths.shape[::2] != tables.lx.shape:
        raise LifetabError(f"Give deaths as series by causes by the tables' ages ({tables.grid}).")
    valid = np.asarray((np.isfinite(deaths) & (deaths >= 0)).all(axis=1))
    refuse_at(~valid, ages, "deaths of a cause are missing or negative. Give a count; 0 if none died.")
    total = deaths.sum(axis=1)
    known = total > 0
    refuse_at(~known.any(axis=1, keepdims=True), ages, "no deaths at any age. Leave the series out.")
    below = np.maximum.accumulate(np.where(known, ages, -np.inf), axis=1)
    above = np.minimum.accumulate(np.where(known, ages, np.inf)[:, ::-1], axis=1)[:, ::-1]
    nearest = np.searchsorted(ages, np.where(ages - below <= above - ages, below, above))
    message = "No deaths by cause at {ages}, where the table has some. The nearest age's shares are used."
    return (
        np.take_along_axis(ratio(deaths, total[:, None]), nearest[:, None], axis=2),
        flag_ages("warning", "cause_shares_borrowed", ~known & (tables.dx > 0), ages, message),
    )


def multiple_decrement(tables: Tables, shares: Floats) -> tuple[Floats, Floats]:
    """d_x by cause, and those alive at each age who will die of it (NaN in a partial table)."""
    dx = tables.dx[:, None] * shares
    return dx, np.where(np.isnan(tables.person_years_above)[:, None], np.nan, sum_above(dx))


def cause_deleted(tables: Tables, share: Floats, ageing: bool = False) -> tuple[Tables, list[Finding]]:
    """Chiang's tables without a cause that has `share` (series by ages) of the deaths: p* = p^R.

    With R = 1 − share, a* = n + R·(q/q*)·(a − n), and a/R in the open group (Preston, Heuveline and
    Guillot 2001, section 4.3). The causes are taken to be independent. a/R holds only if mortality stops
    rising in the open group, and overstates the gain; with `ageing`, the rates are extended through it.
    """
    grid, others = tables.grid, 1 - np.broadcast_to(share, tables.qx.shape)
    refuse_at(~((others >= 0) & (others <= 1)), grid.ages, "a cause's share must be from 0 to 1.")
    qx = np.where(others == 1, tables.qx, 1 - (1 - tables.qx) ** others)
    qx = np.where(tables.lx == 0, 1, qx)
    shifted = grid.widths + others * ratio(tables.qx, qx) * (tables.ax - grid.widths)
    ax = np.where((qx > 0) & (others < 1), shifted, tables.ax)
    findings: list[Finding] = []
    if grid.is_open:
        qx[:, -1], ax[:, -1] = 1, ratio(tables.ax[:, -1], others[:, -1])
    if grid.is_open and ageing:
        ax[:, -1], rises = expectation_at_share(tables, others[:, -1])
        at_stake = (ax[:, -1] - tables.ax[:, -1]) * tables.lx[:, -1] / tables.lx[:, 0]
        findings += flag_rows(
            "warning",
            "gain_rests_on_open_group",
            ~rises & (at_stake > _YEARS_AT_STAKE),
            f"No rising curve fits mortality below {grid.label(-1)}, so it is taken as constant there. "
            "If it does rise, the years gained are overstated.",
        )
    # Where the cause alone ends the table, nothing says how long those spared would live.
    endless = (tables.qx == 1) & (others == 0) & (tables.lx > 0)
    ax[endless] = np.nan
    message = "The cause has every death of the last age group, so without it there is no expectation."
    return (
        tables_with_ax(qx, ax, grid, tables.lx[0, 0]),
        findings + flag_rows("warning", "cause_ends_table", endless.any(axis=1), message),
    )


def years_gained(tables: Tables, shares: Floats, ageing: bool = False) -> tuple[Floats, list[Finding]]:
    """The rise in e_x from removing each cause alone. Gains do not add up over causes."""
    deleted = [cause_deleted(tables, share, ageing) for share in shares.swapaxes(0, 1)]
    gains = np.stack([without.ex - tables.ex for without, _ in deleted], axis=1)
    return gains, [finding for _, findings in deleted for finding in findings]
