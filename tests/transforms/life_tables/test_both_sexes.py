import numpy as np
import pytest
from numpy.testing import assert_allclose

from helpers import reference
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.life_tables.both_sexes import from_the_sexes
from lifetab.transforms.life_tables.identities import tables_from_rates
from lifetab.transforms.life_tables.old_age import ClosedTables

GRID = AgeGrid.single_ages(0, 111, True)
ALL = GRID.ages >= 0


def closed(mx, exposure, fitted_from, is_male=False):
    tables = tables_from_rates(mx[None], GRID, np.full(1, float(is_male)))
    exposure = np.where(exposure > 0, exposure, np.nan)[None]
    return ClosedTables(np.arange(1), tables, 0 * tables.ex, GRID.ages[None] >= fitted_from, exposure)


@pytest.mark.parametrize("year", ["1921", "2016"])
def test_the_protocols_table_of_both_sexes(year):
    case = reference("open_age_both_sexes")["cases"][year]
    given = {name: np.array(value) for name, value in case["input"].items()}
    start = given["smoothed_from"]
    female, male = (closed(given[f"mx_{sex}"], given[f"exposure_{sex}"], start, sex == "m") for sex in "fm")
    exposure = given["exposure_f"] + given["exposure_m"]
    deaths = given["mx_f"] * given["exposure_f"] + given["mx_m"] * given["exposure_m"]
    total = closed(np.divide(deaths, exposure, out=np.ones(111), where=start > GRID.ages), exposure, start)
    boys = given["infant_deaths_m"] / (given["infant_deaths_m"] + given["infant_deaths_f"])
    ours = from_the_sexes(total, female, male, np.array([boys]), ALL, True).tables
    assert_allclose(ours.mx[0], case["expected"]["mx"], rtol=1e-9)
    assert_allclose(ours.ex[0], case["expected"]["ex"], atol=1e-6, rtol=0)


def stationary_sexes(counted_below):
    rates = [1 / (1 + odds * np.exp(-0.1 * (GRID.ages - 80))) for odds in (20, 11)]
    people = [tables_from_rates(mx[None], GRID, np.zeros(1)).person_years[0] for mx in rates]
    counted = counted_below > GRID.ages
    sexes = [closed(mx, alive * counted, 85) for mx, alive in zip(rates, people, strict=True)]
    return sexes, np.average(rates, weights=people, axis=0), sum(people) * counted


def test_beyond_the_counts_the_sexes_are_weighed_by_their_survivors():
    sexes, true, exposure = stationary_sexes(counted_below=85)
    total = closed(np.where(GRID.ages < 85, true, 0.9), exposure, 85)
    assert_allclose(from_the_sexes(total, *sexes, np.zeros(1), ALL, False).tables.mx[0], true)


def test_a_total_that_counts_other_people_too_keeps_its_curve():
    sexes, true, exposure = stationary_sexes(counted_below=111)
    total = closed(1.5 * true, 1.2 * exposure, 85)
    assert_allclose(from_the_sexes(total, *sexes, np.zeros(1), ALL, True).tables.mx[0], 1.5 * true)
