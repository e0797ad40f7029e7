"""Take digit preference out of single-age counts, and leave real cohorts in.

A series that fails the test of digits gets a model of its misreporting, and the people are sent back to
the ages they came from.

The model (`misreporting`) has four parts, all estimated from the series:

- True counts: on the log scale, a smooth trend plus cohort shocks with heavy tails.
- Who misreports: a share that changes smoothly with age, and may start or stop abruptly once.
- Which age they give: a nearby one, by its distance and the pull of its digit. The range can widen with age.
- Departures: the pattern of digits drifts with age, and single ages have quirks. Both are taken out.

A sharp real slump of 25% comes back about a sixth too shallow when 45% of people misreport.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import scipy

from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats, Ints, Mask, sum_above
from lifetab.transforms.diagnostics.heaping import TooFewAges
from lifetab.transforms.findings import flag_ages, flag_rows
from lifetab.transforms.graduation.base import Graduated, GraduationOptions, adult_run
from lifetab.transforms.graduation.digit_screen import may_be_heaped
from lifetab.transforms.graduation.digit_test import LEAST_AGES, digit_effects
from lifetab.transforms.graduation.misreporting import basis_of
from lifetab.transforms.graduation.misreporting_fit import Fit, fit_misreporting

ROWS_SCREENED_AT_ONCE, ROWS_AT_ONCE = 200, 4
"""More rows, or more rows' covariance matrices, would not fit the processor's cache."""
SURE_COUNT = 100
"""Zeros next to five ages that hold so many are no chance: the series does not cover their ages."""


def _uncovered(values: Floats) -> Ints:
    """For each row, how many ages at its start lie outside the series, as children do for a pension fund."""
    zeros = (values > 0).argmax(axis=1)
    beside = np.take_along_axis(
        values, np.minimum(zeros[:, None] + np.arange(5), values.shape[1] - 1), axis=1
    )
    return np.asarray(zeros * (beside.sum(axis=1) >= SURE_COUNT))


def _suspects(values: Floats, rows: Ints, ages: Ints) -> Iterator[tuple[Ints, slice]]:
    """Those of `rows` that may be heaped, a few at a time, and the ages that they all cover."""
    size = values.shape[1]
    firsts, stops = _uncovered(values[rows]), size - _uncovered(values[rows, ::-1])
    spans = firsts * (size + 1) + stops
    for code in np.unique(spans[stops - firsts >= LEAST_AGES]).tolist():
        span = slice(*divmod(code, size + 1))
        for block in _in_parts(rows[spans == code], ROWS_SCREENED_AT_ONCE):
            suspected = block[may_be_heaped(values[block, span], int(ages[span.start]))]
            yield from ((few, span) for few in _in_parts(suspected, ROWS_AT_ONCE))


def _in_parts(rows: Ints, size: int) -> Iterator[Ints]:
    return (rows[start : start + size] for start in range(0, len(rows), size))


def _with_total(fit: Fit, reported: Floats) -> Floats:
    """Restore the total, mostly at the ages that are misreported. Nobody is put above the oldest reported."""
    estimate = fit.true * (sum_above(reported) > 0)
    lacking = (reported.sum() - estimate.sum()) / max(fit.share @ estimate, 1e-9)
    estimate = estimate * np.exp(np.clip(lacking, -1, 1) * fit.share)
    return np.asarray(estimate * reported.sum() / estimate.sum())


@lru_cache(maxsize=4096)
def _sent_back(first_age: int, counts: bytes, logs: bytes, scales: bytes) -> tuple[Floats, Mask]:
    """Remembered, since one series serves two years and several steps, and its fit is the dearest part."""
    reported, effects, variances = (np.frombuffer(part).copy() for part in (counts, logs, scales))
    fit = fit_misreporting(basis_of(first_age, len(reported)), reported, effects, variances)
    return _with_total(fit, reported), fit.spared


def _moves_too_far(reported: Floats, estimate: Floats) -> Mask:
    """For each row: more people cross some age than were reported within five years of it."""
    nearby = scipy.ndimage.convolve1d(reported, np.ones(10), axis=1, mode="constant")
    crossing = np.abs(np.cumsum(estimate - reported, axis=1))
    return np.asarray((crossing > nearby + 0.01 * reported.sum(axis=1, keepdims=True)).any(axis=1))


def deheap(counts: Counts, options: GraduationOptions) -> Graduated:
    """Age 0, wider bands, the open group and series with no clear preference stay as reported."""
    run = adult_run(counts)
    if run.stop - run.start < LEAST_AGES:
        raise TooFewAges(f"it needs {LEAST_AGES} consecutive single ages above age 0")
    ages, values = counts.grid.ages[run], counts.values.astype(float)
    usable = (values[:, run] >= 0).all(axis=1)
    largest = values[:, run].max(axis=1, keepdims=True)
    # Shares of a population are no counts; read as counts, all their heaping would pass for chance.
    unit = np.where((largest > 0) & (largest < 1), largest / 10_000, 1)
    reported = values[:, run] / unit
    estimate, spared = reported.copy(), np.zeros(reported.shape, dtype=bool)
    heaped = np.zeros(len(counts), dtype=bool)
    for rows, span in _suspects(reported, np.flatnonzero(usable), ages):
        first_age = int(ages[span.start])
        test = digit_effects(reported[rows, span], first_age)
        heaped[rows] = test.heaped
        for place in np.flatnonzero(test.heaped):
            row = rows[place]
            given = (part.tobytes() for part in (reported[row, span], test.logs[place], test.scales[place]))
            estimate[row, span], spared[row, span] = _sent_back(first_age, *given)
    misfit = heaped.copy()
    misfit[heaped] = _moves_too_far(reported[heaped], estimate[heaped])
    changed = heaped & ~misfit
    values[changed, run] = (estimate * unit)[changed]
    values[~usable] = np.nan
    findings = [
        *flag_rows(
            "info",
            "no_heaping_found",
            usable & ~heaped,
            "No digit preference stands out from chance and real cohorts; deheap leaves the counts as given.",
        ),
        *flag_rows(
            "warning",
            "not_deheaped",
            ~usable,
            "A single age has a missing or negative count, so deheap gives no result.",
        ),
        *flag_rows(
            "warning",
            "heaping_not_removed",
            misfit,
            "Some digits are preferred, but errors of a few years do not explain the counts, so deheap "
            "leaves them as given. Look for missing or mistyped ages, or use a smoother such as karup10.",
        ),
        *flag_ages(
            "info",
            "heaping_breaks_off",
            spared & changed[:, None],
            ages,
            "There is far less heaping at {ages} than next to them, as if they came from another source.",
        ),
    ]
    return Graduated(Counts(counts.grid, values), findings)
