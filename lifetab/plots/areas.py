"""Figures that compare areas: their life expectancy and its quality, and the heaping of their ages."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lifetab.plots.canvas import (
    BLUE,
    FONT_SIZE,
    MUTED,
    ORANGE,
    RULE,
    VERMILION,
    NothingToPlot,
    Plot,
    dots,
    new_plot,
    plain,
    short_ticks,
)
from lifetab.plots.population import column

_MOST_NAMED, _LETTERS = 60, 24
# Inches: of one area's row, and of a letter of its name.
_ROW, _LETTER = 0.165, 0.088
_QUALITIES = {
    "good": (BLUE, "o"),
    "fair": (ORANGE, "s"),
    "poor": (VERMILION, "X"),
    "not assessed": (MUTED, "D"),
}
# The upper ends of the United Nations' classes of Whipple's index.
_WHIPPLE_CLASSES = (105, 110, 125, 175)


def life_expectancy_by_area(rows: pd.DataFrame, subject: str = "") -> Plot:
    """`rows` has `place`, `quality`, and `e0` with its interval; or else `e65`."""
    figure, age = ("e0", "birth") if rows["e0"].notna().sum() > 1 else ("e65", "65")
    rows = _ranked(rows, figure, "life expectancy")
    plot, axes = _panel(rows["place"].tolist(), "Years")
    places, values, is_named = np.arange(len(rows)), column(rows, figure), len(rows) <= _MOST_NAMED
    for quality, (colour, marker) in _QUALITIES.items():
        if (own := (rows["quality"].fillna("not assessed") == quality).to_numpy()).any():
            style = dots(colour, 6 if is_named else 3) | {"marker": marker}
            axes.plot(values[own], places[own], **style, label=quality.capitalize())
            if figure == "e0":
                lower, upper = (column(rows, end)[own] for end in ("e0_lower", "e0_upper"))
                axes.hlines(places[own], lower, upper, colour, linewidth=1.2 if is_named else 0.4, alpha=0.6)
    caption = [
        "Each area’s recommended table; the mark gives its quality.",
        "Lines are 95% intervals, for chance and for what was estimated." * (figure == "e0"),
    ]
    return _finish(plot, f"Life expectancy at {age} by area", subject, rows, figure, caption)


def whipple_by_area(rows: pd.DataFrame, subject: str = "") -> Plot:
    """`rows` has `place` and `whipple`."""
    rows = _ranked(rows, "whipple", "Whipple’s index")
    plot, axes = _panel(rows["place"].tolist(), "Whipple’s index, ages 23–62")
    places, values = np.arange(len(rows)), column(rows, "whipple")
    axes.hlines(places, 100, values, BLUE, linewidth=0.8, alpha=0.6)
    axes.plot(values, places, **dots(BLUE, 6 if len(rows) <= _MOST_NAMED else 3))
    axes.axvline(100, color=MUTED, linewidth=0.8)
    axes.set_xlim(min(values.min(), 100) - 3, max(values.max() + 3, 112))
    for end in _WHIPPLE_CLASSES:
        axes.axvline(end, color=MUTED, linewidth=0.7, linestyle=(0, (2, 3)), zorder=1)
    axes.grid(False, axis="x")
    caption = [
        "100 is no preference for ages ending in 0 or 5. The dashes part the United Nations’ classes:",
        "highly accurate to 105, fairly accurate to 110, approximate to 125, rough to 175, then very rough.",
    ]
    return _finish(plot, "Age heaping by area", subject, rows, "whipple", caption)


def _ranked(rows: pd.DataFrame, figure: str, name: str) -> pd.DataFrame:
    if rows[figure].notna().sum() < 2:
        raise NothingToPlot(f"Fewer than two of these areas have {name}.")
    return rows.dropna(subset=figure).sort_values(figure, ascending=False, kind="stable")


def _panel(places: Sequence[str], unit: str) -> tuple[Plot, Axes]:
    plot, is_named = new_plot(), len(places) <= _MOST_NAMED
    (axes,) = plot.panels(unit, "" if is_named else "Areas, from the highest")
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    short_ticks(axes.xaxis)
    axes.tick_params("x", gridOn=True, grid_color=RULE, grid_linewidth=0.7)
    axes.set_xmargin(0.05)
    axes.set_ylim(len(places) - 0.4, -0.6)
    if is_named:
        text: dict[str, Any] = {"size": FONT_SIZE - 0.5, "parse_math": False, "usetex": False}
        axes.set_yticks(range(len(places)), [plain(place, _LETTERS) for place in places], **text)
    return plot, axes


def _finish(
    plot: Plot, title: str, subject: str, rows: pd.DataFrame, figure: str, caption: list[str]
) -> Plot:
    (top, highest), (bottom, lowest) = rows[["place", figure]].iloc[[0, -1]].to_numpy()
    alt = f"{len(rows):,} areas, from {highest:.1f} in {top} to {lowest:.1f} in {bottom}."
    if len(rows) > _MOST_NAMED:
        return plot.finish(title, subject, alt, [*caption, "The table names the areas."])
    letters = min(rows["place"].str.len().max(), _LETTERS)
    margin = max(_LETTER * letters - 0.4, 0)
    return plot.finish(title, subject, alt, caption, left=margin, panel=max(_ROW * len(rows), 1.1))
