"""`lifetab.LifeTable`: a life table, and what can be derived from it."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetab.api.counts_by_age import by_series
from lifetab.api.labelled import Layout, checked, open_grid, warn_of
from lifetab.api.valuations import Valuations, Value
from lifetab.transforms.actuarial import annuities
from lifetab.transforms.arrays import Floats, Ints, sum_above
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.indicators import lambert_measures
from lifetab.transforms.indicators.inequality import lifespan_inequality
from lifetab.transforms.indicators.intervals import tail_of, z_of
from lifetab.transforms.life_tables import identities as life_table
from lifetab.transforms.life_tables import survivors
from lifetab.transforms.life_tables.causes import cause_deleted
from lifetab.transforms.life_tables.extension import extended
from lifetab.transforms.life_tables.identities import COLUMNS, Tables
from lifetab.transforms.life_tables.single_ages import single_ages


@checked
@dataclass(frozen=True)
class LifeTable(Valuations):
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
    given: Layout | None = field(default=None, repr=False)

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
        grid = self.stack.grid
        return (
            Layout(grid, self.mx.shape[:-1], self.series) if self.given is None else self.given.of_table(grid)
        )

    def like(self, tables: Tables) -> "LifeTable":
        """As many other tables, in this one's shape."""
        return replace(LifeTable.of(tables, self.mx.shape[:-1], series=self.series), given=self.given)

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

    def ex_interval(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """The normal limits of e_x, for chance variation in deaths alone."""
        margin = z_of(level) * self.ex_se
        return self.ex - margin, self.ex + margin

    @property
    def qx_se(self) -> Floats:
        return self.shaped(life_table.qx_standard_error(self.stack, self._exposure()))

    def qx_interval(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """Clopper and Pearson's exact limits; NaN in the open group."""
        tail_of(level)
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
        return self.like(life_table.abridged(self.stack, open_grid(ages)))

    def single_ages(self) -> "LifeTable":
        """The table by single ages. Its survivors are kept, and follow a monotone cubic between them."""
        tables, findings = single_ages(self.stack)
        warn_of(findings, self.series)
        return self.like(tables)

    def extended(self, open_age: int = 110, keep_ex: bool = True) -> "LifeTable":
        """The table carried on to `open_age`+ by Kannisto's curve, which keeps its life expectancies.

        Without `keep_ex` the open group's own expectation gives way to the curve's.
        """
        tables, findings = extended(self.stack, open_age, keep_ex)
        warn_of(findings, self.series)
        return self.like(tables)

    def interpolated(self) -> "LifeTable":
        """The table by single ages through Lambert's quintics; as `single_ages` if those would rise."""
        grid, lx = self.stack.grid, survivors.edge_survivors(self.stack)
        lx, _ = lambert_measures.osculatory_survivors(lx, np.array(grid.edges, dtype=float))
        rises = (np.diff(lx) > 0).any(axis=1, keepdims=True)
        ages, open_ex = (
            np.arange(grid.edges[0], grid.edges[-1] + 1),
            self.stack.ax[:, -1] if grid.is_open else None,
        )
        lambert = survivors.tables_from_survivors(np.where(rises, 1, lx), ages, open_ex, lx[0, 0])
        if not rises.any():
            return self.like(lambert)
        monotone = self.single_ages().stack
        qx, ax = np.where(rises, (monotone.qx, monotone.ax), (lambert.qx, lambert.ax))
        return self.like(survivors.tables_with_ax(qx, ax, lambert.grid, lx[0, 0]))

    def blend(self, other: "LifeTable", share: float) -> "LifeTable":
        """The table of a cohort of which `share` is born under this table, and the rest under `other`."""
        return self.like(survivors.blend(self.stack, self.paired(other), share))

    def without_cause(self, share: ArrayLike, *, ageing: bool = True) -> "LifeTable":
        """The table without a cause that has this `share` of the deaths, at every age or at each.

        Mortality goes on rising in the open group; without `ageing` it is constant there, as in textbooks.
        """
        tables, findings = cause_deleted(self.stack, self.layout.read("the cause's share", share), ageing)
        warn_of(findings, self.series)
        return self.like(tables)

    def inequality(self, from_age: int | None = None) -> Any:
        """How unequal the lifespans are of those alive at `from_age`, by default the first age.

        e-dagger, Keyfitz's entropy, the standard deviation, Gini's index, the quartiles and the modal age.
        """
        measures, findings = lifespan_inequality(
            self.stack, int(self.age[0]) if from_age is None else from_age
        )
        warn_of(findings, self.series)
        return by_series(self.layout, measures)

    def _by_age(self, value: Value, interest: float, ages: Floats | None) -> Floats:
        return self.shaped(value(self.stack, interest, ages))

    def _entered_at(self, age: float) -> tuple[Tables, Layout]:
        return self.stack, self.layout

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
