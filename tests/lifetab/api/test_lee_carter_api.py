import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lifetab
from lifetab import LifetabError

pytestmark = pytest.mark.filterwarnings("error::lifetab.LifetabWarning")

AGES, YEARS = pd.Index(range(55, 90), name="age"), pd.Index(range(1990, 2020), name="year")
LEVELS = np.cumsum(np.random.default_rng(3).normal(-0.02, 0.01, 30))
PEOPLE = pd.DataFrame(1e5, AGES, YEARS)
DEATHS = PEOPLE * np.exp(-10 + 0.095 * AGES.to_numpy()[:, None] + LEVELS)
FIT = lifetab.lee_carter(DEATHS, PEOPLE)


def test_the_forecast_carries_on_the_mean_yearly_change():
    future = FIT.forecast(2029).loc[2029]
    assert_allclose(future["mx"], DEATHS[2019] / 1e5 * np.exp(10 * (LEVELS[-1] - LEVELS[0]) / 29))
    assert (future["ex_lower"] < future["ex"]).all()
    table = FIT.period_table(2029)
    assert (table.age[-1], table.ex[10]) == (110, pytest.approx(future["ex"][65]))
    assert FIT.back_test().loc[2019, "is_covered"].all()


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame.T,
        lambda frame: frame.sample(frac=1).sample(frac=1, axis=1),
        lambda frame: frame.stack().sample(frac=1),
        lambda frame: frame.stack().rename("n").reset_index().assign(sex="male"),
        lambda frame: frame.rename(columns=str).rename_axis(columns=None),
    ],
)
def test_the_layout_changes_nothing(change):
    pd.testing.assert_series_equal(lifetab.lee_carter(change(DEATHS), change(PEOPLE)).kt, FIT.kt)


def test_a_cohorts_annuity_has_an_interval_and_exceeds_the_periods():
    central = FIT.cohort_table(1954, 65).annuity(0.03, age=65)
    low, middle, high = np.quantile(
        FIT.cohort_table(1954, 65, paths=400).annuity(0.03, age=65), [0.1, 0.5, 0.9]
    )
    assert FIT.period_table(2020).annuity(0.03, age=65) < low < central < high
    assert middle == pytest.approx(central, abs=0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lifetab.lee_carter(DEATHS.drop(columns=2000), PEOPLE.drop(columns=2000)), "after 1999"),
        (lambda: lifetab.lee_carter(DEATHS.iloc[:, :5], PEOPLE.iloc[:, :5]), "10 years"),
        (lambda: lifetab.lee_carter(DEATHS.T.to_numpy(), PEOPLE.T.to_numpy(), first_age=55), "years="),
        (lambda: lifetab.lee_carter(DEATHS, PEOPLE, years=range(30)), "other years"),
        (lambda: lifetab.lee_carter(DEATHS, PEOPLE, jump_off="actual"), "blended"),
        (lambda: FIT.forecast(20), "from 2020"),
        (lambda: FIT.cohort_table(1900, 55), "later cohort"),
        (lambda: FIT.back_test(25), "needs 35"),
    ],
)
def test_wrong_arguments_get_a_clear_error(call, message):
    with pytest.raises(LifetabError, match=message):
        call()
