"""Rows of cohort_rates."""

import numpy as np

from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.transforms.arrays import ratio
from lifetab.transforms.findings import flag_ages
from lifetab.transforms.life_tables.separation import infant_ax

# Counts are often printed to hundredths, so the last of a cohort can seem to die a little more than once.
_ROUNDING = 0.02


def build_cohort_rates(bench: Workbench) -> None:
    """Only true triangles follow a cohort."""
    for populations in bench.populations:
        if not (observed := populations.observed) or not (rates := observed.rates("I")):
            continue
        exposure, ages = observed.cohort_exposure, observed.grid.ages
        followed = rates.from_triangles & ~np.isnan(rates.rate)
        excess = rates.deaths - rates.at_risk
        mx = ratio(rates.deaths, exposure)
        ax = np.nan_to_num(1 - ratio(rates.at_risk - exposure, rates.deaths), nan=0.5)
        if ages[0] == 0:
            ax[:, 0] = infant_ax(mx[:, 0], observed.male_share)
        bench.results.add(
            "cohort_rates",
            populations.keys,
            followed & (excess <= _ROUNDING),
            cohort=populations.keys["year"].to_numpy()[:, None] - ages,
            age=ages,
            deaths=rates.deaths,
            exposure=exposure,
            mx=mx,
            qx=np.where(excess >= 0, 1, rates.rate),
            ax=ax,
        )
        message = "More of a cohort die at {ages} than reach that age, so it has no rate there."
        impossible = followed & (excess > _ROUNDING)
        bench.results.report(populations.keys, flag_ages("info", "no_cohort_rate", impossible, ages, message))
