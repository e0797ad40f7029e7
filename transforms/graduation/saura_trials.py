"""The methods that Saura tried against the ten-year ripple before his integral fit.

He describes them in words only; these are our readings. They use the groups of the integral fit (ages
3-82), and those with one polynomial leave out the outer decades.

- Parabolas: one through the means of each three groups, of five or ten years. The pieces do not join.
- Digits: the mean of ten polynomials, each through the ages of one final digit.
- Lines: the same, after fitting each decade a line that keeps both its five-year totals.
- Means: one polynomial through the decade means.
- Bisector: the same, through the lines midway between chords, which do not depend on the scale of the axes.
"""

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats
from lifetab.transforms.diagnostics.heaping import TooFewAges
from lifetab.transforms.graduation.base import Graduated, GraduationOptions, placed
from lifetab.transforms.graduation.integral_fit import group_edges

WITHIN_DECADE = np.arange(10) - 4.5


def _means(counts: Counts, options: GraduationOptions, width: int, span: int) -> tuple[int, Floats]:
    """The first age, and the mean count in each `width` years of three or more groups of `span` years."""
    first_age = max(options.saura_first_age, 1)
    edges = group_edges(counts.grid, first_age, span, options.saura_groups * 10 // span)
    parts = tuple(range(edges[0], edges[0] + (edges[-1] - edges[0]) // span * span + 1, width))
    if parts[-1] - parts[0] < 3 * span or not set(parts) <= set(counts.grid.edges):
        bands = "single ages" if width == 1 else f"{width}-year groups"
        raise TooFewAges(f"it needs {3 * span} years of {bands} from age {first_age} on")
    return parts[0], counts.on(AgeGrid(parts, is_open=False)) / width


def _through(values: Floats, first: float, step: int, at: Floats) -> Floats:
    """The polynomial through `values` at first, first + step, …, evaluated `at` (Lagrange's form)."""
    nodes = first + step * np.arange(values.shape[1])
    others = [np.delete(nodes, k)[:, None] for k in range(len(nodes))]
    basis = [((at - rest) / (node - rest)).prod(axis=0) for node, rest in zip(nodes, others, strict=True)]
    return np.asarray(values @ np.array(basis))


def _parabolas(counts: Counts, options: GraduationOptions, width: int) -> Graduated:
    """One parabola for each three groups; groups left over take the parabola of the last three."""
    first_age, heights = _means(counts, options, width, width)
    groups = heights.shape[1]
    pieces = []
    for group in range(groups):
        start = min(group - group % 3, groups - 3)
        at = (group - start) * width + np.arange(width, dtype=float)
        pieces.append(_through(heights[:, start : start + 3], (width - 1) / 2, width, at))
    return Graduated(placed(counts, first_age, np.hstack(pieces)))


def five_year_parabolas(counts: Counts, options: GraduationOptions) -> Graduated:
    return _parabolas(counts, options, 5)


def decade_parabolas(counts: Counts, options: GraduationOptions) -> Graduated:
    return _parabolas(counts, options, 10)


def _inner_ages(decades: int) -> Floats:
    """Years after the first age, in all decades but the outer two, where no polynomial is extrapolated."""
    return np.arange(10.0, 10 * decades - 10)


def _mean_of_ten(counts: Counts, first_age: int, singles: Floats) -> Graduated:
    at = _inner_ages(singles.shape[1] // 10)
    curves = [_through(singles[:, digit::10], digit, 10, at) for digit in range(10)]
    return Graduated(placed(counts, first_age + 10, np.mean(curves, axis=0)))


def _through_centres(counts: Counts, first_age: int, heights: Floats) -> Graduated:
    return Graduated(
        placed(counts, first_age + 10, _through(heights, 4.5, 10, _inner_ages(heights.shape[1])))
    )


def _decade_lines(counts: Counts, options: GraduationOptions) -> tuple[int, Floats, Floats]:
    """The first age, and the mean and slope of the line that keeps both five-year totals of a decade."""
    first_age, halves = _means(counts, options, 5, 10)
    return first_age, (halves[:, ::2] + halves[:, 1::2]) / 2, (halves[:, 1::2] - halves[:, ::2]) / 5


def digits(counts: Counts, options: GraduationOptions) -> Graduated:
    return _mean_of_ten(counts, *_means(counts, options, 1, 10))


def lines(counts: Counts, options: GraduationOptions) -> Graduated:
    first_age, heights, slopes = _decade_lines(counts, options)
    singles = heights[..., None] + slopes[..., None] * WITHIN_DECADE
    return _mean_of_ten(counts, first_age, singles.reshape(len(counts), -1))


def means(counts: Counts, options: GraduationOptions) -> Graduated:
    return _through_centres(counts, *_means(counts, options, 10, 10))


def bisector(counts: Counts, options: GraduationOptions) -> Graduated:
    """Chords join equal digits on the lines of neighbouring decades.

    The line midway between the chords at ±t from the centres misses both decades' means by
    −t²/10 times the change of slope. Each centre gets the mean over t and over both neighbours.
    """
    first_age, heights, slopes = _decade_lines(counts, options)
    misses = -np.mean(WITHIN_DECADE**2) / 10 * np.diff(slopes, axis=1)
    misses = np.pad(misses, ((0, 0), (1, 1)), mode="edge")
    return _through_centres(counts, first_age, heights + (misses[:, :-1] + misses[:, 1:]) / 2)
