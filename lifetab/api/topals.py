"""`lifetab.topals`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifetab.api.labelled import checked, read_by_age, warn_of
from lifetab.api.labelled.figures import growth_rates
from lifetab.api.life_table import read_male_share
from lifetab.api.model_table import on_single_ages
from lifetab.api.table import LifeTable
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, ratio, sum_above
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.estimation import topals as model
from lifetab.transforms.life_tables.identities import tables_from_rates, years_lost_per_rate


@dataclass(frozen=True)
class TopalsFit:
    """The errors are those of sampling; the standard's own are not counted."""

    table: LifeTable
    """By the single ages of the standard."""
    ex_se: Floats
    log_mx_se: Floats
    alpha: Floats
    """The log of the rate over the standard's, at ages 0, 1, 10, 20, 40, 70 and 99."""
    covariance: Floats


@checked
def topals(
    deaths: Any,
    exposure: Any,
    standard: LifeTable,
    *,
    sex: Any = "total",
    ages: ArrayLike | None = None,
    first_age: int | None = None,
    open_ended: bool | None = None,
    penalty: float = 1.0,
    survivor_weights: bool = True,
    growth: Any = 0.0,
) -> TopalsFit:
    """Life tables of small populations: the rates of a smooth `standard`, raised or lowered by a broken line.

    The counts may be by single ages or in bands, and may be 0. A larger `penalty` keeps the standard's shape
    more closely. Within a band, ages count as in a stable population with this yearly `growth`;
    `survivor_weights=False` weighs those of a closed band equally, as Gonzaga and Schmertmann do.
    """
    if not 0 < penalty < np.inf:
        raise LifetabError(f"penalty is {penalty}. Give a positive number; 1 is usual.")
    given = {"deaths": deaths, "exposure": exposure}
    layout, stacks = read_by_age(given, ages, first_age, open_ended, open_if_bare=True)
    rates = on_single_ages(layout, "standard", standard).mx
    fit = model.topals(
        stacks["deaths"],
        stacks["exposure"],
        layout.grid,
        np.log(np.where(rates > 0, rates, np.nan)),
        precision=penalty * model.roughness_precision(),
        survivor_weights=survivor_weights,
        growth=growth_rates(layout, growth),
    )
    warn_of(fit.findings, layout.series)
    grid = AgeGrid.single_ages(0, rates.shape[1], is_open=True)
    tables = tables_from_rates(np.exp(fit.log_rates), grid, read_male_share(layout, sex))
    lost = sum_above((years_lost_per_rate(tables) * tables.mx)[:, None] * fit.basis.T)
    ex_se = ratio(np.sqrt((fit.covariance @ lost * lost).sum(axis=1)), tables.lx)
    table = LifeTable.of(tables, layout.leading, series=layout.series)
    covariance = fit.covariance.reshape(*layout.leading, *fit.covariance.shape[1:])
    return TopalsFit(
        table, table.shaped(ex_se), table.shaped(fit.log_rate_se), table.shaped(fit.alpha), covariance
    )
