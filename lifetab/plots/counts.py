"""Figures of the counts as reported: the age pyramid and digit preference."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.ticker import MaxNLocator

from lifetab.plots.canvas import (
    AGE,
    INK,
    RULE,
    SEX_COLOURS,
    NothingToPlot,
    Plot,
    line_style,
    new_plot,
    short_ticks,
    whole_ticks,
)
from lifetab.plots.population import MEASURES, SEX_NAMES, Population, closed, column, series_label

UNITS = {"population": "People", "exposure": "Person-years", "deaths": "Deaths"}
_HATCHES = ("", "/////", "....")


def one_series(rows: pd.DataFrame, measure: str | None, date: str | None) -> pd.DataFrame:
    """The rows of the first series that matches, a population before deaths and by date."""
    for name in [measure] if measure else MEASURES:
        found = rows.loc[rows["measure"].eq(name) & rows["date"].str.startswith(str(date or ""))]
        if len(found):
            return found.loc[found["date"].eq(found["date"].min())]
    return rows.iloc[:0]


def pyramid_counts(
    population: Population, measure: str | None = None, date: str | None = None
) -> pd.DataFrame:
    """Males and females if the series has both, and else the population's own sex."""
    counts = population.counts
    own = one_series(counts[counts["sex"] == population.key.sex], measure, date)
    if len(own):
        measure, date = own["measure"].iloc[0], own["date"].iloc[0]
    pair = one_series(counts[counts["sex"] != "total"], measure, date)
    return pair if pair["sex"].nunique() == 2 else own


def pyramid(population: Population, measure: str | None = None, date: str | None = None) -> Plot:
    """The reported counts by age and sex, with the ages that end in 0 or 5 picked out."""
    counts = pyramid_counts(population, measure, date)
    bands = closed(counts)
    if bands.empty:
        raise NothingToPlot(f"There are no {measure or 'reported'} counts by age for this sex and year.")
    measure, date = bands["measure"].iloc[0], bands["date"].iloc[0]
    plot = new_plot()
    (axes,) = plot.panels(f"{UNITS[measure]} per year of age", AGE)
    sexes = [sex for sex in ("male", "female", "total") if (bands["sex"] == sex).any()]
    reach, has_round_ages = 0.0, False
    for sex, side in zip(sexes, (-1, 1)[-len(sexes) :], strict=True):
        of_sex = bands[bands["sex"] == sex]
        has_round_ages |= _draw_side(axes, of_sex, sex, side)
        reach = max(reach, float((of_sex["value"] / of_sex["age_width"]).max()))
    reach = 1.04 * reach or 1
    axes.set_xlim(-reach * (len(sexes) - 1), reach)
    axes.set_ymargin(0)
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    short_ticks(axes.xaxis, signed=False)
    axes.tick_params("x", gridOn=True, grid_color=RULE, grid_linewidth=0.7)
    whole_ticks(axes.yaxis, 12)
    subject = population.key.label(sex=len(sexes) == 1) + f": {series_label(measure, date)}" * bool(date)
    return plot.finish(
        "Age pyramid" if measure == "population" else f"{UNITS[measure]} by age",
        subject,
        f"Horizontal bars by age for {' and '.join(SEX_NAMES[sex] for sex in sexes)}.",
        [
            "Counts as reported.",
            "Ages that end in 0 or 5 are dark: where they stand out, people rounded their age. "
            "In estimates between censuses the spikes move up with the cohorts."
            if has_round_ages
            else "A band of several years is drawn at its mean for one year.",
            _left_out(counts),
        ],
    )


def _draw_side(axes: Axes, bands: pd.DataFrame, sex: str, side: int) -> bool:
    ages, widths = column(bands, "age"), column(bands, "age_width")
    lengths, edges = side * column(bands, "value") / widths, np.append(ages, ages[-1] + widths[-1]) - 0.5
    colour, is_round = SEX_COLOURS[sex], (ages % 5 == 0) & (widths == 1) & (ages > 0)
    label = SEX_NAMES[sex].capitalize()
    axes.stairs(lengths, edges, orientation="horizontal", fill=True, color=to_rgba(colour, 0.42), label=label)
    if is_round.any():
        axes.stairs(lengths * is_round, edges, orientation="horizontal", fill=True, color=colour)
    return bool(is_round.any())


def _left_out(counts: pd.DataFrame) -> str:
    unknown = counts["age"].isna()
    groups = {"in the open age group": ~unknown & counts["age_width"].isna(), "of unknown age": unknown}
    parts = [f"{n:,.0f} {name}" for name, rows in groups.items() if (n := counts["value"][rows].sum()) >= 1]
    return f"Not drawn: {' and '.join(parts)}." if parts else ""


def digit_preference(population: Population) -> Plot:
    """How much more or less the ages with each final digit hold than the ages around them."""
    digits = population.digits
    if digits.empty:
        raise NothingToPlot("Digit preference was not measured. It needs counts at single years of age.")
    plot = new_plot()
    (axes,) = plot.panels("Final digit of the age", "Excess over nearby ages, %")
    series = digits.groupby(["measure", "date"], sort=False)
    width, peaks = 0.8 / len(series), []
    for position, ((measure, date), rows) in enumerate(series):
        excess, name = 100 * (column(rows, "excess") - 1), series_label(str(measure), str(date))
        axes.bar(
            column(rows, "digit") - 0.4 + width * (position + 0.5),
            excess,
            width,
            color=line_style(position)["color"],
            hatch=_HATCHES[position % len(_HATCHES)],
            edgecolor="white",
            linewidth=0,
            label=name[0].upper() + name[1:],
        )
        peaks.append(f"{rows['digit'].iloc[excess.argmax()]} in the {name} ({excess.max():+.0f}%)")
    axes.axhline(0, color=INK, linewidth=0.8)
    axes.set_xticks(range(10))
    # On a scale of its own, the noise of clean counts would look like heaping.
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, -12), max(high, 12))
    return plot.finish(
        "Digit preference",
        population.key.label(),
        f"Bars for the digits 0 to 9. The highest is {' and '.join(peaks)}.",
        [
            "The count at ages ending in each digit, against the mean of the five ages centred on them,",
            "within ages 23–62. Without preference every bar is near zero.",
        ],
    )
