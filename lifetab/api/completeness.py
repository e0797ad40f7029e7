"""`lifetab.completeness`."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetab.api.labelled import Layout, checked, numbers, warn, warn_of
from lifetab.api.labelled.dated import census_dates, read_beside, read_census, read_years, split_years
from lifetab.api.labelled.figures import optional_figures
from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.estimation import completeness as methods
from lifetab.transforms.estimation.age_trims import Trim, usual_trims
from lifetab.transforms.estimation.completeness import Balance, Completeness
from lifetab.transforms.findings import flag_rows

TWO_CENSUSES, ONE_CENSUS = ("ggb", "seg", "ggb_seg"), ("brass", "preston_coale")
# Half as many deaths again as the censuses allow are more often a mistake of units than of registration.
_TOO_COMPLETE = 1.5


@dataclass(frozen=True)
class CompletenessEstimates:
    estimates: pd.DataFrame
    """One row for each series, method and run of ages."""
    fits: list[Completeness] = field(repr=False)
    layout: Layout = field(repr=False)

    def fit(self, method: str, trim: Trim | None = None) -> Completeness:
        """The fit on the ages `trim`; by default the method's first, which is the automatic one if any is."""
        return fit_among(self.fits, method, trim)

    def points(self, method: str, trim: Trim | None = None) -> pd.DataFrame:
        """By age: the growth balance's `x` and `y`, the extinct generations' `ratio`, and if `used`."""
        fit = self.fit(method, trim)
        columns = {} if fit.line is None else {"x": fit.line.x, "y": fit.line.y}
        columns |= {} if fit.ratios is None else {"ratio": fit.ratios}
        return self.layout.frame({**columns, "used": fit.used})


def fit_among(fits: list[Completeness], method: str, trim: Trim | None) -> Completeness:
    for fit in fits:
        ends = np.column_stack([fit.first_group, fit.last_group])
        if fit.method == method and (trim is None or (ends == _trim(trim)).all()):
            return fit
    ages = "" if trim is None else f" on the groups {trim}"
    raise LifetabError(f"There is no {method} estimate{ages}. Ask lifetab.completeness for it first.")


@checked
def completeness(
    deaths: Any,
    first: Any,
    second: Any = None,
    dates: Any = None,
    *,
    migrants: Any = None,
    summed: bool = False,
    method: str | None = None,
    trim: Any = None,
    open_ex: Any = None,
    ages: ArrayLike | None = None,
) -> CompletenessEstimates:
    """The share of adult deaths that were registered, from two censuses and their `dates`, or from one.

    `deaths` and net `migrants` are those of an average year between the censuses; or of the whole interval
    if `summed`; or labelled by calendar year. Every method that applies is run, on ages chosen automatically
    and on the usual ones, unless `method` or `trim` names one: (15, 55) is the groups 15-19 to 55-59.
    """
    layout, opening = read_census("first", first, ages)
    if second is None:
        if summed or dates is not None or migrants is not None:
            raise LifetabError(
                "dates, migrants and summed need a second census. With one, give a year's deaths."
            )
        balance = Balance.at_census(opening, _yearly_mean(layout, "deaths", deaths, ages, None, False))
    else:
        span = census_dates(dates)
        balance = Balance.between(
            opening,
            read_beside(layout, "second", second, ages),
            np.full(len(layout), span[1] - span[0]),
            _yearly_mean(layout, "deaths", deaths, ages, span, summed),
            None if migrants is None else _yearly_mean(layout, "migrants", migrants, ages, span, summed),
        )
    names = ONE_CENSUS if second is None else TWO_CENSUSES
    if method not in (None, *names):
        raise LifetabError(
            f"With {'one census' if second is None else 'two'} the methods are {', '.join(names)}."
        )
    expectation = optional_figures(layout, "open_ex", open_ex)
    if expectation is not None and not ((expectation > 0) & (expectation < 100)).all():
        raise LifetabError("open_ex must be the open group's expectation of life, in years.")
    trims = [None, *usual_trims(balance.grid)] if trim is None else [_trim(trim)]
    runs = [(name, own) for name in ([method] if method else names) for own in trims]
    fits = [_estimate(name, balance, own, expectation) for name, own in runs]
    _warn_of(fits, layout)
    frame = pd.concat(_rows(fit, own is None) for fit, (_, own) in zip(fits, runs, strict=True)).sort_index(
        kind="stable"
    )
    frame = layout.with_labels(frame, frame.index.to_numpy()).reset_index(
        names="series", drop=not layout.leading
    )
    return CompletenessEstimates(frame, fits, replace(layout, grid=balance.grid))


def _trim(given: Any) -> Trim:
    ages = numbers("trim", given)
    if ages.shape != (2,) or not all(age.is_integer() for age in ages):
        raise LifetabError("trim must be the first ages of the first and last groups, such as (15, 55).")
    return int(ages[0]), int(ages[1])


def _yearly_mean(
    layout: Layout, name: str, given: Any, ages: Any, span: tuple[float, float] | None, summed: bool
) -> Counts:
    signed = name == "migrants"
    if summed or not (parts := split_years(name, given)):
        counts = read_beside(layout, name, given, ages, signed)
        return Counts(counts.grid, counts.values / (span[1] - span[0])) if span and summed else counts
    grid, yearly = read_years(layout, name, parts, ages, signed)
    years = np.array(list(parts))
    inside = np.ones(len(years)) if span is None else np.diff(np.clip([years, years + 1], *span), axis=0)[0]
    if not inside.sum() > 0:
        raise LifetabError(f"No year of {name} lies between the censuses. Check the dates and their order.")
    if span and inside.sum() < span[1] - span[0] - 1:
        warn("years_missing", f"{name} covers only part of the interval; its years stand for all of it.")
    return Counts(grid, np.average(yearly, axis=1, weights=inside))


def _estimate(method: str, balance: Balance, trim: Trim | None, open_ex: Floats | None) -> Completeness:
    if method in ("ggb", "brass"):
        return (methods.ggb if method == "ggb" else methods.brass)(balance, trim)
    by_generations = {"seg": methods.seg, "ggb_seg": methods.ggb_seg}.get(method, methods.preston_coale)
    return by_generations(balance, trim, open_ex)


def _warn_of(fits: list[Completeness], layout: Layout) -> None:
    failures = {fit.method: fit.findings for fit in fits if fit.findings}
    too_complete = flag_rows(
        "warning",
        "more_than_complete",
        np.fmin.reduce([fit.completeness for fit in fits]) > _TOO_COMPLETE,
        "There are far more deaths than the censuses allow. If they are a sum over years, say summed=True.",
    )
    warn_of([*(found[0] for found in failures.values()), *too_complete], layout.series)


def _rows(fit: Completeness, automatic: bool) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "method": fit.method,
            "first_group": fit.first_group,
            "last_group": fit.last_group,
            "automatic": automatic,
            "completeness": fit.completeness,
            "rate_factor": fit.rate_factor,
            "coverage_ratio": np.nan if fit.coverage_ratio is None else fit.coverage_ratio,
        }
    )
