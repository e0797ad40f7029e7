"""Single ages from grouped ones, by interpolating the cumulative count.

The open group stays as it is, and so does age 0 if it is given apart; a band 1-4 then gets the monotone
split under the five-year multipliers. `negative_splits` applies to Sprague's and both of Beers's, and to
Gini's, the UN's and Arriaga's methods. The splits agree with DemoTools to 1e-6.
"""

from dataclasses import dataclass

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats
from lifetab.transforms.diagnostics.heaping import TooFewAges
from lifetab.transforms.findings import Finding, flag_ages, flag_rows
from lifetab.transforms.graduation.base import Graduated, GraduationOptions, five_year_groups, placed


def bands_to_split(counts: Counts) -> Counts:
    """The closed bands but age 0, with single ages summed into five-year groups."""
    edges = counts.grid.edges[counts.grid.edges[:2] == (0, 1) :]
    kept = tuple(edge for edge in edges if edge % 5 == 0 or not {edge - 1, edge + 1} <= set(edges))
    if len(kept) < 4:
        raise TooFewAges("it needs three closed age groups above age 0")
    grid = AgeGrid(kept, is_open=False)
    return Counts(grid, counts.on(grid))


def split_result(counts: Counts, first_age: int, singles: Floats) -> Graduated:
    """The single ages among the other bands of `counts`, which stay as reported."""
    result = placed(counts, first_age, singles)
    outside = (result.grid.ages < first_age) | (result.grid.ages >= first_age + singles.shape[1])
    findings = flag_rows(
        "warning",
        "infancy_interpolated",
        np.full(len(counts), first_age == 0),
        "Age 0 is interpolated from a wider band, which understates infant deaths and disturbs the ages up "
        "to 14. Give it apart if you can.",
    )
    return Graduated(Counts(result.grid, np.where(outside, counts.on(result.grid), result.values)), findings)


def _spline_slopes(edges: Floats, cumulative: Floats) -> Floats:
    """Slopes of the cubic spline whose end pieces have the third derivative of the four nearest points."""
    size, widths = len(edges), np.diff(edges)
    chords = np.diff(cumulative, axis=1) / widths
    if size < 4:
        return np.asarray(np.gradient(cumulative, edges, axis=1))
    system, right = np.zeros((size, size)), np.empty_like(cumulative)
    for knot in range(1, size - 1):
        before, after = widths[knot - 1 : knot + 1]
        system[knot, knot - 1 : knot + 2] = after, 2 * (before + after), before
    right[:, 1:-1] = 3 * (widths[1:] * chords[:, :-1] + widths[:-1] * chords[:, 1:])
    third = np.diff(np.diff(chords, axis=1) / (edges[2:] - edges[:-2]), axis=1) / (edges[3:] - edges[:-3])
    system[0, :2] = system[-1, -2:] = 1
    right[:, [0, -1]] = (2 * chords)[:, [0, -1]] + third[:, [0, -1]] * widths[[0, -1]] ** 2
    return np.asarray(right @ np.linalg.inv(system).T)


def _hermite(edges: Floats, values: Floats, slopes: Floats) -> Floats:
    """The cubics with these values and slopes, at every whole age. SciPy's are slow to import."""
    ages = np.arange(edges[0], edges[-1])
    band = np.searchsorted(edges, ages, side="right") - 1
    width = np.diff(edges)[band]
    t, rise = (ages - edges[band]) / width, np.diff(values, axis=1)[:, band]
    leaving, arriving = width * slopes[:, band], width * slopes[:, band + 1]
    within = rise * t * t * (3 - 2 * t) + t * (1 - t) * (leaving * (1 - t) - arriving * t)
    return np.concatenate([values[:, band] + within, values[:, -1:]], axis=1)


def monotone_split(groups: Counts) -> Floats:
    """Differences of a spline through the cumulative count, kept rising by Hyman's limit on its slopes."""
    edges = np.array(groups.grid.edges, dtype=float)
    missing = np.isnan(groups.values).any(axis=1, keepdims=True)
    values = np.where(missing, 0, groups.values)
    cumulative = np.pad(values.cumsum(axis=1), ((0, 0), (1, 0)))
    chords = np.pad(values / np.diff(edges), ((0, 0), (1, 1)), mode="edge")
    slopes = _spline_slopes(edges, cumulative).clip(0, 3 * np.minimum(chords[:, :-1], chords[:, 1:]))
    curve = _hermite(edges, cumulative, slopes)
    # The curve never falls; only rounding can make a difference negative.
    return np.where(missing, np.nan, np.maximum(np.diff(curve, axis=1), 0))


def monotone(counts: Counts, options: GraduationOptions) -> Graduated:
    groups = bands_to_split(counts)
    return split_result(counts, groups.grid.edges[0], monotone_split(groups))


