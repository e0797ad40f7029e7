"""`lifetab.select_table`: a select and ultimate table."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetab.api.labelled import Layout, checked, numbers, warn
from lifetab.api.labelled.argument import as_pandas
from lifetab.api.labelled.bands import listed, whole_number
from lifetab.api.labelled.finding_ages import counts_rows, role_of
from lifetab.api.life_table import life_table
from lifetab.api.table import LifeTable
from lifetab.api.valuations import Valuations, Value
from lifetab.raw.formats.select_xtbml import read_select_xtbml
from lifetab.transforms.actuarial.selection import SelectRates, by_age_at_selection
from lifetab.transforms.arrays import Floats, Ints
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.life_tables.given_tables import FEW_SURVIVORS
from lifetab.transforms.life_tables.identities import Tables


@checked
@dataclass(frozen=True)
class SelectTable(Valuations):
    """Values are those of lives just selected, at each `age` of selection."""

    age: Ints
    ultimate: LifeTable = field(repr=False)
    rates: SelectRates = field(repr=False)

    def selected_at(self, age: int) -> LifeTable:
        """The life table of those selected at this age, from which their later values follow."""
        return LifeTable.of(self.rates.selected_at(age))

    def to_frame(self) -> pd.DataFrame:
        """The select rates, by age at selection and by whole years since."""
        years = pd.RangeIndex(self.rates.qx.shape[1], name="duration")
        return pd.DataFrame(self.rates.qx, pd.Index(self.age, name="age"), years)

    def _by_age(self, value: Value, interest: float, ages: Floats | None) -> Floats:
        distinct, position = np.unique(self.age if ages is None else ages, return_inverse=True)
        values = [value(self._entered_at(age)[0], interest, np.array([float(age)])) for age in distinct]
        return np.ravel(values)[position]

    def _entered_at(self, age: float) -> tuple[Tables, Layout]:
        tables = self.rates.selected_at(age)
        return tables, Layout(tables.grid)


@checked
def select_table(
    select: Any, ultimate: Any = None, *, ages: ArrayLike | None = None, by_attained_age: bool | None = None
) -> SelectTable:
    """From the path of an XTbML file; or from q by age and duration, with the `ultimate` table or its q.

    A row holds the rates of one age at selection. With `by_attained_age` it holds those of one age
    reached, q_[x−t]+t, as British tables print them. Durations count from 0 or from 1.
    """
    if isinstance(select, str | PathLike):
        if ultimate is not None or ages is not None:
            raise LifetabError("An XTbML file has its own ages and ultimate rates. Give the path alone.")
        found = read_select_xtbml(Path(select).expanduser())
        select = pd.Series(found.select).rename_axis(["age", "duration"])
        ultimate = pd.Series(found.ultimate).rename_axis("age")
        by_attained_age = found.by_attained_age if by_attained_age is None else by_attained_age
    if ultimate is None:
        raise LifetabError("Give the ultimate table too: a result of life_table(), or q by age.")
    table = ultimate if isinstance(ultimate, LifeTable) else _ultimate(ultimate)
    starts, qx = _ages_and_rates(as_pandas(select), ages)
    if by_attained_age:
        qx = by_age_at_selection(starts, qx)
    # Tables for preferred lives leave the first years of the youngest blank.
    is_sold = ~np.isnan(qx[:, 0])
    if not is_sold.any():
        raise LifetabError("No age has a select rate for its first year. Give those too.")
    return SelectTable(starts[is_sold], table, SelectRates(starts[is_sold], qx[is_sold], table.stack))


def _ultimate(qx: Any) -> LifeTable:
    """Many published tables stop at 120 with a q of one half. As in a run, the last few die within a year."""
    table = life_table(qx=qx)
    left = float(np.prod(1 - table.qx))
    if table.qx.ndim == 1 and 0 < left <= FEW_SURVIVORS:
        return life_table(qx=np.r_[table.qx, 1], ages=table.stack.grid.edges)
    if table.qx.ndim == 1 and left:
        warn("partial_table", f"{left:.0%} outlive the ultimate rates, so values for life are NaN.")
    return table


def _whole(labels: pd.Index, what: str) -> Ints:
    found = [whole_number(label) for label in labels]
    if None in found or len(set(found)) < len(found):
        raise LifetabError(f"Label the select rates by {what} in whole years, each of them once.")
    return np.array(found, dtype=np.int64)


def _ages_down(select: pd.Series | pd.DataFrame) -> pd.DataFrame:
    """Long or wide, either way round, as ages by durations."""
    if isinstance(select, pd.DataFrame):
        keys = [name for name in select.columns if role_of(name) == "age" or str(name).lower() == "duration"]
        select = (
            select.set_index(
                keys, append=not counts_rows(select.index) and role_of(select.index.name) == "age"
            )
            if keys
            else select
        )
        if select.index.nlevels == 2 and select.shape[1] == 1:
            select = select.iloc[:, 0]
    if isinstance(select, pd.Series):
        if not select.index.is_unique:
            raise LifetabError("The select rates have an age and duration twice. Give each once.")
        select = select.unstack() if select.index.nlevels == 2 else select.to_frame(0)
    is_turned = role_of(select.columns.name) == "age" or str(select.index.name).lower() == "duration"
    return select.T if is_turned else select


def _ages_and_rates(select: Any, ages: ArrayLike | None) -> tuple[Ints, Floats]:
    if isinstance(select, pd.Series | pd.DataFrame):
        frame = _ages_down(select)
    elif (values := numbers("select", select)).ndim in (1, 2) and values.size:
        frame = pd.DataFrame(values)
    else:
        raise LifetabError("Give the select rates as ages by durations, or the path of an XTbML file.")
    if (ages is None) == counts_rows(frame.index) or (ages is not None and len(listed(ages)) != len(frame)):
        raise LifetabError("Give the age of each row of select rates: in an index named 'age', or as ages=.")
    starts = _whole(frame.index if ages is None else pd.Index(listed(ages)), "age")
    durations = _whole(frame.columns, "duration")
    if not (len(durations) and durations.min() <= 1 and np.ptp(durations) == len(durations) - 1):
        raise LifetabError(
            "The durations must run from 0 or 1 without a gap. If they run down, name that axis."
        )
    return np.sort(starts), numbers("select", frame)[np.ix_(np.argsort(starts), np.argsort(durations))]
