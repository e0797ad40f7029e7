"""Select and ultimate tables: mortality by age at selection and by years since.

Dickson, Hardy and Waters (2009), Actuarial Mathematics for Life Contingent Risks, chapter 3.
"""

from dataclasses import dataclass

import numpy as np

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Ints, first_true
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.life_tables.identities import RADIX, Tables
from lifetab.transforms.life_tables.survivors import tables_with_ax


def by_age_at_selection(ages: Ints, qx: Floats) -> Floats:
    """From rows of q_[x−t]+t to rows of q_[x]+t; NaN where the later age has no row."""
    rows = np.full((np.ptp(ages) + qx.shape[1], qx.shape[1]), np.nan)
    rows[ages - ages[0]] = qx
    years = np.arange(qx.shape[1])
    return np.asarray(rows[(ages - ages[0])[:, None] + years, years])


@dataclass(frozen=True)
class SelectRates:
    """`qx` is ages at selection by years since, from 0. NaN may fill a row from where its rates end."""

    ages: Ints
    qx: Floats
    ultimate: Tables

    def __post_init__(self) -> None:
        if len(self.ultimate.qx) != 1 or (self.ultimate.grid.widths > 1).any():
            raise LifetabError("The ultimate table must be one table, by single ages.")
        if (wrong := (self.qx < 0) | (self.qx > 1)).any():
            row, year = np.argwhere(wrong)[0]
            raise LifetabError(
                f"The select rate of age {self.ages[row]} is {self.qx[row, year]:g} in year {year + 1}. "
                "Give a probability."
            )

    def _select_years(self, age: float) -> Floats:
        if age not in self.ages:
            raise LifetabError(
                f"The table has no select rates for age {age:g}. "
                f"Choose one of its ages, from {self.ages[0]} to {self.ages[-1]}."
            )
        row: Floats = self.qx[list(self.ages).index(age)]
        known = int(first_true(np.isnan(row)))
        if not known or not np.isnan(row[known:]).all():
            raise LifetabError(f"The select rates of age {age} lack year {known + 1}. Give every year's.")
        return row[:known]

    def selected_at(self, age: float) -> Tables:
        """The table of lives selected at `age`: its select rates, then the ultimate ones.

        Survivors are scaled to meet the ultimate table's, by l_[x]+j = l_[x]+j+1 / (1 − q_[x]+j).
        """
        qx, ultimate, age = self._select_years(age), self.ultimate, int(age)
        joins, grid = age + len(qx), ultimate.grid
        if joins < grid.edges[0]:
            raise LifetabError(
                f"The select rates of age {age} end at {joins - 1}, and the ultimate ones start at "
                f"{grid.edges[0]}. Give the ages between."
            )
        later = grid.ages >= joins
        later[-1] |= grid.is_open
        ax = np.r_[np.full(len(qx), 0.5), ultimate.ax[0, later]]
        survivors = np.prod(1 - qx)
        meeting = ultimate.lx[0, grid.ages == joins].sum()
        radix = meeting / survivors if meeting and survivors else RADIX
        qx = np.r_[qx, ultimate.qx[0, later]]
        return tables_with_ax(qx[None], ax[None], AgeGrid.single_ages(age, len(qx), grid.is_open), radix)