def without_negatives(
    first_age: int, singles: Floats, options: GraduationOptions
) -> tuple[Floats, list[Finding]]:
    """If asked to, give each five-year group that holds a negative count the monotone split of its total."""
    fives = singles.reshape(len(singles), -1, 5)
    totals = fives.sum(axis=2)
    # A total of zero can come out just below it. A truly negative one has no such split, and stays.
    mended = ((fives < 0).any(axis=2) & (totals > -1e-9 * np.abs(fives).sum(axis=2))).repeat(5, axis=1)
    if options.negative_splits == "keep" or not mended.any():
        return singles, []
    ages = np.arange(first_age, first_age + singles.shape[1] + 1)
    groups = Counts(AgeGrid(tuple(ages[::5].tolist()), is_open=False), np.maximum(totals, 0))
    message = "The formula gives negative counts among {ages}; those groups' totals get the monotone split."
    findings = flag_ages("info", "monotone_split_used", mended, ages[:-1], message)
    return np.where(mended, monotone_split(groups), singles), findings


@dataclass(frozen=True)
class Multipliers:
    """Ten-thousandths of five groups' counts, for each age of the first two groups and of a middle one."""

    first: tuple[tuple[int, ...], ...]
    middle: tuple[tuple[int, ...], ...]
    """Three ages; the other two mirror them, as the last groups mirror the first."""

    def split(self, groups: Floats) -> Floats:
        size = groups.shape[1]
        first, middle = np.array(self.first), np.array(self.middle)
        operator = np.zeros((5 * size, size))
        operator[:10, :5], operator[-10:, -5:] = first, first[::-1, ::-1]
        for group in range(2, size - 2):
            operator[5 * group : 5 * group + 5, group - 2 : group + 3] = np.r_[middle, middle[1::-1, ::-1]]
        return np.asarray(groups @ operator.T / 10_000)

    def among(self, counts: Counts, groups: Counts, options: GraduationOptions) -> Graduated:
        """Split the five-year `groups` of `counts`. A band 1-4 before them gets the monotone split."""
        first_age = groups.grid.edges[0]
        singles, findings = without_negatives(first_age, self.split(groups.values), options)
        if first_age == 5 and counts.grid.edges[:3] == (0, 1, 5):
            first_age, singles = 1, np.c_[monotone_split(bands_to_split(counts))[:, :4], singles]
        result = split_result(counts, first_age, singles)
        return Graduated(result.counts, result.findings + findings)

    def __call__(self, counts: Counts, options: GraduationOptions) -> Graduated:
        return self.among(counts, five_year_groups(counts, least=5), options)


# The published multipliers: Siegel and Swanson, The Methods and Materials of Demography, appendix C.
SPRAGUE = Multipliers(
    first=(
        (3616, -2768, 1488, -336, 0),
        (2640, -960, 400, -80, 0),
        (1840, 400, -320, 80, 0),
        (1200, 1360, -720, 160, 0),
        (704, 1968, -848, 176, 0),
        (336, 2272, -752, 144, 0),
        (80, 2320, -480, 80, 0),
        (-80, 2160, -80, 0, 0),
        (-160, 1840, 400, -80, 0),
        (-176, 1408, 912, -144, 0),
    ),
    middle=((-128, 848, 1504, -240, 16), (-16, 144, 2224, -416, 64), (64, -336, 2544, -336, 64)),
)
BEERS = Multipliers(
    first=(
        (3333, -1636, -210, 796, -283),
        (2595, -780, 130, 100, -45),
        (1924, 64, 184, -256, 84),
        (1329, 844, 54, -356, 129),
        (819, 1508, -158, -284, 115),
        (404, 2000, -344, -128, 68),
        (93, 2268, -402, 28, 13),
        (-108, 2272, -248, 112, -28),
        (-198, 1992, 172, 72, -38),
        (-191, 1468, 822, -84, -15),
    ),
    middle=((-117, 804, 1570, -284, 27), (-20, 160, 2200, -400, 60), (50, -280, 2460, -280, 50)),
)
BEERS_MODIFIED = Multipliers(
    first=(
        (3332, -1938, 702, -118, 22),
        (2569, -753, 205, -27, 6),
        (1903, 216, -146, 32, -5),
        (1334, 969, -351, 59, -11),
        (862, 1506, -410, 54, -12),
        (486, 1831, -329, 21, -9),
        (203, 1955, -123, -31, -4),
        (8, 1893, 193, -97, 3),
        (-108, 1677, 577, -153, 7),
        (-159, 1354, 972, -170, 3),
    ),
    middle=((-160, 973, 1321, -121, -13), (-129, 590, 1564, 18, -43), (-85, 260, 1650, 260, -85)),
)
