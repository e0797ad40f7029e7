import numpy as np
import pytest
from numpy.testing import assert_allclose

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.history.early_laws import graunt_survivors
from lifetab.transforms.indicators.lambert_measures import (
    force_of_mortality,
    force_of_vitality,
    osculatory_survivors,
    probable_life,
)
from lifetab.transforms.life_tables.identities import tables_from_rates
from lifetab.transforms.life_tables.survivors import blend, tables_from_deaths, tables_from_survivors


def test_deaths_alone_give_the_mean_age_at_death():
    deaths = np.random.default_rng(0).integers(0, 3, (30, 5)) + np.eye(5)[0]
    tables, findings = tables_from_deaths(Counts(AgeGrid((0, 1, 5, 20, 50, 90), False), deaths))
    assert_allclose(tables.ex[:, 0], deaths @ [0.5, 3, 12.5, 35, 70] / deaths.sum(axis=1))
    assert findings[0].code == "stationary_assumed"


@pytest.mark.parametrize("lx", [[9, 10, 0], [9, np.nan, 0], [9, -1, -2]])
def test_impossible_survivors_are_refused_by_age(lx):
    with pytest.raises(LifetabError, match="age 5"):
        tables_from_survivors(np.array([lx], dtype=float), [0, 5, 10])


def test_graunts_rule_is_six_mean_proportionals():
    assert_allclose(graunt_survivors(np.arange(6.0, 77, 10)), np.geomspace(64, 1, 8))


def test_a_partial_table_invents_nothing():
    tables = tables_from_survivors(np.array([[100.0, 60, 40]]), [0, 10, 20])
    assert np.isnan(tables.ex).all()
    assert_allclose(probable_life(tables), [[15, np.nan]])


def test_a_blend_mixes_survivors_and_expectations():
    town = tables_from_survivors(np.array([[10.0, 4, 1]]), [0, 5, 40], open_ex=10)
    country = tables_from_survivors(np.array([[10.0, 7, 4]]), [0, 5, 40], open_ex=20, radix=1)
    mixed = blend(town, country, 1 / 3)
    assert_allclose(mixed.lx, [[100_000, 60_000, 30_000]])
    assert_allclose(mixed.ex[:, 0], (town.ex[:, 0] + 2 * country.ex[:, 0]) / 3)


def test_probable_life_on_a_straight_line_and_in_an_open_group():
    ages = np.arange(87.0)
    tables = tables_from_survivors(86 - ages[None], ages)
    assert_allclose(probable_life(tables), tables.ex)
    assert_allclose(force_of_vitality(tables)[0, 1:70], 86 - ages[1:70], rtol=1e-3)
    open_ended = tables_from_survivors(np.array([[10.0, 8]]), [0, 5], open_ex=10)
    assert_allclose(probable_life(open_ended), [[5 + 10 * np.log(1.6), 10 * np.log(2)]])


def test_force_of_mortality_recovers_gompertz_and_infancy_does_not_leak():
    grid = AgeGrid((0, 1, *range(5, 90, 5)), True)
    mx = 1e-4 * 1.09 ** (grid.ages + np.nan_to_num(grid.widths) / 2)
    mx[0] = 0.1
    force = force_of_mortality(tables_from_rates(mx[None], grid, np.zeros(1)))[0]
    assert_allclose(force, [np.nan, *(1e-4 * 1.09 ** grid.ages[1:])])


def test_osculation_is_exact_for_a_quintic_and_reports_a_rise():
    curve = np.polynomial.Polynomial([1000, -5, 0, 0, 0, -1e-8])
    ages = np.array([0.0, 10, 30, 45, 60, 70, 90])
    lx, findings = osculatory_survivors(curve(ages)[None], ages, curve.deriv()(ages)[None])
    assert_allclose(lx[0], curve(np.arange(91)))
    assert not findings
    assert_allclose(osculatory_survivors(90 - ages[None, :5], ages[:5])[0][0], 90 - np.arange(61))
    _, findings = osculatory_survivors(np.array([[100.0, 50, 50, 0]]), ages[:4])
    assert findings[0].code == "survivors_rise"
