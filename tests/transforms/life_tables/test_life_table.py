import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binomtest

import lifetab
from helpers import reference, shared
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import sum_above
from lifetab.transforms.life_tables import identities as life_table
from lifetab.transforms.life_tables.identities import tables_from_probabilities, tables_from_rates
from lifetab.transforms.life_tables.separation import MALE_SHARE, infant_ax

SINGLE, ABRIDGED = AgeGrid.single_ages(0, 101, True), AgeGrid((0, 1, *range(5, 90, 5)), True)
PEER_POPULATIONS = ["austria2017_f", "france1900_m", "france1950_m"]
MALE = np.ones(1)


def peer(name):
    case = reference(name)
    given = case["input"]
    share = MALE * (given["sex"] == "m")
    return np.array([given["mx"]]), AgeGrid(tuple(given["age"]), True), share, case["expected"]


def assert_matches(tables, expected):
    assert_allclose(tables.ex[0], expected["ex"], atol=1e-4, rtol=0)
    assert_allclose(tables.qx[0], expected["nqx"], rtol=1e-4)
    assert_allclose(tables.person_years[0], expected["nLx"], rtol=1e-4)


def random_rates(grid, spread=0.3):
    random = np.random.default_rng(1)
    mx = (0.03 * np.exp(-grid.ages) + 4e-5 * 1.095**grid.ages) * random.lognormal(0, spread, (60, len(grid)))
    mx[:, :-1] *= random.random((60, len(grid) - 1)) > 0.1
    return mx, random.random(60)


@pytest.mark.parametrize(("key", "sex"), [("m", "male"), ("f", "female"), ("b", "total")])
def test_infant_separation_matches_demotools(key, sex):
    case = reference("a0_andreev_kingkade")
    assert_allclose(infant_ax(np.array(case["input"]["m0"]), MALE_SHARE[sex]), case["expected"][key])


@pytest.mark.parametrize("name", PEER_POPULATIONS)
def test_single_ages_match_demotools(name):
    mx, grid, share, expected = peer(f"lt_single_{name}")
    assert_matches(tables_from_rates(mx, grid, share), expected)


@pytest.mark.parametrize("name", PEER_POPULATIONS)
@pytest.mark.parametrize("ax", ["pas", "un"])
@pytest.mark.parametrize(("key", "a0"), [("ak", "andreev_kingkade"), ("cd", "coale_demeny")])
def test_abridged_tables_match_demotools_under_its_conventions(name, ax, key, a0):
    mx, grid, share, expected = peer(f"lt_abridged_{name}")
    table = lifetab.life_table(mx, ages=grid.ages, sex="male" if share else "female", ax=ax, a0=a0)
    assert_matches(table, expected[f"{ax}_{key}"])


def test_the_named_conventions_by_hand():
    table = lifetab.life_table(
        [0.05, 0.01, 0.002, 0.1], ages=[0, 1, 5, 10], sex="female", ax="pas", a0="coale_demeny"
    )
    assert table.ax == pytest.approx([0.05 + 3 * table.qx[0], 1.524 - 1.627 * table.qx[0], 2.5, 10])


@pytest.mark.parametrize("name", ["austria2017_m", "docs_example"])
def test_errors_match_public_health_england(name):
    case = reference(f"phe_le_{name}")
    grid = AgeGrid(tuple(case["input"]["age"]), True)
    deaths, exposure = (np.array([case["input"][key]]) for key in ("deaths", "population"))
    tables = tables_from_rates(deaths / exposure, grid, MALE, np.array([[0.1, *grid.widths[1:] / 2]]))
    error = life_table.standard_error(tables, sum_above(life_table.person_years_variance(tables, exposure)))
    assert_allclose(tables.ex[0], case["expected"]["ex"], atol=1e-4, rtol=0)
    assert_allclose(error[0], case["expected"]["se"], atol=1e-4, rtol=0)


def test_austrian_textbook_table():
    book = pd.read_csv(shared("real/textbook/austria92.dat"), sep=r"\s+")
    mx, ax = (book.D / book.N).to_numpy()[None], book.a.to_numpy()[None]
    assert_allclose(tables_from_rates(mx, ABRIDGED, MALE, ax).ex[0], book.e, atol=1e-3)
    assert tables_from_rates(mx, ABRIDGED, MALE).ex[0, 0] == pytest.approx(72.889, abs=0.01)


@pytest.mark.parametrize("grid", [SINGLE, ABRIDGED])
def test_rates_and_probabilities_give_the_same_table(grid):
    mx, share = random_rates(grid)
    tables = tables_from_rates(mx, grid, share)
    back = tables_from_probabilities(tables.qx, grid, share, open_ex=tables.ex[:, -1])
    assert_allclose(back.mx, mx, rtol=1e-9)
    assert_allclose(back.ex, tables.ex, rtol=1e-9)


@pytest.mark.parametrize("grid", [SINGLE, ABRIDGED])
def test_identities_hold_for_wild_rates(grid):
    mx, share = random_rates(grid, spread=1.5)
    tables = tables_from_rates(mx, grid, share)
    assert tables.constant_hazard.any()
    assert ((tables.qx >= 0) & (tables.qx <= 1)).all()
    assert_allclose(tables.dx.sum(axis=1), 100_000)
    assert_allclose(tables.dx, mx * tables.person_years, rtol=1e-6, atol=1e-9)
    assert_allclose(tables.ex[:, 0], (tables.dx * (grid.ages + tables.ax)).sum(axis=1) / 100_000)


@pytest.mark.parametrize("rate", [0.6, 1.0, 3.0])
def test_a_high_rate_in_a_wide_band_takes_a_constant_hazard(rate):
    tables = tables_from_rates(np.array([[0.2, rate, 0.7]]), AgeGrid((85, 90, 95), True), MALE)
    assert tables.qx[0, 1] == pytest.approx(1 - np.exp(-5 * rate))
    assert tables.constant_hazard.tolist() == [[False, True, False]]
    back = tables_from_probabilities(tables.qx, tables.grid, MALE, open_ex=tables.ex[:, -1])
    assert_allclose(back.mx, tables.mx)


def test_only_an_open_group_gives_an_expectation():
    mx = np.array([[0.4, 0.5]])
    assert tables_from_rates(mx, AgeGrid((99, 100), True), MALE).ex[0, 1] == pytest.approx(2)
    assert np.isnan(tables_from_rates(mx, AgeGrid((99, 100, 101), False), MALE).ex).all()


def test_abridging_keeps_the_expectations():
    mx, share = random_rates(SINGLE)
    single = tables_from_rates(mx, SINGLE, share)
    short = life_table.abridged(single, ABRIDGED)
    rebuilt = tables_from_rates(short.mx, ABRIDGED, share, short.ax)
    assert_allclose(rebuilt.ex, single.ex[:, ABRIDGED.ages])
    assert_allclose(rebuilt.qx, short.qx)
    with pytest.raises(ValueError, match="cannot be summed"):
        life_table.abridged(short, SINGLE)


def test_errors_of_probabilities_are_binomial():
    exposure = np.array([[95.0, 100.0]])
    tables = tables_from_rates(np.array([[10, 0]]) / exposure, AgeGrid((60, 61, 62), False), MALE)
    assert_allclose(life_table.qx_standard_error(tables, exposure), [[0.03, 0]])
    expected = [binomtest(deaths, 100).proportion_ci() for deaths in (10, 0)]
    assert_allclose(np.concatenate(life_table.qx_interval(tables, exposure)).T, expected)
