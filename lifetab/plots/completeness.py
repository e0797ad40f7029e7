"""The diagnostic plots of the death distribution methods, for a population or a `lifetab.completeness`."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lifetab.api.completeness import CompletenessEstimates, fit_among
from lifetab.api.labelled.warning import label_text, series_name
from lifetab.plots.canvas import (
    AGE,
    BLUE,
    FONT_SIZE,
    MUTED,
    NothingToPlot,
    Plot,
    dots,
    line_style,
    new_plot,
    short_ticks,
)
from lifetab.plots.population import Population
from lifetab.transforms.arrays import Floats, Mask
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.estimation.age_trims import Trim
from lifetab.transforms.estimation.completeness import Completeness

METHOD_NAMES = {
    "ggb": "GGB",
    "seg": "SEG",
    "ggb_seg": "GGB-SEG",
    "brass": "Brass",
    "preston_coale": "Preston-Coale",
}
_COMPLETE: dict[str, Any] = {
    "color": MUTED,
    "linewidth": 0.9,
    "linestyle": (0, (4, 3)),
    "label": "If complete",
}
Estimated = CompletenessEstimates | Population


def growth_balance(result: Estimated, series: Any = None, trim: Trim | None = None) -> Plot:
    """GGB's or Brass's points by age, their line and residuals. `series` is a label or a number."""
    row, (fit,) = _row(result, series), _fits(result, ("ggb", "brass"), trim)
    assert fit.line is not None
    x, y, used = 1000 * fit.line.x[row], 1000 * fit.line.y[row], fit.used[row]
    shown = np.isfinite(x + y)
    if np.isnan(fit.completeness[row]):
        raise NothingToPlot("The growth balance has no line for this population.")
    start, slope, reach = 1000 * fit.line.intercept[row], fit.line.slope[row], np.array([0, x[shown].max()])
    plot = new_plot()
    entries = "Entries less growth" if fit.method == "ggb" else "Entries"
    main, below = plot.panels(
        "Registered deaths per 1,000 aged x and over", f"{entries}, per 1,000", "Residual"
    )
    _points(main, x, y, used, "")
    main.plot(reach, start + slope * reach, label="Fitted", **line_style(1))
    main.plot(reach, start + reach, **_COMPLETE)
    last = -np.inf
    for age, across, up in zip(fit.grid.ages[shown], x[shown], y[shown], strict=True):
        if across - last > reach[1] / 11:
            main.annotate(
                f"{age}+", (across, up), (-3, 4), textcoords="offset points", ha="right", size=FONT_SIZE - 0.5
            )
            last = across
    below.axhline(0, color=MUTED, linewidth=0.8)
    _points(below, x, y - start - slope * x, used, "_")
    below.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    short_ticks(below.xaxis)
    caption = [
        "Where the assumptions hold the points lie on a line, which is steeper the more deaths are missed.",
        "Young ages that stray suggest migration; old ones, misreported ages.",
    ]
    summary = _summary(fit, row)
    return plot.finish(
        "Growth balance", _subject(result, row, summary), f"The slope is {slope:.2f}.", caption
    )


def completeness_by_age(result: Estimated, series: Any = None, trim: Trim | None = None) -> Plot:
    """The ratios of SEG and GGB-SEG, or of Preston and Coale's method. `series` is a label or a number."""
    row, fits = _row(result, series), _fits(result, ("seg", "ggb_seg", "preston_coale"), trim)
    if not (fits := [fit for fit in fits if np.isfinite(fit.completeness[row])]):
        raise NothingToPlot("The extinct generations give no estimate for this population.")
    plot = new_plot()
    (axes,) = plot.panels(AGE, "Implied by deaths ÷ counted")
    for position, fit in enumerate(fits):
        assert fit.ratios is not None
        ages, ratios, used, style = fit.grid.ages + 2.5, fit.ratios[row], fit.used[row], line_style(position)
        axes.plot(ages, ratios, label=_summary(fit, row), **style)
        axes.plot(ages[used], ratios[used], **dots(style["color"], 5))
    axes.axhline(1, **_COMPLETE)
    caption = [
        "The population that the registered deaths imply, over that counted. Dots mark the ages averaged.",
        "The ratios should be level: a trend shows migration, misreported ages or unequal censuses.",
    ]
    alt = "; ".join(_summary(fit, row) for fit in fits) + "."
    return plot.finish("Completeness by age", _subject(result, row, "Extinct generations"), alt, caption)


def _points(axes: Axes, x: Floats, y: Floats, used: Mask, hidden: str) -> None:
    axes.plot(x[used], y[used], label=f"{hidden}Ages used", **dots(BLUE, 5))
    hollow = dots(MUTED, 4) | {"markerfacecolor": "white", "markeredgewidth": 0.8}
    axes.plot(x[~used], y[~used], label=f"{hidden}Left out", **hollow)


def _fits(result: Estimated, methods: tuple[str, ...], trim: Trim | None) -> list[Completeness]:
    fits = result.completeness_fits if isinstance(result, Population) else result.fits
    if not (present := [name for name in methods if any(fit.method == name for fit in fits)]):
        raise NothingToPlot(f"This figure needs an estimate by {' or '.join(methods)}.")
    return [fit_among(fits, name, trim) for name in present]


def _row(result: Estimated, series: Any) -> int:
    if isinstance(result, Population):
        return 0
    if not isinstance(result, CompletenessEstimates):
        raise LifetabError("Give the result of lifetab.completeness, or of plots.select.")
    names = [series_name(result.layout.series, row) for row in range(len(result.layout))]
    if series is None and len(names) == 1:
        return 0
    if label_text(series) in names:
        return names.index(label_text(series))
    if isinstance(series, int | np.integer) and 0 <= series < len(names):
        return int(series)
    raise LifetabError(
        f"Choose one of the {len(names)} series by number or label, such as series={names[0]!r}."
    )


def _summary(fit: Completeness, row: int) -> str:
    ages = f"{fit.first_group[row]}-{fit.last_group[row] + 4}"
    return f"{METHOD_NAMES[fit.method]}: {fit.completeness[row]:.0%} registered, from ages {ages}"


def _subject(result: Estimated, row: int, text: str) -> str:
    if isinstance(result, Population):
        return f"{result.key.label()}. {text}"
    return text if result.layout.series is None else f"{series_name(result.layout.series, row)}. {text}"
