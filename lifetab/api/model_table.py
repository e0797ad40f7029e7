"""`lifetab.model_table` and `lifetab.logit_table`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifetab.api.labelled import Layout, checked, read_by_age, warn_of
from lifetab.api.labelled.figures import layout_of_figures, optional_figures
from lifetab.api.life_table import read_male_share
from lifetab.api.table import LifeTable
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, at_previous_age, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.estimation.model_tables import MODEL_GRID, brass_logit, log_quadratic
from lifetab.transforms.estimation.single_rates import single_age_log_rates
from lifetab.transforms.life_tables.identities import Tables, tables_from_probabilities, tables_from_rates
from lifetab.transforms.life_tables.separation import MALE_SHARE


@dataclass(frozen=True)
class ModelTable(LifeTable):
    """A life table with the `parameters` of its model."""

    parameters: dict[str, Any] = field(default_factory=dict)


def _model_table(tables: Tables, layout: Layout, **parameters: Any) -> ModelTable:
    table = LifeTable.of(tables, layout.leading, series=layout.series)
    named = {name: layout.by_series(values) for name, values in parameters.items()}
    return ModelTable(**vars(table), parameters=named)


@checked
def model_table(
    sex: Any = "total",
    *,
    q0_5: Any = None,
    q0_1: Any = None,
    q1_4: Any = None,
    q15_45: Any = None,
    e0: Any = None,
    k: Any = None,
    single_ages: bool = False,
) -> ModelTable:
    """The log-quadratic model table with this child mortality, adult mortality or life expectancy.

    `q15_45` is the probability of dying in the 45 years from age 15, and so on. Give one of child mortality,
    `q15_45` and `e0`, alone or with one other or with `k`; each is one value, or one for each table.
    """
    given = {"q0_5": q0_5, "q0_1": q0_1, "q1_4": q1_4, "q15_45": q15_45, "e0": e0, "k": k}
    layout = layout_of_figures(given | {"sex": sex}, MODEL_GRID)
    values = {name: optional_figures(layout, name, value) for name, value in given.items()}
    for name, q in values.items():
        if name.startswith("q") and q is not None and not ((q > 0) & (q < 1)).all():
            raise LifetabError(
                f"{name} must be a probability between 0 and 1, such as 0.05 for 50 per 1,000."
            )
    male_share = read_male_share(layout, sex)
    inputs = dict(zip(("q5", "q1", "q4", "q45", "e0", "k"), values.values(), strict=True))
    model, findings = log_quadratic(male_share, **inputs)
    warn_of(findings, layout.series)
    tables = _split(model.tables, male_share) if single_ages else model.tables
    return _model_table(tables, layout, q0_5=np.exp(model.h), k=model.k)


@checked
def logit_table(
    lx: Any, standard: LifeTable, *, ages: ArrayLike | None = None, sex: Any = "total"
) -> ModelTable:
    """Brass's logit model: a whole table like `standard`, through the survivors known at a few ages.

    `lx` is the share of births alive at each of `ages`, or their number if age 0 is among them.
    """
    if ages is None and isinstance(lx, Mapping):
        ages = list(lx)
    elif ages is None and not hasattr(lx, "axes"):
        raise LifetabError("Give the ages of lx, as ages= or in a dict such as {5: 0.91, 60: 0.68}.")
    layout, stacks = read_by_age({"lx": lx}, ages, open_ended=True, gaps_allowed=True)
    model, known, at = _for_each_series(layout, "standard", standard), stacks["lx"], layout.grid.ages
    layout.refuse("lx", known, known > at_previous_age(known), "survivors cannot rise with age")
    layout.refuse("lx", known, ~np.isin(at, model.grid.ages)[None], "no band of the standard starts there")
    known = ratio(known, known[:, :1]) if at[0] == 0 else known
    layout.refuse("lx", known, known > 1, "give shares of the births, or the number at age 0 too")
    own, theirs = np.full(model.lx.shape, np.nan), model.lx / model.lx[:, :1]
    own[:, np.searchsorted(model.grid.ages, at)] = known
    fit = brass_logit(own, theirs)
    warn_of(fit.findings, layout.series)
    # The model's hazard is the standard's times β·(1 − l)/(1 − l_standard).
    open_ex = model.ex[:, -1] * ratio(1 - theirs[:, -1], fit.beta * (1 - fit.lx[:, -1]))
    qx = np.where(fit.lx == 0, 1, ratio(-np.diff(fit.lx, append=0), fit.lx))
    tables = tables_from_probabilities(qx, model.grid, read_male_share(layout, sex), open_ex=open_ex)
    return _model_table(tables, layout, alpha=fit.alpha, beta=fit.beta)


def _for_each_series(layout: Layout, name: str, table: LifeTable) -> Tables:
    tables = table.stack
    if tables.grid.edges[0] or np.isnan(tables.ex[:, 0]).any():
        raise LifetabError(f"{name} must be a whole life table, from birth to the last survivor.")
    rows = np.arange(len(tables.lx))
    return tables.take(
        rows.repeat(len(layout)) if len(rows) == 1 else layout.in_order(name, rows, table.series)
    )


def _split(tables: Tables, male_share: Floats) -> Tables:
    rates = np.exp(single_age_log_rates(tables.mx, tables.grid))
    return tables_from_rates(rates, AgeGrid.single_ages(0, rates.shape[1], is_open=True), male_share)


def on_single_ages(layout: Layout, name: str, table: LifeTable) -> Tables:
    """One table for all the series of `layout`, or one for each. An abridged one is interpolated."""
    tables = _for_each_series(layout, name, table)
    if tables.grid.is_single[:-1].all():
        return tables
    if not (
        tables.grid.is_single[0] and tables.grid.is_open and len(tables.grid) > 3 and (tables.mx > 0).all()
    ):
        raise LifetabError(
            f"{name} needs single ages, or infancy apart, an open group and deaths in every band."
        )
    return _split(tables, np.full(len(layout), MALE_SHARE["total"]))
