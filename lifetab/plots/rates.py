"""Death rates on a log scale, with the recipes' or the laws' curves and the residuals."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.special import kl_div

from lifetab.plots.canvas import (
    AGE,
    MUTED,
    NothingToPlot,
    Plot,
    dots,
    legend_label,
    line_style,
    log_ticks,
    new_plot,
)
from lifetab.plots.lookup import choices
from lifetab.plots.population import Population, closed, column, middles
from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.errors import LifetabError

RATE = "Deaths per 1,000 a year"


def death_rates(population: Population, residuals: str | None = None) -> Plot:
    """Observed rates and each recipe's. `residuals` names a recipe; by default, the first that graduates."""
    curves = {name: closed(table) for name, table in population.tables.items()}
    observed = closed(population.observed)
    if residuals is None:
        residuals = next((name for name, curve in curves.items() if _graduates(observed, curve)), None)
    labels = {name: population.recipe_label(name) for name in curves}
    return _rates(population, "Death rates", observed, curves, labels, residuals)


def law_fits(population: Population, residuals: str | None = None) -> Plot:
    """Observed rates and the fitted laws. `residuals` names a law; by default, that of the lowest BIC."""
    names = population.laws["law"][population.laws["converged"]].tolist()
    if len(population.laws) and not names:
        raise NothingToPlot("No fit of a law converged.")
    if not names:
        remedy = (
            "A fit needs deaths and a population."
            if population.observed.empty
            else "`lifetab run --law NAME` fits one."
        )
        raise NothingToPlot(f"No law of mortality is fitted. {remedy}")
    fitted = population.rows(
        "SELECT law, age, age_width, fitted AS mx FROM law_values WHERE {key} ORDER BY age"
    )
    observed = closed(population.observed)
    observed = observed[observed["age"].between(fitted["age"].min(), fitted["age"].max())]
    curves = {name: fitted[fitted["law"] == name] for name in names}
    labels = {name: name for name in names}
    return _rates(population, "Laws of mortality", observed, curves, labels, residuals or names[0])


def _residuals(observed: pd.DataFrame, curve: pd.DataFrame) -> tuple[Floats, Floats]:
    """Ages and Poisson deviance residuals, in the bands that both have."""
    both = observed.merge(curve[["age", "age_width", "mx"]], on=["age", "age_width"])
    deaths, expected = column(both, "deaths"), column(both, "exposure") * column(both, "mx")
    known = (expected > 0) & (deaths >= 0)
    deaths, expected = deaths[known], expected[known]
    # Rounding can leave the deviance of a perfect fit just below zero.
    return middles(both)[known], np.sign(deaths - expected) * np.sqrt(np.abs(2 * kl_div(deaths, expected)))


def _graduates(observed: pd.DataFrame, curve: pd.DataFrame) -> bool:
    """Rates that differ only by rounding, or where the old ages are closed, are the observed ones."""
    ages, deviance = _residuals(observed, curve)
    return bool((np.abs(deviance) > 0.15).sum() > max(len(ages) / 3, 2))


def _per_thousand(rates: Floats) -> Floats:
    return np.where(rates > 0, 1000 * rates, np.nan)


def _rates(
    population: Population,
    title: str,
    observed: pd.DataFrame,
    curves: Mapping[str, pd.DataFrame],
    labels: Mapping[str, str],
    residuals: str | None,
) -> Plot:
    if residuals is not None and residuals not in curves:
        raise LifetabError(
            f"There is no curve {residuals!r} here. Choose from: {choices(curves, residuals)}."
        )
    rates = ratio(column(observed, "deaths"), column(observed, "exposure"))
    if not (rates > 0).any() and not any((curve["mx"] > 0).any() for curve in curves.values()):
        raise NothingToPlot("There are no death rates. They need both deaths and a population.")
    plot = new_plot()
    axes, *lower = plot.panels(AGE, RATE, *["Residual"] * (residuals is not None))
    axes.set_yscale("log")
    if (rates > 0).any():
        axes.plot(
            middles(observed),
            _per_thousand(rates),
            **dots(size=3),
            zorder=4 if len(rates) < 30 else 2,
            label="Observed",
        )
    for position, (name, curve) in enumerate(curves.items()):
        style = line_style(position) | ({"linewidth": 0.9} if position and len(rates) > 30 else {})
        axes.plot(
            middles(curve), _per_thousand(column(curve, "mx")), **style, label=legend_label(labels[name])
        )
    log_ticks(axes.yaxis)
    caption = ["Central death rates on a log scale, without the open age group."]
    if undrawn := int((~(rates > 0)).sum()):
        caption.append(f"No deaths or no exposure, and so no dot, at {undrawn} of the {len(rates)} ages.")
    if residuals is not None:
        colour = line_style(list(curves).index(residuals))["color"]
        caption.append(_draw_residuals(lower[0], observed, curves[residuals], residuals, colour))
    drawn = ["the observed rates"] * bool((rates > 0).any()) + list(curves)
    alt = f"Rates by age on a log scale: {', '.join(drawn)}." + " Residuals are below." * len(lower)
    return plot.finish(title, population.key.label(), alt, caption)


def _draw_residuals(axes: Axes, observed: pd.DataFrame, curve: pd.DataFrame, name: str, colour: str) -> str:
    ages, deviance = _residuals(observed, curve)
    axes.axhspan(-2, 2, color=MUTED, alpha=0.18, linewidth=0)
    axes.vlines(ages, 0, deviance, colour, linewidth=0.6)
    axes.plot(ages, deviance, **dots(colour))
    reach = 1.1 * np.abs(deviance).max(initial=3)
    axes.set_ylim(-reach, reach)
    return (
        f"Below: Poisson deviance residuals of the reported deaths from {name}. By chance alone 1 in 20 "
        f"would fall outside the grey band of ±2; here {(np.abs(deviance) > 2).sum()} of {len(ages)} do."
    )
