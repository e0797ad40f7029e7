from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from helpers import reference
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.exposure.census_dates import VitalEvents, move_census
from lifetab.transforms.exposure.intercensal import intercensal
from stable import census, registers

FEMALE = np.zeros(1)


def counted(date, open_age=100):
    return Counts(AgeGrid.single_ages(0, open_age + 1, True), census(date, open_age)[None])


def events(open_age=100):
    grid = AgeGrid.single_ages(0, open_age + 1, True)
    return VitalEvents(grid, 2000, *(part[None].copy() for part in registers(2000, 2011, open_age)))


@pytest.mark.parametrize("name", ["intercensal_australia_m", "intercensal_australia_m_jan1"])
def test_agrees_with_hmdlexis(name):
    peer = reference(name)
    given, grid = peer["input"], AgeGrid.single_ages(0, 100, True)
    first, second, lower, upper, births = (
        np.array([given[key]], dtype=float)
        for key in ("census1", "census2", "deaths_lower", "deaths_upper", "births")
    )
    vital = VitalEvents(grid, given["year1"], lower + upper, lower, births)
    dates = given["year1"] + given["f1"], given["year2"] + given["f2"]
    found = intercensal(Counts(grid, first), dates[0], Counts(grid, second), dates[1], vital, np.ones(1))
    for year, expected in zip(peer["expected"]["years"], peer["expected"]["population_jan1"], strict=True):
        assert_allclose(found.on_1_january(year).values[0, :85], expected, rtol=1e-9)


@pytest.mark.parametrize("with_births", [True, False])
@pytest.mark.parametrize("open_age", [5, 85, 100])
def test_a_closed_population_comes_back_exactly(with_births, open_age):
    vital = events(open_age) if with_births else replace(events(open_age), births=None)
    found = intercensal(counted(2000, open_age), 2000, counted(2004, open_age), 2004, vital, FEMALE)
    assert found.years.tolist() == [2000, 2001, 2002, 2003, 2004]
    assert_allclose(found.population[0], [census(year, open_age) for year in found.years], atol=1e-7)
    assert_allclose(found.residual[0, 4:], 0, atol=1e-7)
    assert np.isnan(found.residual[0, :4]).all() != with_births


def test_any_dates_without_triangles_or_births():
    vital = replace(events(85), lower=None, births=None)
    found = intercensal(counted(2000.9, 85), 2000.9, counted(2011.1, 85), 2011.1, vital, FEMALE)
    assert_allclose(found.population[0], [census(year, 85) for year in range(2001, 2012)], rtol=0.04)
    assert_allclose(found.population[0].sum(axis=1), [census(year).sum() for year in found.years], rtol=0.001)
    assert not found.findings


def test_migrants_arrive_evenly_along_their_cohort():
    second = counted(2010)
    second.values[0, 30] += 1000
    found = intercensal(counted(2000), 2000, second, 2010, events(), FEMALE)
    assert_allclose(
        found.on_1_january(2003).values[0] - census(2003), 300 * (np.arange(101) == 23), atol=1e-7
    )
    assert found.residual[0, 30] == pytest.approx(1000)


def test_a_cohort_with_more_deaths_than_people_is_reported():
    vital = events()
    vital.deaths[0, 0, 40] += 1e6
    found = intercensal(counted(2000), 2000, counted(2002), 2002, vital, FEMALE)
    assert found.on_1_january(2001).values[0, 41] == (census(2000)[41] + census(2002)[41]) / 2
    assert [(f.severity, f.code, *f.ages) for f in found.findings] == [("warning", "cohort_overdrawn", 41)]


@pytest.mark.parametrize(
    ("date", "to"), [(2001.25, 2001), (2001.25, 2001.5), (2001.8, 2002), (2002, 2001.5), (2001.9, 2003)]
)
def test_a_moved_census_is_nearer_the_truth_and_keeps_the_books(date, to):
    moved, findings = move_census(counted(date, 85), date, to, events(85), FEMALE)
    true = census(to, 85)
    assert np.abs(moved.values - true).sum() < 0.7 * np.abs(census(date, 85) - true).sum()
    assert moved.values.sum() == pytest.approx(true.sum(), rel=2e-4)
    assert moved.values[0, -1] == pytest.approx(true[-1], rel=0.01)
    assert not findings


def test_moving_to_the_next_1_january_by_hand():
    grid = AgeGrid((0, 1, 2), True)
    vital = VitalEvents(
        grid, 2000, np.array([[[12.0, 8, 40]]]), np.array([[[8.0, 4, np.nan]]]), np.array([[120.0]])
    )
    people = Counts(grid, np.array([[100.0, 80, 500]]))
    moved, _ = move_census(people, 2000.5, 2001, vital, FEMALE)
    assert_allclose(moved.values[0], [50 + 60 - 6, 50 + 40 - 3 - 1, 40 + 500 - 1 - 20])
    assert_allclose(move_census(people, 2000.5, 2000.5, vital, FEMALE)[0].values, people.values)
    assert (
        move_census(people, 2000.5, 2001, replace(vital, births=None), FEMALE)[1][0].code == "births_assumed"
    )


def test_what_cannot_be_followed_is_refused():
    with pytest.raises(LifetabError, match="deaths of 2012"):
        intercensal(counted(2000), 2000, counted(2012.5), 2012.5, events(), FEMALE)
    with pytest.raises(LifetabError, match="later calendar year"):
        intercensal(counted(2005), 2005, counted(2000), 2000, events(), FEMALE)
    with pytest.raises(LifetabError, match="single ages from 0"):
        move_census(Counts(AgeGrid((0, 5, 10), True), np.ones((1, 3))), 2000.5, 2001, events(), FEMALE)
