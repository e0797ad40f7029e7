import numpy as np
import pytest
from numpy.testing import assert_allclose

from helpers import reference
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.exposure.census_dates import VitalEvents
from lifetab.transforms.exposure.extinct_cohorts import extinct_cohorts
from stable import census, registers, stable_counts


def events(open_age=125, first_year=1985):
    deaths, lower, _ = registers(first_year, 2018, open_age)
    return VitalEvents(AgeGrid.single_ages(0, open_age + 1, True), first_year, deaths[None], lower[None])


def test_agrees_with_hmdlexis_and_the_hmd():
    peer = reference("open_age_extinct_cohorts")
    given, expected = peer["input"], peer["expected"]
    lower, upper = np.array([given["deaths_lower"]]), np.array([given["deaths_upper"]])
    vital = VitalEvents(AgeGrid.single_ages(80, 31, True), 1980, lower + upper, lower)
    total, final = np.array([given["population_90_plus"]]), expected["survivor_ratio"]
    found = extinct_cohorts(vital, total, omega=np.array([expected["omega"]]))
    assert_allclose(found.population[0, 5], expected["extinct_1985"], atol=1e-6)
    assert_allclose(found.population[0, -1, 10:29], final["last_year"][:19], rtol=1e-5)
    own = extinct_cohorts(vital, total)
    assert own.omega == expected["omega"] + 1
    assert_allclose(own.population[0, -1, 10:25], final["published_last_year"][:15], rtol=0.01)


def test_extinct_cohorts_are_exact_and_the_rest_meet_the_official_total():
    true = census(2019, 125)[90:]
    found = extinct_cohorts(events(), np.array([true.sum()]))
    assert_allclose(found.population[0, 0], census(1985, 125)[80:])
    assert found.population[0, -1, 10:].sum() == pytest.approx(true.sum())
    assert_allclose(found.population[0, -1, 10:18], true[:8], rtol=0.1)
    assert np.isnan(found.population[0, -1, :10]).all()
    assert not found.findings


@pytest.mark.parametrize("open_age", [100, 110])
def test_survivor_ratios_recover_a_growing_population_without_triangles(open_age):
    living, deaths = stable_counts(range(open_age + 1), 0.02, level=0.5)
    yearly = np.exp(0.02 * (np.arange(-15, 0) + 0.5))[:, None] * deaths
    found = extinct_cohorts(
        VitalEvents(AgeGrid.single_ages(0, open_age + 1, True), 2000, yearly[None]), None, 85
    )
    assert_allclose(found.population[0, -1, 5:15], living[85:95], rtol=0.03)
    assert [f.code for f in found.findings] == ["open_deaths_spread"] * (open_age == 100)


def test_an_official_total_out_of_reach_is_reported():
    assert extinct_cohorts(events(), np.array([1.0])).findings[0].code == "no_survivor_ratios"


def test_too_few_years_or_ages_are_refused():
    with pytest.raises(LifetabError, match="have 4 years"):
        extinct_cohorts(events(first_year=2015))
    with pytest.raises(LifetabError, match="open group at 90"):
        extinct_cohorts(events(open_age=85))
