"""`lifetab.LifeTable`: a life table, and what can be derived from it."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetab.api.labelled import Layout, checked, warn_of
from lifetab.transforms.actuarial import annuities
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Ints, sum_above
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.indicators import lambert_measures
from lifetab.transforms.life_tables import identities as life_table
from lifetab.transforms.life_tables import survivors
from lifetab.transforms.life_tables.causes import cause_deleted
from lifetab.transforms.life_tables.identities import COLUMNS, Tables


@checked
@dataclass(frozen=True)
class LifeTable:
    """One table or a stack, ages on the last axis. `person_years` is L and `person_years_above` is T."""

    age: Ints
    age_width: Floats
    mx: Floats
    qx: Floats
    ax: Floats
    lx: Floats
    dx: Floats
    person_years: Floats
    person_years_above: Floats
    ex: Floats
    stack: Tables = field(repr=False)
    """The same tables, as the functions of `lifetab.transforms` take them."""
    exposure: Floats | None = field(default=None, repr=False)
    series: pd.Index | None = field(default=None, repr=False)
    """The label of each table, if the data had any."""

    @classmethod
    def of(
        cls,
        tables: Tables,
        leading: tuple[int, ...] = (),
        exposure: Floats | None = None,
        series: pd.Index | None = None,
    ) -> "LifeTable":
        """From a stack, with the shape `leading` before the ages."""
        columns = {column: getattr(tables, column).reshape(*leading, -1) for column in COLUMNS}
        return cls(
            tables.grid.ages, tables.grid.widths, stack=tables, exposure=exposure, series=series, **columns
        )

    @property
    def layout(self) -> Layout:
        """Reads further arguments on this table's ages and series, and labels results."""
        return Layout(self.stack.grid, self.mx.shape[:-1], self.series)

    def like(self, tables: Tables) -> "LifeTable":
        """As many other tables, in this one's shape."""
        return LifeTable.of(tables, self.mx.shape[:-1], series=self.series)

    def shaped(self, values: Floats) -> Floats:
        """A stack of values by ages, in this table's shape."""
        return values.reshape(*self.mx.shape[:-1], -1)

    def paired(self, other: "LifeTable") -> Tables:
        """The stack of `other`, with its tables in the order of this one's labels."""
        if not isinstance(other, LifeTable) or len(other.stack.lx) != len(self.stack.lx):
            raise LifetabError("Give another result of life_table(), with as many tables as this one.")
        if len(other.stack.lx) == 1 or self.series is None or other.series is None:
            return other.stack
        rows = np.arange(len(other.stack.lx))
        return other.stack.take(self.layout.in_order("The second table", rows, other.series))

    def _exposure(self) -> Floats:
        if self.exposure is None:
            raise LifetabError("Errors need the counts: build the table from deaths= and exposure=.")
        return self.exposure

    @property
    def ex_se(self) -> Floats:
        """Chiang's standard error, with Silcocks's term for the open group."""
        variance = sum_above(life_table.person_years_variance(self.stack, self._exposure()))
        return self.shaped(life_table.standard_error(self.stack, variance))

    @property
    def qx_se(self) -> Floats:
        return self.shaped(life_table.qx_standard_error(self.stack, self._exposure()))

    def qx_interval(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """Clopper and Pearson's exact limits; NaN in the open group."""
        if not 0 < level < 1:
            raise LifetabError(f"The level is {level}. Give one between 0 and 1, such as 0.95.")
        lower, upper = life_table.qx_interval(self.stack, self._exposure(), level)
        return self.shaped(lower), self.shaped(upper)

    @property
    def probable_life(self) -> Floats:
        """Years until half of those alive at each age have died."""
        return self.shaped(lambert_measures.probable_life(self.stack))

    @property
    def force_of_mortality(self) -> Floats:
        return self.shaped(lambert_measures.force_of_mortality(self.stack))

    @property
    def force_of_vitality(self) -> Floats:
        return self.shaped(lambert_measures.force_of_vitality(self.stack))

    def rebased(self, age: int, radix: float) -> Floats:
        """Survivors, scaled to `radix` at `age`."""
        return self.shaped(survivors.rebased(self.stack, age, radix))

    def abridged(self, ages: ArrayLike) -> "LifeTable":
        """The same table on wider bands that start at `ages`, the last of them open."""
        return self.like(life_table.abridged(self.stack, AgeGrid(tuple(map(int, np.ravel(ages))), True)))

    def interpolated(self) -> "LifeTable":
        """The table by single ages, through Lambert's osculatory interpolation of its survivors."""
        grid = self.stack.grid
        edges = np.array(grid.edges, dtype=float)
        lx, _ = lambert_measures.osculatory_survivors(survivors.edge_survivors(self.stack), edges)
        ages = np.arange(grid.edges[0], grid.edges[-1] + 1)
        remedy = "the interpolated survivors rise. Give more ages near there."
        survivors.refuse_at(np.diff(lx) > 0, ages[1:], remedy)
        open_ex = self.stack.ax[:, -1] if grid.is_open else None
        return self.like(survivors.tables_from_survivors(lx, ages, open_ex, lx[0, 0]))

    def blend(self, other: "LifeTable", share: float) -> "LifeTable":
        """The table of a cohort of which `share` is born under this table, and the rest under `other`."""
        return self.like(survivors.blend(self.stack, self.paired(other), share))

    def without_cause(self, share: ArrayLike) -> "LifeTable":
        """The table without a cause that has this `share` of the deaths, at every age or at each."""
        tables, findings = cause_deleted(self.stack, self.layout.read("the cause's share", share))
        warn_of(findings, self.series)
        return self.like(tables)

    def annuity(self, interest: float, term: int | None = None, due: bool = True) -> Floats:
        """At each age, the value of 1 a year while alive, in advance or if not `due` in arrears."""
        return self.shaped(annuities.annuity(self.stack, interest, term, due))

    def assurance(self, interest: float, term: int | None = None, endowment: bool = False) -> Floats:
        """At each age, the value of 1 at the end of the year of death."""
        return self.shaped(annuities.assurance(self.stack, interest, term, endowment))

    def commutation(self, interest: float) -> pd.DataFrame:
        """D, N, S, C, M and R."""
        columns = annuities.commutation(self.stack, interest)
        return self.frame({name: columns[name] for name in "DNSCMR"})

    def joint(self, other: "LifeTable", older_by: int = 0) -> "LifeTable":
        """The table of two independent lives until either dies, by the age of this one."""
        return self.like(annuities.joint_lives(self.stack, self.paired(other), older_by))

    def last_survivor_annuity(self, other: "LifeTable", interest: float, older_by: int = 0) -> Floats:
        """1 a year in advance while either lives, at the ages of `joint`."""
        return self.shaped(
            annuities.last_survivor_annuity(self.stack, self.paired(other), interest, older_by)
        )

    def frame(self, columns: dict[str, Floats]) -> pd.DataFrame:
        """Values at this table's ages, one row an age; a stack has a `series` number too."""
        return self.layout.frame(columns)

    def to_frame(self) -> pd.DataFrame:
        """The columns of `life_tables`."""
        names = COLUMNS if self.exposure is None else (*COLUMNS, "qx_se", "ex_se")
        return self.frame({name: getattr(self, name) for name in names})
