import numpy as np
import pytest
from numpy.testing import assert_allclose

import australia
from helpers import reference
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.exposure.birth_timing import birth_timing, cohort_exposure, triangle_exposures
from lifetab.transforms.rates.experience import (
    Events,
    Experience,
    as_central_rates,
)


def year_of(first_age, start, end, total, lower, next_total, next_lower):
    grid = AgeGrid.single_ages(first_age, len(start), False)
    start, end, total, lower, next_total, next_lower = (
        Counts(grid, np.array([row], dtype=float))
        for row in (start, end, total, lower, next_total, next_lower)
    )
    deaths, next_deaths = Events(total, lower), Events(next_total, next_lower)
    return Experience(grid, np.ones(1), deaths, start=start, end=end, next_start=end, next_deaths=next_deaths)


@pytest.mark.parametrize(
    ("rate_type", "expected"),
    [("I", (6 + 7) / 906), ("II", (3 + 8) / 1000), ("III", 9 / 1000), ("central", 9 / 950.5)],
)
def test_rates_by_hand(rate_type, expected):
    year = year_of(60, [1000, 800], [900, 989], [9, 12], [6, 8], [11, 13], [4, 5])
    assert year.rates(rate_type).rate[0, 0] == pytest.approx(expected)


@pytest.mark.parametrize(("rate_type", "expected"), [("I", 0.0084612), ("II", 0.0089221), ("III", 0.008286)])
def test_australian_men_of_sixty_in_2000(rate_type, expected):
    rows = [australia.stack(australia.read("Population"), [year])[1] for year in (2000, 2001)]
    for year in (2000, 2001):
        rows += [
            australia.stack(australia.read("Deaths_1x1"), [year])[1],
            australia.lower_triangles([year])[1],
        ]
    assert year_of(0, *rows).rates(rate_type).rate[0, 60] == pytest.approx(expected, abs=5e-8)


def test_exposure_from_triangles_matches_the_protocol():
    case = reference("hmd_v6_exposure_synthetic")
    given = case["input"]
    deaths = np.add(given["deaths_lower"], given["deaths_upper"]), given["deaths_lower"]
    year = year_of(0, given["pop_jan1"], given["pop_jan1_next"], *deaths, *deaths)
    assert_allclose(year.central.at_risk[0], case["expected"]["exposure_uniform"])


def test_type_two_is_moved_back_half_a_year():
    grid = AgeGrid.single_ages(0, 60, False)
    mx = as_central_rates(-np.expm1(-1e-4 * (grid.ages[None] + 1)), "II", grid)
    assert np.isnan(mx[0, :2]).all()
    assert_allclose(mx[0, 2:], 1e-4 * (grid.ages[2:] + 0.5), rtol=1e-5)


def test_births_in_january_alone_and_unknown_births():
    timing = birth_timing(np.array([np.eye(12)[0], np.full(12, np.nan)]), np.array([2001, 2000]))
    assert_allclose(timing, [[31 / 730, 1 / 2], [(31 / 365) ** 2 / 12, 1 / 12]])
    assert cohort_exposure(9.0, 3.0, 100.0, timing[:, 1]) == pytest.approx(100 + (9 - 3) / 3)


def test_exposure_with_births_by_month_matches_the_protocol():
    case = reference("hmd_v6_exposure_synthetic")
    given, cohorts = case["input"], 2017 - np.arange(9)
    births = [given["births_by_month"].get(str(year), [0] * 12) for year in cohorts]
    timing = birth_timing(np.array(births), cohorts)
    counts = (np.array(given[key]) for key in ("pop_jan1", "pop_jan1_next", "deaths_lower", "deaths_upper"))
    exposure = sum(triangle_exposures(*counts, timing[:, :-1], timing[:, 1:]))
    assert_allclose(exposure, case["expected"]["exposure_v6"], atol=1e-4, rtol=0)
