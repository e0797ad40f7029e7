"""The registry of graduations."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lifetab.transforms.ages import Counts
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import flag_ages
from lifetab.transforms.graduation import (
    deheap,
    five_year,
    integral_fit,
    moving_average,
    pclm,
    saura_trials,
    splitting,
    whittaker,
)
from lifetab.transforms.graduation.base import Graduated, GraduationOptions


@dataclass(frozen=True)
class Method:
    function: Callable[..., Graduated]
    description: str
    takes_exposure: bool = False
    """It smooths deaths as rates, if it is given their exposure."""
    splits: bool = False
    """It accepts grouped ages and gives single ones."""
    splits_rates: bool = False
    """If it is given the exposure, it splits that first and then smooths the rates."""
    swings: bool = False
    """Its first and last decade can be far off, so life tables check them."""


METHODS = {
    "wittstein": Method(moving_average.WITTSTEIN, "Wittstein's 9-age formula"),
    "woolhouse": Method(moving_average.WOOLHOUSE, "Woolhouse's 15-age formula"),
    "karup": Method(moving_average.KARUP, "Karup's 19-age formula"),
    "higham": Method(moving_average.HIGHAM, "Higham's 17-age formula, as Saura's table applies it"),
    "saura": Method(
        integral_fit.saura, "Saura's polynomial that keeps each ten-year total", splits=True, swings=True
    ),
    "deheap": Method(deheap.deheap, "Estimates who misreports an age, and sends them back"),
    "finlaison": Method(moving_average.FINLAISON, "Finlaison's mean of five ages"),
    "higham_summation": Method(moving_average.HIGHAM_SUMMATION, "Higham's 17-age summation formula"),
    "spencer15": Method(moving_average.SPENCER15, "Spencer's 15-age formula"),
    "spencer21": Method(moving_average.SPENCER21, "Spencer's 21-age formula"),
    "wittstein10": Method(moving_average.WITTSTEIN10, "Wittstein's formula on a ten-year interval"),
    "woolhouse10": Method(moving_average.WOOLHOUSE10, "Woolhouse's formula on a ten-year interval"),
    "karup10": Method(moving_average.KARUP10, "Karup's formula on a ten-year interval"),
    "higham10": Method(moving_average.HIGHAM10, "Higham's summation formula on a ten-year interval"),
    "king": Method(five_year.king, "King's pivotal values, joined by osculatory curves", splits=True),
    "gini": Method(five_year.gini, "Gini's parabolas that keep each five-year total", splits=True),
    "cantelli": Method(
        five_year.cantelli, "A polynomial that keeps each five-year total", splits=True, swings=True
    ),
    "saura_3": Method(saura_trials.five_year_parabolas, "Parabolas through five-year means", splits=True),
    "saura_6": Method(saura_trials.decade_parabolas, "Parabolas through ten-year means", splits=True),
    "saura_digits": Method(saura_trials.digits, "The mean of ten polynomials, one for each final digit"),
    "saura_lines": Method(saura_trials.lines, "The same, after fitting a line to each decade", splits=True),
    "saura_means": Method(saura_trials.means, "One polynomial through the ten-year means", splits=True),
    "saura_bisector": Method(saura_trials.bisector, "Saura's bisectors of the decades' lines", splits=True),
    "sprague": Method(splitting.SPRAGUE, "Sprague's split of five-year groups", splits=True),
    "beers": Method(splitting.BEERS, "Beers's ordinary split of five-year groups", splits=True),
    "beers_modified": Method(splitting.BEERS_MODIFIED, "Beers's split that also smooths", splits=True),
    "monotone": Method(splitting.monotone, "A split of any bands that is never negative", splits=True),
    "pclm": Method(
        pclm.pclm, "A penalised composite link model of any bands", splits=True, splits_rates=True
    ),
    "united_nations": Method(five_year.united_nations, "The UN's smoother, then Sprague", splits=True),
    "arriaga": Method(five_year.arriaga, "Arriaga's smoother, then Sprague", splits=True),
    "whittaker": Method(
        whittaker.whittaker, "Whittaker-Henderson, with λ from the data", takes_exposure=True
    ),
}
DEFAULT_METHODS = ("wittstein", "woolhouse", "karup", "higham", "saura", "deheap")


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise LifetabError(f"There is no graduation {name!r}. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]


def graduate_counts(
    counts: Counts, method: str, options: GraduationOptions, exposure: Counts | None = None
) -> Graduated:
    """Graduate a stack. Raises TooFewAges where its bands do not suit the method.

    `exposure`, row for row, is read only by the methods marked `takes_exposure` or `splits_rates`.
    """
    chosen = find_method(method)
    result = chosen.function(counts, options, *[exposure] * (chosen.takes_exposure or chosen.splits_rates))
    grid, values = result.counts.grid, result.counts.values
    negative = flag_ages(
        "warning",
        "negative_graduation",
        values < 0,
        grid.ages,
        "The formula gives a negative count at {ages}. It is stored as it is, and no rate is made from it. "
        "monotone, pclm, whittaker and deheap are never negative.",
    )
    if options.ends == "observed":
        values = np.where(np.isnan(values), counts.on(grid), values)
    return replace(result, counts=Counts(grid, values), findings=result.findings + negative)
