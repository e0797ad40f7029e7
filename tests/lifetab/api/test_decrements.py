"""The historical methods, through the Python API."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lifetab
from lifetab.raw.bundled import load_table

AGES = np.arange(101)


def makeham(level):
    return lifetab.life_table(mx=np.multiply.outer(level, 0.02 + 0.0001 * 1.09**AGES))


def test_bernoullis_exact_figure_at_sixteen():
    halley = lifetab.historical_table("halley_survivors")
    disease = lifetab.bernoulli(halley)
    y = halley.rebased(0, 1300)[16]
    assert disease.without.rebased(0, 1300)[16] == pytest.approx(8 * y * np.e**2 / (1 + 7 * np.e**2))
    assert disease.inoculation_gain(disease.break_even_risk) == pytest.approx(0, abs=1e-12)
    assert disease.to_frame()["never_infected"][0] == 100_000


def test_lamberts_tables():
    printed = load_table("lambert_133").iloc[:-1]
    table = lifetab.lambert(printed["living"], printed["smallpox_deaths"][1:], ages=printed["age"])
    assert round(table["without"][50]) == 6127
    printed = load_table("lambert_150")
    first_year = lifetab.lambert(printed["living"][:2], printed["smallpox_deaths"][1:2])
    assert [first_year["infections"][0], first_year["immune"][1]] == pytest.approx([1764, 1391], abs=1)


@given(st.floats(0.3, 3), st.floats(0.3, 3))
def test_a_decomposition_sums_to_the_gap(one, other):
    first, second = makeham(one), makeham(other)
    causes = [{"young": 100.0 - AGES, "old": AGES * weight + 1} for weight in (1, 2)]
    parts = lifetab.decompose(first, second, *causes)
    assert parts["years"].sum() == pytest.approx(second.ex[0] - first.ex[0], abs=1e-9)
    assert (parts["young"] + parts["old"]).to_numpy() == pytest.approx(parts["years"], abs=1e-9)


def test_a_cause_that_kills_nobody_changes_nothing():
    tables = makeham([1, 2])
    assert tables.without_cause(0).ex == pytest.approx(tables.ex)
    assert tables.without_cause(0.5, ageing=False).ex[1] == pytest.approx(tables.ex[0], abs=0.02)
    assert tables.ex[1, -1] < tables.without_cause(0.5).ex[1, -1] < tables.ex[0, -1]


def test_lamberts_measures_of_de_moivres_table():
    table = lifetab.historical_table("de_moivre")
    at_36 = [
        column[26] for column in (table.probable_life, table.force_of_vitality, table.force_of_mortality)
    ]
    assert at_36 == pytest.approx([25, 50, 1 / 50], rel=1e-3)
    assert table.commutation(0)["M"].to_numpy() == pytest.approx(table.lx)


def test_interpolation_restores_an_abridged_table_and_a_blend_mixes_expectations():
    table = makeham(1)
    short = table.abridged(range(0, 101, 5))
    straight = np.abs(np.interp(AGES, short.age, short.lx) - table.lx).max()
    assert np.abs(short.interpolated().lx - table.lx).max() < straight / 4
    assert table.blend(makeham(2), 1 / 3).ex[0] == pytest.approx(table.ex[0] / 3 + 2 * makeham(2).ex[0] / 3)


def test_errors_from_counts_match_the_spread_of_simulated_tables():
    truth, exposure = makeham(1), np.tile(makeham(1).person_years / 10 + 500, (2000, 1))
    tables = lifetab.life_table(
        deaths=np.random.default_rng(0).poisson(truth.mx * exposure), exposure=exposure
    )
    assert tables.ex_se[:, 0].mean() == pytest.approx(tables.ex[:, 0].std(), rel=0.06)
    lower, upper = (limit[:, 30] for limit in tables.qx_interval())
    assert 0.93 < np.mean((lower < truth.qx[30]) & (truth.qx[30] < upper)) < 0.97


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda: lifetab.historical_table("hally"), "halley"),
        (lambda: makeham(1).ex_se, "deaths="),
        (lambda: makeham(1).without_cause([0.1, 0.2]), "101 ages"),
        (lambda: makeham(1).joint(makeham([1, 2])), "as many tables"),
        (lambda: lifetab.life_table(deaths=[1, 2], exposure=[0, 9]), "nobody is exposed"),
        (lambda: lifetab.decompose(makeham(1), makeham(2), {"a": AGES}, {"b": AGES}), "same causes"),
        (lambda: lifetab.lambert([10, 8], [3]), "fall in the living"),
    ],
)
def test_bad_input_names_its_remedy(call, remedy):
    with pytest.raises(lifetab.LifetabError, match=remedy):
        call()
