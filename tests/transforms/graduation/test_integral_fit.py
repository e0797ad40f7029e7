from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.exposure.triangles import smoothed_lower_share
from lifetab.transforms.graduation.integral_fit import group_edges, integral_fit
from lifetab.transforms.rates.rate_function import rate_functions


def fit(totals, edges):
    return integral_fit(Counts(AgeGrid(edges, False), np.array([totals], dtype=float)), edges)


def by_finite_differences(totals, width, t):
    """The cumulative count at t by Newton's forward formula, in exact fractions."""
    differences, term, value = [Fraction(total) for total in totals], Fraction(1), Fraction(0)
    for order in range(len(totals)):
        term *= (Fraction(t, width) - order) / (order + 1)
        value += term * differences[0]
        differences = list(np.diff(differences))
    return value


def test_agrees_with_the_exact_finite_difference_solution():
    totals = [2200000, 1900000, 1550000, 1250000, 1030000, 810000, 480000, 150000]
    exact = np.diff([by_finite_differences(totals, 10, t) for t in range(81)]).astype(float)
    assert fit(totals, tuple(range(3, 84, 10))).counts.values[0] == pytest.approx(exact, rel=1e-10)


def test_sauras_series_and_its_radius():
    edges, row = (7, 12, 17, 22, 27), np.array([0])
    deaths, people = fit([5052, 4236, 6583, 6648], edges), fit([1176025, 1112519, 938740, 834958], edges)
    (function,) = rate_functions(deaths.pieces, row, people.pieces, row)
    assert function.series()[0, :3] == pytest.approx([0.00556416, -0.00136701, 0.000256031], rel=5e-6)
    assert function.radius()[0] == pytest.approx(9.29, abs=0.005)


def test_a_swinging_fit_is_split_with_a_finding():
    result = fit([1000, 1000, 1000, 500, 10, 0], tuple(range(5, 36, 5)))
    assert result.counts.values.min() >= 0
    assert [finding.code for finding in result.findings] == ["integral_fit_split"]


@given(st.lists(st.integers(0, 10**7), min_size=2, max_size=9), st.sampled_from([5, 10]))
def test_keeps_group_totals_and_is_never_negative(totals, width):
    singles = fit(totals, tuple(range(3, 4 + width * len(totals), width))).counts.values
    assert singles.min() >= 0
    assert singles.reshape(-1, width).sum(axis=1) == pytest.approx(totals, abs=1e-4)


@pytest.mark.parametrize(
    ("grid", "edges"),
    [
        (AgeGrid.single_ages(0, 111, True), range(3, 84, 10)),
        (AgeGrid.single_ages(9, 61, False), range(13, 64, 10)),
        (AgeGrid((0, 1, *range(5, 90, 5)), True), range(5, 86, 10)),
        (AgeGrid((7, 12, 17, 22, 27), False), range(7, 28, 5)),
    ],
)
def test_choice_of_groups(grid, edges):
    assert group_edges(grid, 3, 10, 8) == tuple(edges)


def test_smoothing_keeps_a_steady_triangle_share_and_infancy():
    total = np.random.default_rng(0).uniform(50, 500, (1, 40))
    share, grid = np.r_[0.9, np.full(39, 0.48)], AgeGrid.single_ages(0, 40, False)
    assert smoothed_lower_share(Counts(grid, total * share), Counts(grid, total))[0] == pytest.approx(share)
