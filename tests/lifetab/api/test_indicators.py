import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lifetab
from helpers import shared
from lifetab import LifetabError

pytestmark = pytest.mark.filterwarnings("error::lifetab.LifetabWarning")

AGES = pd.Index(range(101), name="age")
RATES = pd.Series(0.001 + 0.00004 * np.exp(0.095 * AGES.to_numpy()), AGES)
PEOPLE = pd.DataFrame({"north": 5000.0 - 45 * AGES, "south": 3000.0 + 0 * AGES}, AGES)
DEATHS = PEOPLE.mul(RATES, axis=0) * [1, 1.5]
ILL = pd.DataFrame({"north": [0.1, 0.2, 0.5], "south": [0.2, 0.3, 0.6]}, ["15-44", "45-64", "65+"])


def test_the_bundled_standards_are_the_published_ones():
    published = pd.read_csv(shared("reference/standard_populations.csv"))
    for name, rows in published.groupby("standard"):
        assert list(lifetab.standard_population(name)) == list(rows["weight"])


def test_a_population_standardised_on_itself_keeps_its_crude_rate():
    rates = lifetab.standardised_rate(DEATHS, PEOPLE, PEOPLE["north"], per=1000)
    crude = 1000 * DEATHS["north"].sum() / PEOPLE["north"].sum()
    assert dict(rates["rate"]) == pytest.approx({"north": crude, "south": 1.5 * crude})


def test_counts_for_some_ages_give_the_rate_of_those_ages():
    weights, older = np.array([5500, 5000]), slice(65, 74)
    rates = RATES.loc[older].to_numpy().reshape(2, 5).mean(axis=1)
    found = lifetab.standardised_rate(DEATHS["south"].loc[older], PEOPLE["south"].loc[older])
    assert found["rate"] == pytest.approx(1.5e5 * rates @ weights / weights.sum())
    with pytest.warns(lifetab.LifetabWarning, match=r"taken as 70\+"):
        lifetab.standardised_rate([10, 20], [1000, 1000], ages=[65, 70])


def test_an_smr_from_deaths_by_age_or_from_their_total():
    reference = DEATHS["north"], PEOPLE["north"]
    assert dict(lifetab.smr(DEATHS, PEOPLE, *reference)["smr"]) == pytest.approx({"north": 1, "south": 1.5})
    assert lifetab.smr(DEATHS["south"].sum(), PEOPLE["south"], *reference)["smr"] == pytest.approx(1.5)
    arrays = [column.to_numpy() for column in (DEATHS["south"], PEOPLE["south"], *reference)]
    assert lifetab.smr(*arrays)["smr"] == pytest.approx(1.5)


def test_health_expectancy_divides_the_years_lived():
    tables = lifetab.life_table(deaths=DEATHS, exposure=PEOPLE)
    found = lifetab.health_expectancy(tables, ILL, 400).query("label == 'south'")
    years = np.add.reduceat(tables.person_years[1], [15, 45, 65])
    assert found["healthy_ex"].iloc[0] == pytest.approx(years @ [0.8, 0.7, 0.4] / tables.lx[1, 15])
    assert (found["healthy_ex_lower"] < found["healthy_ex"]).all()
    assert_allclose(lifetab.health_expectancy(tables, 0.25)["healthy_share"], 0.75)


@pytest.mark.parametrize(("seed", "turned"), [(0, False), (1, True), (2, False), (3, True)])
def test_the_order_and_the_direction_of_labels_change_nothing(seed, turned):
    def shuffled(frame, state=np.random.default_rng(seed)):  # noqa: B008
        frame = frame.sample(frac=1, random_state=state).sample(frac=1, axis=1, random_state=state)
        return frame.T if turned else frame

    def results(change):
        tables = lifetab.life_table(deaths=change(DEATHS), exposure=change(PEOPLE))
        return (
            lifetab.standardised_rate(change(DEATHS), change(PEOPLE), change(PEOPLE))["upper"]["south"],
            lifetab.smr(change(DEATHS), change(PEOPLE), change(DEATHS * [2, 3]), change(PEOPLE))["smr"][
                "south"
            ],
            tables.inequality(10)["gini"]["south"],
            *lifetab.health_expectancy(tables, change(ILL), change(ILL * 999)).query("label == 'south'")[
                "healthy_ex_upper"
            ],
        )

    assert results(shuffled) == pytest.approx(results(lambda frame: frame))


@pytest.mark.parametrize(
    "call",
    [
        lambda: lifetab.standardised_rate(DEATHS, PEOPLE, "segi"),
        lambda: lifetab.standardised_rate(DEATHS, PEOPLE, [1, 2, 3]),
        lambda: lifetab.standardised_rate(DEATHS, PEOPLE, None),
        lambda: lifetab.standardised_rate(DEATHS, PEOPLE, level=95),
        lambda: lifetab.standardised_rate(DEATHS, PEOPLE, method="normal"),
        lambda: lifetab.standardised_rate(DEATHS[18:], PEOPLE[18:]),
        lambda: lifetab.smr(12, PEOPLE, DEATHS, PEOPLE),
        lambda: lifetab.smr(DEATHS, PEOPLE, DEATHS.add_suffix("ern"), PEOPLE.add_suffix("ern")),
        lambda: lifetab.health_expectancy(lifetab.life_table(RATES), 100 * ILL["north"]),
        lambda: lifetab.health_expectancy(lifetab.life_table(RATES), ILL["north"][:2]),
        lambda: lifetab.health_expectancy(lifetab.life_table(RATES), ILL["north"], 0),
        lambda: lifetab.health_expectancy(RATES, ILL),
    ],
)
def test_wrong_arguments_get_a_clear_error(call):
    with pytest.raises(LifetabError):
        call()
