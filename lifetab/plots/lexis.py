"""Mortality in age and time: the Lexis surface, and Saura's diagram of areas for a single year."""

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LogNorm, to_rgba

from lifetab.plots.canvas import (
    AGE,
    BLUE,
    FONT_SIZE,
    INK,
    RULE,
    VERMILION,
    NothingToPlot,
    Plot,
    log_ticks,
    new_plot,
    whole_ticks,
)
from lifetab.plots.population import Population, column
from lifetab.plots.rates import RATE

_OBSERVED = """
SELECT sex, year, age, age_width, deaths / exposure AS rate FROM exposures
WHERE {key} AND year IS NOT NULL AND age_width IS NOT NULL AND exposure > 0 AND deaths IS NOT NULL
"""
_TABULATED = """
SELECT sex, year, age, age_width, mx AS rate FROM life_tables
WHERE {key} AND year IS NOT NULL AND age_width IS NOT NULL AND mx IS NOT NULL
QUALIFY recipe = min(recipe) OVER (PARTITION BY sex, year)
"""
_SURFACES = {"Observed": _OBSERVED, "The life tables’": _TABULATED}
_COHORTS = """
SELECT method, age, at_risk, deaths FROM death_rates
WHERE {key} AND rate_type = 'II' AND age_width = 1 AND rate IS NOT NULL
QUALIFY dense_rank() OVER (ORDER BY method <> 'observed', method <> 'saura', method) = 1
ORDER BY age
"""


def lexis_surface(population: Population) -> Plot:
    """The death rates of the population's area and sex, by age and year."""
    for origin in _SURFACES:
        every_sex = population.rows(_SURFACES[origin], across=["sex", "year"])
        rows = every_sex[every_sex["sex"] == population.key.sex]
        if rows["year"].nunique() > 1 and (rows["rate"] > 0).any():
            break
    else:
        raise NothingToPlot("A Lexis surface needs death rates for two years or more.")
    years, ages, widths = (rows[name].to_numpy(dtype=int) for name in ("year", "age", "age_width"))
    rates = 1000 * column(rows, "rate")
    first, last, youngest, oldest = years.min(), years.max(), ages.min(), (ages + widths).max()
    surface = np.full((oldest - youngest, last - first + 1), np.nan)
    # The sexes share one scale. Rates above one a year come from a handful of the very old.
    every_rate = 1000 * column(every_sex, "rate")
    low = every_rate[every_rate > 0].min()
    high = min(every_rate.max(), max(1000, 10 * low))
    for year, age, width, rate in zip(years - first, ages - youngest, widths, rates, strict=True):
        # A log scale has no zero, so a cell without deaths goes under it and takes that colour.
        surface[age : age + width, year] = rate or low / 10
    plot = new_plot()
    (axes,) = plot.panels("Year", AGE)
    image = axes.imshow(
        surface,
        cmap=colormaps["viridis"].with_extremes(under=RULE),
        norm=LogNorm(low / 1.01, high * 1.01),
        origin="lower",
        aspect="auto",
        interpolation="none",
        extent=(first - 0.5, last + 0.5, youngest - 0.5, oldest - 0.5),
    )
    axes.grid(False)
    whole_ticks(axes.yaxis)
    bar = plot.colorbar(
        image, cax=axes.inset_axes((1.03, 0, 0.04, 1)), extend="max" if rates.max() > high else "neither"
    )
    bar.set_label(RATE, size=FONT_SIZE, color=INK, labelpad=2)
    bar.ax.spines["outline"].set_visible(False)
    bar.ax.tick_params(labelsize=FONT_SIZE - 0.5, colors=INK, length=2, pad=2)
    log_ticks(bar.ax.yaxis)
    axes.yaxis.set_label_coords(-0.205, 0.5)
    return plot.finish(
        "Lexis surface",
        f"{population.key.label(year=False)}, {first}–{last}",
        "A map of death rates by year and age, dark where they are low and yellow where they are high.",
        [
            f"{origin} death rates, on one log scale for all sexes. An upright stripe is a bad year,",
            "a level one is age heaping, and a slanting one follows a cohort.",
            "Grey cells have no deaths." * bool((rates == 0).any()),
            "White cells have no rate." * bool(np.isnan(surface).any()),
        ],
        right=0.74,
    )


def saura_areas(population: Population) -> Plot:
    """Saura's alternative to the Lexis diagram: the people of each age, and their deaths, as areas."""
    rows = population.rows(_COHORTS)
    if rows.empty:
        raise NothingToPlot("Saura’s diagram needs rates of type II, which need single ages.")
    ages = np.arange(rows["age"].min(), rows["age"].max() + 1)
    every_age = rows.set_index("age").reindex(ages)
    people, deaths = (np.nan_to_num(column(every_age, name)) for name in ("at_risk", "deaths"))
    edges, method = np.append(ages, ages[-1] + 1) - 0.5, rows["method"].iloc[0]
    plot = new_plot()
    upper, lower = plot.panels("Age at the start of the year", "People", "Deaths")
    upper.stairs(people - deaths, edges, fill=True, color=to_rgba(BLUE, 0.35), label="Alive a year later")
    upper.stairs(people, edges, baseline=people - deaths, fill=True, color=VERMILION, label="Die in the year")
    lower.stairs(deaths, edges, fill=True, color=VERMILION)
    return plot.finish(
        "Saura’s diagram of areas",
        population.key.label(),
        "The people of each age as an area, with the thin strip of those who die drawn again, larger, below.",
        [
            "Each column is the people of one age as the year starts. The strip on top, enlarged below,",
            "is those who die before it ends. Its share of the column is the rate of type II.",
            "" if method == "observed" else f"The counts are graduated by {method}.",
        ],
    )
