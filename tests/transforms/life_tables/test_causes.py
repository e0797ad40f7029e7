import numpy as np
import pytest
from numpy.testing import assert_allclose

from helpers import shared
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.indicators.decomposition import arriaga_by_age, arriaga_by_cause
from lifetab.transforms.life_tables.causes import (
    cause_deleted,
    cause_shares,
    multiple_decrement,
    years_gained,
)
from lifetab.transforms.life_tables.identities import abridged, tables_from_rates
from lifetab.transforms.life_tables.survivors import tables_with_ax

GRID = AgeGrid.single_ages(0, 60, is_open=True)


def population(rates):
    tables = tables_from_rates(rates.sum(axis=1), GRID, np.zeros(len(rates)))
    return tables, cause_shares(tables, rates)[0]


def random_rates(seed):
    return np.random.default_rng(seed).uniform(0.002, 0.02, (8, 3, len(GRID)))


def test_us_women_in_1991_without_neoplasms():
    age, deaths, neoplasms, lx, ax = np.loadtxt(shared("real/textbook/preston41.dat")).T
    grid = AgeGrid(tuple(map(int, age)), is_open=True)
    tables = tables_with_ax(1 - np.r_[lx[1:], 0][None] / lx, ax[None], grid, 1e5)
    assert cause_deleted(tables, (neoplasms / deaths)[None])[0].ex[0, 0] == pytest.approx(82.46, abs=0.01)


def test_deleting_a_cause_is_the_table_of_the_other_rates():
    rates = random_rates(0)
    rates[:, 2] = 0
    tables, shares = population(rates)
    gains, findings = years_gained(tables, shares)
    assert_allclose(tables.ex + gains[:, 0], population(rates[:, 1:])[0].ex, rtol=1e-3)
    assert_allclose(gains[:, 2], 0, atol=1e-12)
    assert not findings
    assert_allclose(multiple_decrement(tables, shares)[1].sum(axis=1), tables.lx)


@pytest.mark.parametrize("open_age", [65, 85, 100])
@pytest.mark.parametrize("width", [1, 5])
@pytest.mark.parametrize("share", [0.1, 0.6])
def test_the_gain_hardly_depends_on_where_the_open_group_starts(open_age, width, share):
    whole = AgeGrid.single_ages(0, 140, is_open=True)
    rates = (4e-4 + 1 / (1 + 14 * np.exp(-0.11 * (whole.ages - 79.5))))[None]
    before, after = (tables_from_rates(rates * left, whole, np.zeros(1)) for left in (1, 1 - share))
    short = abridged(before, AgeGrid(tuple(range(0, open_age + 1, width)), True))
    without, findings = cause_deleted(short, np.full(short.qx.shape, share), ageing=True)
    assert without.ex[0, 0] - short.ex[0, 0] == pytest.approx(after.ex[0, 0] - before.ex[0, 0], rel=0.05)
    assert not findings


def test_a_gain_that_rests_on_an_open_group_with_no_trend_below_it_says_so():
    tables = tables_from_rates(np.full((1, 60), 0.02), GRID, np.zeros(1))
    without, (finding,) = cause_deleted(tables, np.full((1, 60), 0.5), ageing=True)
    assert (without.ex[0, -1], finding.code) == (pytest.approx(100), "gain_rests_on_open_group")


def test_deleting_every_death_of_the_open_group_gives_no_expectation():
    without, findings = cause_deleted(population(random_rates(0))[0], np.ones((8, 60)))
    assert np.isnan(without.ex).all()
    assert findings[0].code == "cause_ends_table"


def test_a_band_without_deaths_borrows_shares_and_says_so():
    rates = random_rates(0)
    tables, shares = population(rates)
    rates[0, :, [0, 59]] = 0
    borrowed, findings = cause_shares(tables, rates)
    assert_allclose(borrowed[0, :, [0, 59]], shares[0, :, [1, 58]])
    assert "ages 0, 59" in findings[0].messages[0]


def test_decompositions_follow_arriagas_terms_and_sum_to_the_gap():
    (one, one_shares), (two, two_shares) = population(random_rates(1)), population(random_rates(2))
    direct = one.lx * (two.person_years / two.lx - one.person_years / one.lx)
    later = -two.person_years_above[:, 1:] * np.diff(one.lx / two.lx)
    by_age = arriaga_by_age(one, two)
    assert_allclose(by_age, (direct + np.pad(later, ((0, 0), (0, 1)))) / 1e5, atol=1e-12)
    by_cause = arriaga_by_cause(one, two, one_shares, two_shares)
    assert_allclose(by_cause.sum(axis=(1, 2)), two.ex[:, 0] - one.ex[:, 0])


@pytest.mark.parametrize("offset", [0, 1e-3])
def test_a_cause_keeps_its_effect_when_another_offsets_it(offset):
    before = random_rates(3)
    after = before.copy()
    after[:, 0, 30] -= 1e-3
    alone = population(after)[0].ex[:, 0] - population(before)[0].ex[:, 0]
    after[:, 1, 30] += offset
    (one, one_shares), (two, two_shares) = population(before), population(after)
    by_cause = arriaga_by_cause(one, two, one_shares, two_shares).sum(axis=2)
    assert_allclose(by_cause, alone[:, None] * [1, -offset / 1e-3, 0], rtol=2e-3, atol=1e-10)
