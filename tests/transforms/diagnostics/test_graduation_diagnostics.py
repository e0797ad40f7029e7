from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from helpers import shared
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.diagnostics.adherence import graduation_tests
from lifetab.transforms.diagnostics.ripple import moved_people, ripple, rising_ages, ten_year_wave
from lifetab.transforms.graduation import GraduationOptions, graduate_counts

AGES = np.arange(100)


def singles(values, first_age=0):
    values = np.atleast_2d(values).astype(float)
    return Counts(AgeGrid.single_ages(first_age, values.shape[1], False), values)


def wittstein(counts):
    return graduate_counts(counts, "wittstein", GraduationOptions()).counts


@pytest.mark.parametrize(("straight", "mean_age"), [(True, 42.5), (False, 47.5)])
def test_ripple_is_the_wave_that_a_formula_lets_through(straight, mean_age):
    wave = 100 * np.cos(2 * np.pi * AGES / 10)
    result = ripple(wittstein(singles([5000 - 30 * AGES + wave, 5000 - 30 * AGES])), straight=straight)
    gain = (1 / (5 * np.sin(np.pi / 10))) ** 2
    np.testing.assert_allclose(result.excess, [gain * wave[:10], np.zeros(10)], atol=1e-9)
    assert result.value[0] == pytest.approx(1000 * 200 * gain / (5000 - 30 * mean_age))


def test_a_bend_is_ripple_only_against_a_straight_line():
    bent = singles(12_000 - AGES**2)
    np.testing.assert_allclose(ripple(bent).excess, 0, atol=1e-9)
    # Ten years on, the slope is steeper by 20, so the line is too steep by 10 at each of nine steps.
    assert np.ptp(ripple(bent, straight=True).excess) == pytest.approx(90)


def test_cuadro_v():
    """Saura's old ages are illegible, so the counts are a later edition's; they differ by up to 1%."""
    table = pd.read_csv(shared("real/hmd-spain/population.csv")).query(
        "sex == 'male' and date == '1921-01-01'"
    )
    printed = pd.read_csv(shared("historical/spain_1920_printed_ripple.csv")).query("method == 'wittstein'")
    theirs = printed.sort_values("final_digit").excess_over_line.to_numpy()
    graduated = wittstein(singles(np.pad(table.population.to_numpy(), (0, 20))))
    for straight in (True, False):
        ours = ripple(graduated, 7, 116, straight).excess[0]
        assert (ours.argmax(), ours.argmin()) == (theirs.argmax(), theirs.argmin())
    assert np.ptp(ripple(graduated, 7, 116, straight=True).excess) == pytest.approx(np.ptp(theirs), rel=0.1)


def test_rising_ages():
    assert rising_ages(singles([np.nan, 5, 6, 6, 4, 7])).tolist() == [[0, 0, 1, 0, 0, 1]]


def test_moved_people_cross_a_group_edge():
    moved = moved_people(singles(np.full(100, 50)), singles(50 + 7 * (AGES == 28) - 7 * (AGES == 27)))
    assert (moved.value[0], moved.gains.values[0].tolist()) == (7, [-7, 7, 0, 0, 0, 0])


def test_cuadro_iv():
    census = singles(pd.read_csv(shared("historical/spain_1920_census_males.csv"))["count"], 9)
    printed = pd.read_csv(shared("historical/spain_1920_printed_group_totals.csv"), index_col="age_from")
    gains = moved_people(census, wittstein(census)).gains
    # Saura adds ten rounded counts.
    expected = (printed.wittstein - printed.observed)[[18, 28, 38, 48]]
    np.testing.assert_allclose(gains.values[0], expected, atol=5)


def test_statistics_by_hand():
    z = np.array([1.5, 0.5, 0.5, -0.5, -2, -1.5, 0.3, 1.2])
    observed = singles(np.r_[100 + 10 * z[:3], 9, 100 + 10 * z[3:]], 20)
    tests = graduation_tests(observed, singles([100] * 3 + [1] + [100] * 5, 20), parameters=2)
    assert tests["chi_square"].p_value[0] == pytest.approx(stats.chi2.sf(z @ z, 6))
    assert tests["signs"].p_value[0] == pytest.approx(stats.binomtest(5, 8).pvalue)
    groups = [1 + (np.diff(places) > 1).sum() for places in combinations(range(8), 5)]
    assert tests["runs"].p_value[0] == pytest.approx(np.mean(np.array(groups) <= 2))
    assert tests["cumulative_deviations"].statistic[0] == pytest.approx(0)
    assert tests["serial_correlation"].statistic[0] == pytest.approx((z[1:] @ z[:-1] / 7) / (z @ z / 8))
    spread = stats.chisquare([2, 1, 3, 2], 8 * np.diff(stats.norm.cdf([-np.inf, -1, 0, 1, np.inf])))
    assert tests["standardised_deviations"].p_value[0] == pytest.approx(spread.pvalue)


def test_smoothness_of_a_cubic():
    cubic = singles(np.arange(4) ** 3, 20)
    assert graduation_tests(cubic, cubic)["smoothness"].statistic[0] == pytest.approx(1000 * 6 / 4.5)


def test_the_true_curve_is_seldom_rejected_and_a_tilted_one_is():
    true = np.tile(200.5 + 5 * AGES, (400, 1))
    observed = singles(np.random.default_rng(2).poisson(true))
    right = graduation_tests(observed, singles(true))
    wrong = graduation_tests(observed, singles(true * (0.95 + AGES / 500)))
    for name in right.keys() - {"smoothness"}:
        assert 0.005 < np.mean(right[name].p_value < 0.05) < 0.09, name
        assert np.mean(wrong[name].p_value < 0.05) > 0.5, name


def test_unchanged_or_empty_counts_are_not_tested():
    counts = singles([200 + AGES, 0 * AGES])
    assert all(np.isnan(test.p_value).all() for test in graduation_tests(counts, counts).values())


def test_the_ten_year_wave_is_the_amplitude_put_in():
    ages = np.arange(100)
    logs = 12 - (ages / 70) ** 2 + np.outer([0, 0.03], np.cos((ages - 2) * np.pi / 5))
    wave = ten_year_wave(Counts(AgeGrid.single_ages(0, 100, False), np.exp(logs)))
    assert wave.value == pytest.approx([0, 30], abs=1e-6)
