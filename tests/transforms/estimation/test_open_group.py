import numpy as np
import pytest
from numpy.testing import assert_allclose

from helpers import reference
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.estimation.open_group import open_group_expectation, spread_open_group
from stable import expectation, stable_counts


def open_rate(age, growth):
    living, deaths = stable_counts([age], growth)
    return deaths / living


@pytest.mark.parametrize("method", ["classical", "horiuchi_coale", "mitra"])
def test_agrees_with_mortindest(method):
    peer = reference("open_age_horiuchi_coale_mitra")
    given = {name: np.array(values) for name, values in peer["input"].items()}
    for age in np.unique(given["open_age"]):
        own = given["open_age"] == age
        found, _ = open_group_expectation(
            given["M"][own], given["r"][own], age, method, given["mean_age"][own]
        )
        assert_allclose(found, np.array(peer["expected"][method])[own], rtol=1e-7)


def test_without_a_mean_age_mitra_removes_four_fifths_of_the_error_in_australia():
    peer = reference("open_age_horiuchi_coale_mitra")
    given, true = peer["input"], np.array(peer["expected"]["published"])
    rows = zip(given["M"], given["r"], given["open_age"], strict=True)
    found = [open_group_expectation(np.array([m]), np.array([r]), age, "mitra")[0][0] for m, r, age in rows]
    assert np.abs(found - true).mean() < np.abs(peer["expected"]["classical"] - true).mean() / 5


@pytest.mark.parametrize("method", [None, "mitra"])
@pytest.mark.parametrize("age", [40, 45, 50, 55, 60, 65, 72, 85])
@pytest.mark.parametrize("growth", [-0.01, 0.025])
def test_most_of_the_bias_goes_in_a_stable_population(method, age, growth):
    rate = open_rate(age, growth)
    found, findings = open_group_expectation(rate, np.array([growth]), age, method)
    assert abs(found - expectation(age)) < abs(1 / rate - expectation(age)) / 3
    assert not findings


@pytest.mark.parametrize("method", ["horiuchi_coale", "mitra"])
def test_impossible_rows_are_named_and_leave_the_others(method):
    found, findings = open_group_expectation(
        np.array([0.1, 0, 0.1, 0.2]), np.array([0, 0, np.nan, 0.2]), 75, method
    )
    assert_allclose(found[:3], [10, np.nan, np.nan])
    assert {f.code: f.rows.tolist() for f in findings} == {
        "no_open_expectation": [1, 2],
        "open_group_unstable": [3],
    }


def test_an_open_group_below_forty_is_refused():
    with pytest.raises(LifetabError, match="starts at 35"):
        open_group_expectation(np.array([0.02]), np.array([0.01]), 35)


@pytest.mark.parametrize("name", ["m1971_65", "f2011_75", "f2011_85"])
def test_spreading_agrees_with_demotools(name):
    case = reference("opag_australia")["cases"][name]
    given, expected, age = case["input"], case["expected"], case["input"]["open_age"]
    people = Counts(AgeGrid.single_ages(0, age + 1, True), np.array([given["population"]]))
    years = np.array([given["Lx"]], dtype=float)
    assert spread_open_group(people, years).growth == pytest.approx(expected["r"], abs=1e-4)
    for growth, result in ((expected["r"], "stable"), (0, "stationary")):
        spread = spread_open_group(people, years, np.array([growth]))
        # The peer dates its last age half a year earlier than the others.
        shares = np.array(expected[result]) * np.exp(-growth / 2 * (np.arange(age, 101) == 100))
        assert_allclose(spread.population.values[0, age:], shares / shares.sum() * people.values[0, -1])


def test_spreading_recovers_stable_populations_and_names_one_that_is_not():
    grid, growths = AgeGrid((0, 1, *range(5, 66, 5)), True), [-0.02, 0.0, 0.03, 0.2]
    people = Counts(grid, np.array([stable_counts(grid.ages, growth)[0] for growth in growths]))
    spread = spread_open_group(people, stable_counts(range(101), 0)[0][None])
    assert_allclose(spread.growth[:3], growths[:3], atol=1e-5)
    assert_allclose(spread.population.on(grid)[:3], people.values[:3])
    assert_allclose(
        spread.population.values[2, -36:-1], stable_counts(range(101), 0.03)[0][65:100], rtol=2e-3
    )
    assert spread.findings[0].rows.tolist() == [3]
