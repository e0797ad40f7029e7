import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import chi2

from helpers import reference
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.indicators.standardisation import mortality_ratios, standardised_rates

GRID = AgeGrid(tuple(range(0, 91, 5)), True)
EVEN = Counts(GRID, np.full((1, 19), 1000.0))


def counts(values):
    return Counts(GRID, np.atleast_2d(np.array(values, dtype=float)))


def limits(columns, name):
    return [columns[column][0] for column in (name, "lower", "upper")]


@pytest.mark.parametrize("place", ["country", "town", "village"])
def test_australia_agrees_with_phe_and_epitools(place):
    case = reference("dsr_australia2016_m")
    given, expected = case["input"], case["cases"][place]["expected"]
    deaths, people = map(counts, case["cases"][place]["input"].values())
    for name, method in (("esp2013", "dobson"), ("who", "dobson"), ("esp2013", "gamma")):
        wanted = list(expected[f"{name}_{method}"].values())
        if None not in wanted:
            is_default = (method == "gamma") == (place == "village")
            rates, _ = standardised_rates(
                deaths, people, counts(given[name]), 0.95, None if is_default else method
            )
            assert_allclose(np.multiply(limits(rates, "rate"), 1e5), wanted, rtol=1e-9)
    nation = counts(given["reference_deaths"]), counts(given["reference_population"])
    ratios, _ = mortality_ratios(deaths.values.sum(axis=1), people, *nation, 0.95)
    assert_allclose(
        limits(ratios, "smr"), [expected["smr"][n] for n in ("value", "lower", "upper")], rtol=1e-9
    )


@pytest.mark.parametrize("died", [0, 3])
def test_with_the_standards_own_structure_the_limits_are_poissons(died):
    deaths = counts([0] * 18 + [died])
    exact = np.nan_to_num([died, chi2.ppf(0.05, 2 * died) / 2, chi2.ppf(0.95, 2 * died + 2) / 2])
    assert_allclose(limits(standardised_rates(deaths, EVEN, EVEN, 0.9)[0], "rate"), exact / 19_000)
    ratios, _ = mortality_ratios(np.array([float(died)]), EVEN, counts([1] * 19), EVEN, 0.9)
    assert_allclose(limits(ratios, "smr"), exact / 19)


def test_intervals_cover_the_true_rate():
    rates, people = 1e-4 * np.exp(0.08 * GRID.ages), np.tile(np.linspace(900, 40, 19), (4000, 1))
    deaths = np.random.default_rng(0).poisson(rates * people)
    found, _ = standardised_rates(counts(deaths), counts(people), EVEN, 0.9)
    covered = (found["lower"] < rates.mean()) & (rates.mean() < found["upper"])
    assert covered.mean() == pytest.approx(0.91, abs=0.02)


def test_no_age_is_left_out_in_silence():
    from_18 = Counts(AgeGrid.single_ages(18, 80, True), np.ones((1, 80)))
    with pytest.raises(LifetabError, match="cannot be matched"):
        standardised_rates(from_18, from_18, EVEN, 0.95)
    rates, findings = standardised_rates(counts([0] * 19), counts([5] * 18 + [0]), EVEN, 0.95)
    assert np.isnan(rates["rate"])
    assert [finding.code for finding in findings] == ["no_exposure"]
    coarse = Counts(AgeGrid((0, 65), True), np.ones((1, 2)))
    assert standardised_rates(coarse, coarse, EVEN, 0.95)[1][0].code == "bands_too_wide"
