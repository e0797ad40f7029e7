"""Figures of the life tables: survivors, and life expectancy by age and over the years."""

import numpy as np
import pandas as pd

from lifetab.plots.canvas import (
    BLUE,
    SEX_COLOURS,
    NothingToPlot,
    Plot,
    legend_label,
    line_style,
    new_plot,
)
from lifetab.plots.population import SEX_NAMES, Population, closed, column
from lifetab.transforms.arrays import Floats

Z_95 = 1.959964
_MARKERS = {"female": "o", "male": "s", "total": "D"}
_YEARS = """
SELECT year, sex, recipe, e0, e0_lower, e0_upper, e65, quality FROM recommended_life_expectancy
WHERE {key} ORDER BY sex, year
"""


def yearly_expectations(population: Population) -> pd.DataFrame:
    """For each sex and year of the population's area, the headline figures of its recommended table."""
    return population.rows(_YEARS, across=["sex", "year"])


def _curve(table: pd.DataFrame) -> tuple[Floats, Floats]:
    """Exact ages and survivors, to the end of the last band if it has one."""
    ages, widths, living, deaths = (column(table, name) for name in ("age", "age_width", "lx", "dx"))
    if np.isnan(widths[-1] + deaths[-1]):
        return ages, living
    return np.append(ages, ages[-1] + widths[-1]), np.append(living, living[-1] - deaths[-1])


def survivors(population: Population) -> Plot:
    """The survivors to each age and their deaths, by every recipe."""
    if not population.tables:
        raise NothingToPlot("There is no life table.")
    plot = new_plot()
    axes, lower = plot.panels("Exact age", "Survivors of 100,000", "Deaths")
    for position, (name, table) in enumerate(population.tables.items()):
        label = legend_label(population.recipe_label(name))
        axes.plot(*_curve(table), **line_style(position), label=label)
        # Infant deaths would flatten the rest.
        bands = closed(table[table["age"] >= 5])
        starts, widths = column(bands, "age"), column(bands, "age_width")
        # A wide band is a level step, and a single age a point at its middle.
        ends = starts[:, None] + np.where(widths[:, None] > 1, np.outer(widths, [0, 1]), 0.5)
        style = line_style(position) | {"linewidth": 0.9 if position else 1.4}
        lower.plot(ends.ravel(), np.repeat(column(bands, "dx") / widths, 2), **style)
    axes.set_ylim(0, 103_000)
    lower.set_ylim(bottom=0)
    name, table = next(iter(population.tables.items()))
    ages, living = _curve(table)
    if living[-1] <= living[0] / 2:
        half = np.interp(-living[0] / 2, -living, ages)
        summary = f"In the {name} table, half of them reach age {half:.0f}."
    else:
        summary = f"In the {name} table, {living[-1]:,.0f} reach {ages[-1]:.0f}, where it ends."
    start = f"100,000 {f'people aged {ages[0]:.0f}' if ages[0] else 'births'}"
    return plot.finish(
        "Survivors",
        population.key.label(),
        f"A falling curve for each recipe, from {start}. {summary}",
        [
            f"How {start} would die out if these death rates held all their lives.",
            summary,
            "Below: their deaths at each age from 5, where a rough table shows most.",
        ],
    )


def life_expectancy(population: Population) -> Plot:
    """Life expectancy by age, with its 95% interval and the other recipes' distance from it."""
    tables = {name: table for name, table in population.tables.items() if table["ex"].notna().any()}
    if not tables:
        raise NothingToPlot("There is no life expectancy. It needs a table that ends in an open age group.")
    first, reference = next(iter(tables.items()))
    ages, expected, errors = (column(reference, name) for name in ("age", "ex", "ex_se"))
    has_interval = bool(np.isfinite(errors).any())
    plot = new_plot()
    axes, *lower = plot.panels("Exact age", "Years left", *["Difference"] * (has_interval or len(tables) > 1))
    for position, (name, table) in enumerate(tables.items()):
        own_ages, own = column(table, "age"), column(table, "ex")
        axes.plot(own_ages, own, **line_style(position), label=legend_label(population.recipe_label(name)))
        shared, here, there = np.intersect1d(own_ages, ages, return_indices=True)
        for panel in lower:
            style = line_style(position) | {"linewidth": 1.2 if position else 0.8}
            panel.plot(shared, own[here] - expected[there], **style)
    if has_interval:
        margin = Z_95 * errors
        for panel, centre, label in ((axes, expected, "95% interval"), (lower[0], 0, None)):
            panel.fill_between(
                ages, centre - margin, centre + margin, color=BLUE, alpha=0.2, lw=0, label=label
            )
    axes.set_ylim(bottom=0)
    return plot.finish(
        "Life expectancy by age",
        population.key.label(),
        f"In the {first} table it is {expected[0]:.1f} years at age {ages[0]:.0f}.",
        [
            "The mean years left to those who reach each age.",
            f"Below, in years: each recipe less {first}." * (len(tables) > 1),
            f"The shaded 95% interval of {first}, enlarged below, allows for chance in the number of deaths, "
            "and not for errors in the counts or in what was estimated."
            if has_interval
            else "The table has no standard errors, so there is no interval.",
        ],
    )


def trend(population: Population) -> Plot:
    """Life expectancy over the years in the population's area, for every sex: at birth, or else at 65."""
    rows = yearly_expectations(population).dropna(subset="year")
    figure = "e0" if rows.dropna(subset="e0")["year"].nunique() > 1 else "e65"
    rows = rows.dropna(subset=figure)
    if rows["year"].nunique() < 2:
        raise NothingToPlot("A trend needs life expectancy for two years or more.")
    has_interval = figure == "e0" and bool(rows["e0_lower"].notna().any())
    plot = new_plot()
    (axes,) = plot.panels("Year", "Years")
    changes = []
    for position, (sex, of_sex) in enumerate(rows.groupby("sex")):
        years, values, colour = column(of_sex, "year"), column(of_sex, figure), SEX_COLOURS[str(sex)]
        style = line_style(position) | {"color": colour, "linewidth": 1.2, "marker": _MARKERS[str(sex)]}
        name = SEX_NAMES[str(sex)].capitalize()
        axes.plot(years, values, **style, markersize=3 if len(years) < 50 else 0, label=name)
        if has_interval:
            bounds = column(of_sex, "e0_lower"), column(of_sex, "e0_upper")
            axes.fill_between(years, *bounds, color=colour, alpha=0.2, linewidth=0)
        changes.append(f"{name}: {values[0]:.1f} in {years[0]:.0f} and {values[-1]:.1f} in {years[-1]:.0f}.")
    return plot.finish(
        f"Life expectancy at {'birth' if figure == 'e0' else '65'}",
        f"{population.key.label(sex=False, year=False)}, {rows['year'].min()}–{rows['year'].max()}",
        " ".join(changes),
        [
            "Each year’s recommended table:",
            f"here {', '.join(sorted(rows['recipe'].unique()))}.",
            "The shaded 95% intervals allow for chance and for what was estimated." * has_interval,
        ],
    )
