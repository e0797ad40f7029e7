"""Saura's integral fit: the polynomial whose integral over each age group is that group's count."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Ints, Mask
from lifetab.transforms.diagnostics.heaping import TooFewAges
from lifetab.transforms.findings import flag_rows
from lifetab.transforms.graduation.base import Graduated, GraduationOptions, placed


@dataclass(frozen=True)
class Piece:
    """One polynomial in t = age − `age_from` for each of some rows, lowest power first."""

    rows: Ints
    age_from: int
    age_below: int
    coefficients: Floats


@dataclass(frozen=True)
class IntegralFit(Graduated):
    pieces: list[Piece] = field(default_factory=list)


@cache
def fit_operators(edges: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Matrices that take group counts to single-age counts, and to the polynomial's coefficients.

    The cumulative count is interpolated at the edges, in Chebyshev's basis, and differentiated.
    """
    groups = len(edges) - 1
    t = np.array(edges, dtype=float) - edges[0]
    singles, coefficients = np.empty((groups, int(t[-1]))), np.zeros((groups, groups))
    for group in range(groups):
        cumulative = Chebyshev.fit(t, (np.arange(groups + 1) > group).astype(float), groups)
        singles[group] = np.diff(cumulative(np.arange(t[-1] + 1)))
        powers = cumulative.deriv().convert(kind=Polynomial).coef
        coefficients[group, : len(powers)] = powers
    return singles, coefficients


def group_edges(grid: AgeGrid, first_age: int, width: int, most: int) -> tuple[int, ...]:
    """Up to `most` groups of `width` years. Grouped data with no more bands than that keep their own."""
    edges = [edge for edge in grid.edges if edge >= first_age]
    if 2 < len(edges) <= most + 1 and min(np.diff(edges)) > 1:
        return tuple(edges)
    # Groups that start a whole width after `first_age` keep the round ages away from their edges.
    for start in sorted(
        edges, key=lambda edge: (grid.is_single.sum() > 5 and (edge - first_age) % width > 0, edge)
    ):
        groups = next((n for n in range(most) if start + (n + 1) * width not in edges), most)
        if groups >= 2:
            return tuple(range(start, start + groups * width + 1, width))
    raise TooFewAges(f"it needs two closed groups of {width} years from age {first_age} on")


def integral_fit(counts: Counts, edges: tuple[int, ...]) -> IntegralFit:
    """Fit the groups between `edges`. A fit that goes negative is split into pieces that do not."""
    totals = counts.on(AgeGrid(edges, is_open=False))
    singles = np.empty((len(counts), edges[-1] - edges[0]))
    cuts = np.zeros((len(counts), len(edges)), dtype=bool)
    pieces = []
    for rows, low, high in _spans(totals, edges, np.arange(len(counts)), 0, len(edges) - 1):
        to_singles, to_coefficients = fit_operators(edges[low : high + 1])
        singles[rows, edges[low] - edges[0] : edges[high] - edges[0]] = totals[rows, low:high] @ to_singles
        cuts[rows, low] = low > 0
        pieces.append(Piece(rows, edges[low], edges[high], totals[rows, low:high] @ to_coefficients))
    findings = flag_rows(
        "warning",
        "integral_fit_split",
        cuts.any(axis=1),
        lambda row: (
            f"One polynomial over ages {edges[0]}-{edges[-1] - 1} gives negative counts, so a new one "
            f"starts at {', '.join(map(str, np.array(edges)[cuts[row]]))}. The curve can jump there."
        ),
        np.array(edges)[cuts.argmax(axis=1)],
    )
    return IntegralFit(placed(counts, edges[0], singles), findings, pieces)


def _spans(
    totals: Floats, edges: tuple[int, ...], rows: Ints, low: int, high: int
) -> Iterator[tuple[Ints, int, int]]:
    """Cover groups low…high with few spans whose fits are nowhere negative. One group always is."""

    def possible(start: int, stop: int) -> Mask:
        singles = totals[rows, start:stop] @ fit_operators(edges[start : stop + 1])[0]
        return np.asarray(~(singles < 0).any(axis=1) | (stop - start == 1))

    middle = (low + high) // 2
    for cut in [high, *sorted(range(low + 1, high), key=lambda cut: abs(cut - middle))]:
        spans = [(start, stop) for start, stop in ((low, cut), (cut, high)) if start < stop]
        fits = np.all([possible(*span) for span in spans], axis=0)
        if fits.any():
            yield from ((rows[fits], *span) for span in spans)
        rows = rows[~fits]
        if not len(rows):
            return
    yield from _spans(totals, edges, rows, low, middle)
    yield from _spans(totals, edges, rows, middle, high)


def saura(counts: Counts, options: GraduationOptions) -> IntegralFit:
    edges = group_edges(counts.grid, options.saura_first_age, options.saura_group_width, options.saura_groups)
    return integral_fit(counts, edges)
