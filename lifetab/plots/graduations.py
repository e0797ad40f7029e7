"""Figures by which to judge a graduation: observed against graduated counts, and the ripple."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from lifetab.plots.canvas import AGE, INK, MUTED, NothingToPlot, Plot, dots, line_style, new_plot
from lifetab.plots.counts import UNITS, one_series
from lifetab.plots.lookup import choices
from lifetab.plots.population import Population, age_label, closed, column, middles, series_label
from lifetab.transforms import ripple as symptoms
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.diagnostics.heaping import TooFewAges
from lifetab.transforms.errors import LifetabError

LINES_A_FIGURE = 3


def _chosen(
    population: Population, measure: str | None, date: str | None, methods: Sequence[str] | None
) -> tuple[pd.DataFrame, list[str], str]:
    rows = closed(one_series(population.graduated, measure, date))
    if rows.empty or rows["graduated"].isna().all():
        raise NothingToPlot(f"There is no graduation of the {measure or 'counts'}.")
    measure, date = rows["measure"].iloc[0], rows["date"].iloc[0]
    built = population.methods[measure, date]
    methods = [methods] if isinstance(methods, str) else methods
    if absent := [name for name in methods or () if name not in built]:
        raise LifetabError(
            f"The graduation {absent[0]!r} is not built here; these are: {choices(built, absent[0])}. "
            "`lifetab run --graduation NAME` adds one."
        )
    subject = population.key.label() + f": {series_label(measure, date)}" * bool(date)
    return rows, list(methods or built), subject


def _style(population: Population, rows: pd.DataFrame, method: str) -> dict[str, Any]:
    """A method looks the same in every figure of one series."""
    return line_style(population.methods[rows["measure"].iloc[0], rows["date"].iloc[0]].index(method))


def _observed(population: Population, rows: pd.DataFrame) -> pd.DataFrame:
    """Where every method split the bands, only the reported counts still have the observed figures."""
    kept = rows[rows["observed"].notna()].drop_duplicates("age").sort_values("age")
    if len(kept) and kept["age_width"].sum() >= (rows["age"] + rows["age_width"]).max() - rows["age"].min():
        return kept
    counts = one_series(population.counts, rows["measure"].iloc[0], rows["date"].iloc[0])
    own = counts[counts["sex"] == population.key.sex]
    if own.empty:
        by_band = counts.groupby(["age", "age_width"], as_index=False)
        own = by_band.agg(value=("value", "sum"), sexes=("sex", "size")).query("sexes == 2")
    return closed(own).rename(columns={"value": "observed"})


def graduation(
    population: Population,
    measure: str | None = None,
    date: str | None = None,
    methods: Sequence[str] | None = None,
) -> Plot:
    """Observed and graduated counts by age. Without `methods`, the first three of the series."""
    rows, names, subject = _chosen(population, measure, date, methods)
    names = names if methods else names[:LINES_A_FIGURE]
    measure = rows["measure"].iloc[0]
    plot = new_plot()
    (axes,) = plot.panels(AGE, f"{UNITS[measure]} per year of age")
    observed = _observed(population, rows)
    ages, widths = column(observed, "age"), column(observed, "age_width")
    heights = column(observed, "observed") / widths
    is_grouped = bool((widths > 1).any())
    if is_grouped:
        axes.hlines(heights, ages - 0.5, ages + widths - 0.5, MUTED, linewidth=2, label="Observed")
    else:
        axes.plot(ages, heights, **dots() | {"linestyle": "-", "linewidth": 0.4}, label="Observed")
    for name in names:
        of_method = rows[rows["method"] == name]
        values = column(of_method, "graduated") / column(of_method, "age_width")
        axes.plot(middles(of_method), values, **_style(population, rows, name), label=name)
    axes.set_ylim(bottom=min(0, axes.dataLim.ymin))
    above = _scale_to_later_ages(axes, observed) if measure == "deaths" else ""
    return plot.finish(
        f"Observed and graduated {measure}",
        subject,
        f"The observed counts by age, and a line for each of {', '.join(names)}.",
        [
            "A good graduation runs between the peaks and troughs of misreporting, and keeps real",
            "differences between cohorts. A line stops where its method does not reach.",
            "A band of several years is drawn at its mean for one year." * is_grouped,
            above,
        ],
    )


def _scale_to_later_ages(axes: Axes, observed: pd.DataFrame) -> str:
    """Infant deaths can be twenty times those at any later age, and would flatten the rest."""
    ages, widths, counts = (column(observed, name) for name in ("age", "age_width", "observed"))
    later = [np.asarray(line.get_ydata())[np.asarray(line.get_xdata()) >= 5] for line in axes.lines]
    top = 1.12 * np.nanmax(np.concatenate([[0], (counts / widths)[ages >= 5], *later]))
    if not top or not (counts / widths > 1.3 * top).any():
        return ""
    axes.set_ylim(top=top)
    above = counts / widths > top
    axes.plot(ages[above], np.full(above.sum(), top), "^", color=INK, markersize=4, clip_on=False)
    listed = (f"{counts[i]:,.0f} at age {age_label(ages[i], widths[i])}" for i in np.flatnonzero(above))
    return f"Above the scale (▲): {', '.join(listed)}."


def ripple(
    population: Population,
    measure: str = "population",
    date: str | None = None,
    methods: Sequence[str] | None = None,
) -> Plot:
    """Saura's ripple: the ten-year wave that each graduation leaves, by final digit."""
    rows, names, subject = _chosen(population, measure, date, methods)
    waves = {}
    for name in names:
        of_method = rows[rows["method"] == name]
        ages, widths = of_method["age"].tolist(), of_method["age_width"].tolist()
        grid = AgeGrid((*ages, ages[-1] + widths[-1]), is_open=False)
        with suppress(TooFewAges):
            wave = symptoms.ripple(Counts(grid, column(of_method, "graduated")[None]))
            if np.isfinite(wave.value[0]):
                waves[name] = wave
    if not waves:
        raise NothingToPlot("The ripple needs twenty graduated single ages within 13–82.")
    plot = new_plot()
    (axes,) = plot.panels("Final digit of the age", "Above the ten-year mean, per 1,000")
    # Saura's order, from 3 round to 2, which keeps the crest at 0 in one piece.
    digits = np.arange(3, 13) % 10
    for name, wave in waves.items():
        per_mille = wave.excess[0, digits] * wave.value[0] / (np.ptp(wave.excess) or 1)
        axes.plot(range(10), per_mille, **_style(population, rows, name), label=name)
    axes.axhline(0, color=MUTED, linewidth=0.8)
    axes.set_xticks(range(10), [str(digit) for digit in digits])
    sizes = ", ".join(f"{name} {wave.value[0]:.0f}" for name, wave in waves.items())
    too_short = ", ".join(name for name in names if name not in waves)
    return plot.finish(
        f"The ripple left in the graduated {rows['measure'].iloc[0]}",
        subject,
        f"A line for each method over the ten digits. From crest to trough, per thousand: {sizes}.",
        [
            "The mean graduated count at each final digit, less its ten-year mean. A crest near the",
            "preferred digit is heaping that survived. Real differences between cohorts show here too.",
            f"Too few ages for {too_short}." if too_short else "",
        ],
    )
