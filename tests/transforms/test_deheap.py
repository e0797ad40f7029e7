import numpy as np
import pandas as pd
import pytest

from helpers import shared
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.graduation import GraduationOptions, graduate_counts
from lifetab.transforms.graduation.deheap import _overshot
from lifetab.transforms.heaping import whipple

AGES = np.arange(100)


def graduate(values, method="deheap", first_age=0):
    counts = Counts(AgeGrid.single_ages(first_age, values.shape[1], False), values.astype(float))
    return graduate_counts(counts, method, GraduationOptions())


def error(values, true, method="deheap"):
    estimate = graduate(values, method).counts.values
    return 100 * np.abs(estimate - true)[:, 15:80].sum(axis=1) / true[:, 15:80].sum(axis=1)


def simulated(rng, size=50_000, rows=6):
    cohorts = np.exp(rng.normal(0, 0.015, (rows, 100)).cumsum(axis=1))
    cohorts[:, 43:46] *= 0.75
    return rng.poisson(size * np.exp(-((AGES / 70) ** 4) - AGES / 100) * cohorts)


def misreported(rng, true, digits, kernel):
    drawn = kernel(AGES - AGES[:, None]) * np.where(np.isin(AGES % 10, digits), 8, 1) * (AGES > 0)
    share = np.interp(AGES, [3, 40], [0, 0.45])[:, None]
    chances = (1 - share) * np.eye(100) + share * drawn / drawn.sum(axis=1, keepdims=True)
    return sum(rng.multinomial(true[:, age], chances[age]) for age in AGES)


KERNELS = {
    "narrow": lambda gap: np.abs(gap) <= 1,
    "wide": lambda gap: np.exp(-np.abs(gap) / 4),
    "upwards": lambda gap: np.exp(-0.5 * ((gap - 0.5) / 2) ** 2),
}


@pytest.fixture(scope="module")
def cases():
    table = pd.read_csv(shared("heaping/cases.csv"))
    true, reported = (table.pivot(index="case", columns="age", values=name) for name in ("true", "reported"))
    return true.index.str.split("-").str, true.to_numpy(), reported.to_numpy()


def test_beats_the_best_demotools_method_in_every_column(cases):
    name, true, reported = cases
    errors = pd.Series(error(reported, true))
    best = {"population": (2.04, 2.29, 3.11), "deaths": (5.12, 5.34, 6.30)}
    assert errors.mean() <= 2.8
    for (measure, level), mean in errors.groupby([name[0], name[3]]).mean().items():
        assert mean < best[measure][["light", "medium", "heavy"].index(level)]


def test_leaves_modern_populations_alone(cases):
    name, true, _ = cases
    clean = true[(name[0] == "population") & (name[1].astype(int) >= 1975)]
    assert error(clean, clean).max() < 0.3


@pytest.mark.parametrize(
    ("measure", "column", "when"), [("population", "date", "1921-01-01"), ("deaths", "year", 1920)]
)
def test_spain(measure, column, when):
    table = pd.read_csv(shared(f"real/hmd-spain/{measure}.csv"))
    values = np.array(
        [rows[measure].to_numpy()[:100] for _, rows in table[table[column] == when].groupby("sex")]
    )
    result = graduate(values)
    assert np.abs(whipple(result.counts).value - 100).max() < 3
    # The source has smoothed its populations from age 80 on, so their heaping stops there.
    overshoots = [finding.ages.min() >= 80 for finding in result.findings]
    assert overshoots == [True] * (measure == "population")


@pytest.mark.parametrize("digits", [(0, 5), (9, 4), (3,), (0, 2, 8)])
@pytest.mark.parametrize("kernel", KERNELS)
def test_other_digits_and_spreads(digits, kernel):
    rng = np.random.default_rng(3)
    true = simulated(rng)
    reported = misreported(rng, true, digits, KERNELS[kernel])
    # The margin that the benchmark asks for: 2.8 against 4.03.
    assert error(reported, true).mean() < 2.8 / 4.03 * error(reported, true, "united_nations").mean()


def test_clean_counts_come_back_unchanged_with_a_finding():
    true = simulated(np.random.default_rng(4))
    result = graduate(true)
    np.testing.assert_array_equal(result.counts.values, true)
    assert [(finding.code, len(finding.rows)) for finding in result.findings] == [("no_heaping_found", 6)]


@pytest.mark.parametrize(("first", "below"), [(0, 100), (0, 21), (60, 85)])
def test_awkward_counts_keep_their_total_and_sign_whatever_the_other_rows(first, below):
    rng = np.random.default_rng(5)
    heaped = [
        misreported(rng, simulated(rng, size, 2), (0, 5), KERNELS["wide"]) for size in (2, 40, 1e4, 1e9)
    ]
    odd = [AGES * 0, AGES == 70, 1e3 * (AGES % 5 == 0), 1e9 * (AGES % 10 == 0), AGES * 0 + 1e12, AGES * 1e-9]
    values = np.vstack([*heaped, heaped[2] / 777, heaped[2] * (AGES < 70), *odd])[:, first:below]
    ours = graduate(values, first_age=first).counts.values
    assert (ours >= 0).all()
    np.testing.assert_allclose(ours.sum(axis=1), values.sum(axis=1))
    np.testing.assert_array_equal(graduate(values[::-1], first_age=first).counts.values[::-1], ours)
    np.testing.assert_array_equal(graduate(values[4:5], first_age=first).counts.values, ours[4:5])


def test_infant_deaths_stay_at_age_zero():
    rng = np.random.default_rng(6)
    values = misreported(rng, simulated(rng, rows=1), (0, 5), KERNELS["wide"]).repeat(2, axis=0)
    values[1, 0] *= 50
    ours = graduate(values).counts.values
    np.testing.assert_array_equal(ours[:, 0], values[:, 0])
    np.testing.assert_array_equal(ours[0, 1:], ours[1, 1:])


def test_a_correction_that_makes_a_dent_is_noticed():
    reported = np.array([[9e3, 9e3, 9e3, 9e3, 2e4, 9e3, 9e3], [9, 9, 9, 9, 9, 9, 9]])
    estimate = np.array([[9e3, 9e3, 7.5e3, 9e3, 9e3, 9e3, 9e3], [9, 9, 7, 9, 9, 9, 9]])
    assert np.argwhere(_overshot(reported, estimate)).tolist() == [[0, 1]]
