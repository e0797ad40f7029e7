"""Daniel Bernoulli's model of a disease that kills or leaves immunity for life."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifetab.transforms.arrays import Floats, at_previous_age, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.life_tables.identities import Tables
from lifetab.transforms.life_tables.survivors import refuse_at, tables_with_ax

# The share of an open group that the disease may still kill, and yet be ignored there.
_NEGLIGIBLE = 1e-3


@dataclass(frozen=True)
class Smallpox:
    """Series by ages. Stocks are at the start of a band; flows are within it, and 0 in an open group."""

    natural: Tables
    without: Tables
    never_infected: Floats
    infections: Floats
    deaths: Floats

    def inoculation_gain(self, risk: float) -> Floats:
        """Years gained by inoculating everybody at the first age, if that kills the share `risk`."""
        if not 0 <= risk <= 1:
            raise LifetabError(f"The risk is {risk}. Give a probability, such as 1/200.")
        return (1 - risk) * self.without.ex[:, 0] - self.natural.ex[:, 0]

    @property
    def break_even_risk(self) -> Floats:
        """The risk at which inoculation gains nothing."""
        return 1 - self.natural.ex[:, 0] / self.without.ex[:, 0]


def bernoulli(tables: Tables, n: ArrayLike = 8, m: ArrayLike = 8, year_by_year: bool = False) -> Smallpox:
    """Remove a disease that infects at the yearly rate 1/n and kills one case in m, constant or by band.

    Nobody is immune at the first age. For constant n and m the never infected are
    s = m·y / (1 + (m − 1)·e^(x/n)), and the exact survivors without the disease are s·e^(x/n).
    `year_by_year` follows his tables instead, where those saved cannot die in the same band.
    """
    grid = tables.grid
    try:
        n, m = (np.broadcast_to(np.asarray(one_in, dtype=float), tables.lx.shape) for one_in in (n, m))
    except ValueError:
        raise LifetabError(f"Give n and m as one number, or one for each of {len(grid)} bands.") from None
    refuse_at(~((n > 0) & (m > 1)), grid.ages, "n must be above 0 and m above 1.")
    hazard = np.nan_to_num(grid.widths) / n
    escaped_after = np.exp(-np.cumsum(hazard, axis=1))
    escaped = at_previous_age(escaped_after, 1)
    spared_after = 1 - np.cumsum((escaped - escaped_after) / m, axis=1)
    spared = at_previous_age(spared_after, 1)
    never = tables.lx * escaped / spared
    never_after = (tables.lx - tables.dx) * escaped_after / spared_after
    if grid.is_open:
        at_risk = (never / m > _NEGLIGIBLE * tables.lx)[:, -1:] & np.isfinite(n[:, -1:])
        refuse_at(at_risk, grid.ages[-1:], "the disease still kills in the open group. Extend the table.")
    if year_by_year:
        infections = hazard * (never + never_after) / 2
        qx = tables.qx - np.nan_to_num(ratio(infections / m, tables.lx))
    else:
        qx = 1 - (1 - tables.qx) * spared / spared_after
    refuse_at(qx < -1e-12, grid.ages, "the disease would kill more than die in all. Raise n or m.")
    without = tables_with_ax(np.where(tables.qx == 1, 1, qx), tables.ax, grid, tables.lx[0, 0])
    if not year_by_year:
        # Infections are ∫ z·d(1 − escaped), with other causes acting evenly through the band.
        infections = (without.lx - without.dx / 2) * (escaped - escaped_after)
    return Smallpox(tables, without, never, infections, infections / m)
