import numpy as np
import pytest
from numpy.testing import assert_allclose

from lifetab.transforms.actuarial.annuities import (
    annuity,
    assurance,
    commutation,
    joint_lives,
    last_survivor_annuity,
)
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.life_tables.identities import tables_from_rates
from lifetab.transforms.life_tables.survivors import tables_from_survivors

AGES = np.arange(87.0)
DE_MOIVRE = tables_from_survivors(86 - AGES[None], AGES)
OPEN = tables_from_rates(
    np.random.default_rng(0).uniform(0.01, 0.2, (4, 30)), AgeGrid.single_ages(0, 30, True), np.zeros(4)
)
YEARS = np.arange(3000)


def alive(tables, age):
    """The chance of living each of YEARS more years, written out in full."""
    tail = np.exp(-tables.mx[:, -1:] * YEARS[1:]) if tables.grid.is_open else 0 * YEARS[1:]
    lx = np.hstack([tables.lx, tables.lx[:, -1:] * tail])[:, age:]
    return np.pad(lx / lx[:, :1], ((0, 0), (0, 100)))[:, : len(YEARS)]


def test_de_moivres_assurance_is_an_annuity_certain_over_the_years_left():
    left = 86 - AGES[:-1]
    assert_allclose(assurance(DE_MOIVRE, 0.05)[0], (1 - 1.05**-left) / 0.05 / left)


@pytest.mark.parametrize("tables", [DE_MOIVRE, OPEN])
def test_values_are_discounted_sums(tables):
    assert (assurance(tables, 0) == 1).all()
    living, v = alive(tables, 25), 1.04**-YEARS
    paid, claims = living * v, -np.diff(living) * v[1:]
    assert_allclose(annuity(tables, 0.04, 10, due=False)[:, 25], paid[:, 1:11].sum(axis=1))
    assert_allclose(assurance(tables, 0.04, 10)[:, 25], claims[:, :10].sum(axis=1))
    assert_allclose(
        assurance(tables, 0.04, 10, endowment=True)[:, 25], claims[:, :10].sum(axis=1) + paid[:, 10]
    )
    columns = commutation(tables, 0.04)
    expected = {
        "C": claims[:, 0],
        "N": paid.sum(axis=1),
        "S": paid @ (YEARS + 1),
        "M": claims.sum(axis=1),
        "R": claims @ YEARS[1:],
    }
    for name, value in expected.items():
        assert_allclose(columns[name][:, 25] / columns["D"][:, 25], value)


@pytest.mark.parametrize("second", [DE_MOIVRE, OPEN])
@pytest.mark.parametrize("older_by", [-3, 4])
def test_two_lives(second, older_by):
    one, other, v = alive(OPEN, 20), alive(second, 20 + older_by), 1.03**-YEARS
    joint = joint_lives(OPEN, second, older_by)
    at_20 = joint.grid.edges.index(20)
    assert_allclose(annuity(joint, 0.03)[:, at_20], one * other @ v)
    assert_allclose(
        last_survivor_annuity(OPEN, second, 0.03, older_by)[:, at_20], (one + other - one * other) @ v
    )


def test_a_partial_table_values_only_what_it_covers():
    partial = tables_from_survivors(np.array([[10.0, 8, 6]]), [0, 1, 2])
    assert np.isnan(annuity(partial, 0)).all()
    assert_allclose(annuity(partial, 0, term=2, due=False), [[1.4, np.nan]])


def test_impossible_values_are_refused():
    with pytest.raises(LifetabError, match="single ages"):
        annuity(tables_from_survivors(np.array([[1.0, 0]]), [0, 5]), 0.04)
    with pytest.raises(LifetabError, match="infinite"):
        annuity(OPEN, -0.5)
