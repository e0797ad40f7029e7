import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import australia
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.life_tables.extension import extended
from lifetab.transforms.life_tables.identities import abridged, tables_from_rates
from lifetab.transforms.life_tables.single_ages import single_ages
from lifetab.transforms.life_tables.survivors import edge_survivors, tables_from_survivors

TO_110 = AgeGrid.single_ages(0, 111, True)
ODDS = 0.05 * np.exp(0.11 * (np.arange(111) + 0.5 - 80))
LOGISTIC = tables_from_rates((ODDS / (1 + ODDS))[None], TO_110, np.zeros(1))


def bands(last, first=0):
    return AgeGrid(tuple(age for age in (0, 1, *range(5, last + 1, 5)) if age >= first), True)


@given(
    first=st.sampled_from([0, 1, 60]),
    steps=st.lists(st.tuples(st.integers(1, 12), st.sampled_from([0, 1e-7, 0.01, 0.3, 0.99, 1])), min_size=1),
    open_ex=st.sampled_from([None, 5]),
)
def test_survivors_never_rise_and_keep_the_given_ones(first, steps, open_ex):
    widths, qx = np.array(steps[:20]).T
    ages, lx = first + np.r_[0, np.cumsum(widths)].astype(int), 1e5 * np.r_[1, np.cumprod(1 - qx)]
    singles, _ = single_ages(tables_from_survivors(lx[None], ages, open_ex))
    assert (np.nan_to_num(singles.grid.widths, nan=1) == 1).all()
    assert ((singles.qx >= 0) & (singles.qx <= 1)).all()
    assert_allclose(edge_survivors(singles)[0, ages - first], lx, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("first", [0, 60])
def test_a_smooth_table_is_restored(first):
    singles, findings = single_ages(abridged(LOGISTIC, bands(110, first)))
    assert_allclose(singles.qx[0, 60 - first : 100 - first], LOGISTIC.qx[0, 60:100], rtol=0.02)
    assert not findings


def test_an_infancy_that_is_guessed_is_reported():
    _, findings = single_ages(abridged(LOGISTIC, AgeGrid((0, 5, 10, 50), True)))
    assert [finding.code for finding in findings] == ["infancy_interpolated"]


@pytest.mark.parametrize("grid", [bands(85), AgeGrid.single_ages(0, 91, True)])
def test_extension_restores_a_logistic_table_and_keeps_every_expectation(grid):
    short = abridged(LOGISTIC, grid)
    longer, findings = extended(short)
    assert (longer.grid.label(-1), longer.grid.widths[-2], findings) == ("110+", grid.widths[-2], [])
    assert_allclose(longer.ex[:, : len(grid)], short.ex)
    assert_allclose(longer.ex[0, :-1], LOGISTIC.ex[0, longer.grid.ages[:-1]], atol=0.05)


def test_a_partial_table_and_one_that_ends_abruptly_follow_the_law():
    for lx in (LOGISTIC.lx[:, :91], np.c_[LOGISTIC.lx[:, :91], 0]):
        longer, _ = extended(tables_from_survivors(lx, np.arange(lx.shape[1])))
        assert longer.ex[0, 65] == pytest.approx(LOGISTIC.ex[0, 65], abs=0.01)


def test_doubtful_extensions_are_reported_or_refused():
    def codes(rates):
        tables = tables_from_rates(rates[None], AgeGrid.single_ages(0, len(rates), True), np.zeros(1))
        return [finding.code for finding in extended(tables)[1]]

    assert codes(np.r_[LOGISTIC.mx[0, :85], 0.05]) == ["open_group_disagrees"]
    assert "old_age_fit_failed" in codes(np.full(86, 0.02))
    with pytest.raises(LifetabError, match="up to 60"):
        codes(np.full(40, 0.02))


def test_australias_abridged_tables_return_to_the_published_single_ages():
    full = tables_from_rates(australia.published("mx"), TO_110, australia.MALE_SHARE)
    longer, findings = extended(abridged(full, bands(85)))
    singles, more = single_ages(longer)
    assert not findings + more
    assert np.abs(singles.ex[:, 0] - full.ex[:, 0]).max() < 0.06
    errors = np.abs(singles.qx / full.qx - 1)
    assert np.median(errors[:, 30:85]) < 0.04
    assert np.median(errors[:, 85:105]) < 0.05
