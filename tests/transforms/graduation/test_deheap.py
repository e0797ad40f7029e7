import numpy as np
import pandas as pd
import pytest

from helpers import shared
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.diagnostics.heaping import whipple
from lifetab.transforms.diagnostics.ripple import ripple, ten_year_wave
from lifetab.transforms.graduation import GraduationOptions, graduate_counts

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
    assert errors.mean() <= 2.43
    for (measure, level), mean in errors.groupby([name[0], name[3]]).mean().items():
        assert mean < best[measure][["light", "medium", "heavy"].index(level)]


def test_leaves_modern_populations_alone(cases):
    name, true, _ = cases
    clean = true[(name[0] == "population") & (name[1].astype(int) >= 1975)]
    assert error(clean, clean).max() < 0.3


def spain(measure, column, when):
    table = pd.read_csv(shared(f"real/hmd-spain/{measure}.csv"))
    by_sex = table[table[column] == when].groupby("sex")
    return np.array([rows[measure].to_numpy()[:110] for _, rows in by_sex])


@pytest.mark.parametrize("date", ["1921-01-01", "1920-01-01"])
def test_spanish_populations(date):
    values = spain("population", "date", date)
    result, classical = graduate(values), graduate(values, "wittstein").counts
    assert np.abs(whipple(result.counts).value - 100).max() < 3
    for ages in ((15, 79), (20, 69), (23, 62)):
        assert (ten_year_wave(result.counts, *ages).value < ten_year_wave(classical, *ages).value / 4).all()
    # Digit means also take in the sharp fall at 19, which is no wave.
    assert (ripple(result.counts).value < ripple(classical).value / 2).all()
    # The source estimates its populations from deaths from age 80 on, so their heaping stops there.
    (finding,) = result.findings
    assert finding.code == "heaping_breaks_off"
    assert np.abs(finding.ages - 80).max() <= 2


def test_spanish_deaths():
    assert np.abs(whipple(graduate(spain("deaths", "year", 1920)).counts).value - 100).max() < 3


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


@pytest.mark.parametrize("spared", [AGES >= 62, AGES < 33])
def test_heaping_that_starts_or_stops_abruptly(spared):
    rng = np.random.default_rng(7)
    true = simulated(rng)
    reported = misreported(rng, true * ~spared, (0, 5), KERNELS["wide"]) + true * spared
    (finding,) = graduate(reported).findings
    assert (finding.code, len(finding.rows)) == ("heaping_breaks_off", 6)
    assert error(reported, true).mean() < 2.8 / 4.03 * error(reported, true, "united_nations").mean()


@pytest.mark.parametrize(("strength", "favourite"), [(0.3, 18), (0.7, 18), (0.8, 12), (0.8, 62)])
def test_a_favourite_age_leaves_no_cliff_in_a_census_heaped_from_childhood(strength, favourite):
    rng = np.random.default_rng(11)
    true = 4e5 * np.exp(-AGES / 40 - (AGES / 78) ** 4)
    share = strength * np.interp(AGES, [0, 6, 35], [0, 0.7, 1])[:, None]
    reported = []
    for _ in range(5):
        pull = np.array([9, 0.4, 1.4, 0.6, 0.6, 5, 0.8, 0.6, 1.6, 0.4])[AGES % 10]
        pull *= rng.lognormal(0, 0.2, 100) * np.where(favourite == AGES, 3, AGES > 0)
        drawn = np.exp(-np.abs(AGES - AGES[:, None]) / 2) * pull
        reported.append(
            rng.poisson(true @ ((1 - share) * np.eye(100) + share * drawn / drawn.sum(1)[:, None]))
        )
    steps = np.diff(np.log(graduate(np.array(reported)).counts.values / true)[:, 5:75])
    assert np.abs(steps).max() < 0.15


def test_the_pension_age_leaves_no_cliff_in_the_states_of_india():
    sheet = pd.read_excel(shared("real/india-census/DDW-0000C-13.xls"), header=None).iloc[7:]
    single = sheet[pd.to_numeric(sheet[4], errors="coerce").notna()]
    values = np.array([rows[sex].to_numpy(float) for _, rows in single.groupby(1) for sex in (6, 7)])
    # The small territories draw so many young workers that their leap at 18 is real.
    ours = graduate(values[values.sum(axis=1) > 2e6]).counts.values
    assert (ours[:, 6:75] / ours[:, 5:74]).max() < 1.2


def test_a_real_slump_of_births_stays():
    rng = np.random.default_rng(8)
    true = simulated(rng)
    reported = misreported(rng, true, (0, 5), KERNELS["upwards"])
    ours, classical = (
        (graduate(reported, method).counts.values - true)[:, 43:46].sum(axis=1)
        for method in ("deheap", "wittstein")
    )
    assert (np.abs(ours) < classical / 2).all()


def test_ages_that_the_series_does_not_cover_stay_empty():
    rng = np.random.default_rng(9)
    reported = misreported(rng, simulated(rng, rows=2), (0, 5), KERNELS["wide"])[:, 18:70]
    ours = graduate(np.pad(reported, ((0, 0), (18, 30)))).counts.values
    np.testing.assert_allclose(
        ours, np.pad(graduate(reported, first_age=18).counts.values, ((0, 0), (18, 30)))
    )


def test_shares_of_a_population_are_deheaped_too():
    rng = np.random.default_rng(10)
    true = simulated(rng)
    reported = misreported(rng, true, (0, 5), KERNELS["wide"])
    assert error(reported / 1e7, true / 1e7).mean() < error(reported, true, "united_nations").mean()


def test_counts_that_misreporting_cannot_explain_stay_with_a_warning():
    values = 1e6 * np.exp(np.random.default_rng(0).normal(0, 4, 10))[None, AGES % 10] * (AGES % 7 > 0)
    result = graduate(values)
    assert [finding.code for finding in result.findings] == ["heaping_not_removed"]
    np.testing.assert_array_equal(result.counts.values, values)
