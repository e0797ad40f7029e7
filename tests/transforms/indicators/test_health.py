import numpy as np
import pytest
from numpy.testing import assert_allclose

from helpers import reference
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.indicators.health import sullivan
from lifetab.transforms.life_tables.identities import tables_from_rates
from lifetab.transforms.life_tables.survivors import tables_with_ax

GRID, BANDS = AgeGrid.single_ages(0, 96, True), AgeGrid((15, 45, 65, 80), True)
RATES = 0.001 + 0.00004 * np.exp(0.095 * np.arange(96.0)[None])
SHARES, SAMPLE, EXPOSURE = np.array([[0.05, 0.2, 0.3, 0.6]]), np.full((1, 4), 400), np.full((1, 96), 2000.0)


def test_belgium_agrees_with_the_guides_workbook():
    case = reference("sullivan_belgium2004_f")
    given, expected = {name: np.array([values]) for name, values in case["input"].items()}, case["expected"]
    grid, lx = AgeGrid(tuple(case["input"]["age"]), True), given["lx"]
    after = np.c_[lx[:, 1:], 0]
    tables = tables_with_ax(1 - after / lx, (given["Lx"] - given["width"] * after) / (lx - after), grid, 1e5)
    found = sullivan(tables, grid, given["prevalence"], given["sample_size"], given["deaths"] / tables.mx)
    for name in ("ex", "healthy_ex", "variance_from_prevalence"):
        assert_allclose(getattr(found, name)[0], expected[name], rtol=1e-9)
    # The workbook's term for the open group has no good basis, so the closed bands' parts are compared.
    ours, theirs = (
        v * lx[0] ** 2 for v in (found.variance_from_mortality[0], expected["variance_from_mortality"])
    )
    assert_allclose(np.diff(ours), np.diff(theirs), rtol=0.011)


def test_the_variances_match_simulated_surveys_and_deaths():
    random, draws = np.random.default_rng(0), 3000
    truth = tables_from_rates(RATES, GRID, np.zeros(1))
    found = sullivan(truth, BANDS, SHARES, SAMPLE, EXPOSURE)
    assert found.healthy_ex[0, -1] == pytest.approx(0.4 * truth.ex[0, 80])
    surveys = random.binomial(SAMPLE, SHARES, (draws, 4)) / SAMPLE
    scatter = sullivan(truth.take(np.zeros(draws, int)), BANDS, surveys, SAMPLE, EXPOSURE).healthy_ex.var(
        axis=0
    )
    assert_allclose(found.variance_from_prevalence[0], scatter, rtol=0.08)
    tables = tables_from_rates(
        random.poisson(RATES * EXPOSURE, (draws, 96)) / EXPOSURE, GRID, np.zeros(draws)
    )
    scatter = sullivan(tables, BANDS, SHARES, SAMPLE, EXPOSURE).healthy_ex.var(axis=0)
    # Chiang's deaths are binomial, which at the oldest ages vary a little less than these Poisson ones.
    assert_allclose(found.variance_from_mortality[0], scatter, rtol=0.15)


@pytest.mark.parametrize(
    ("bands", "message"),
    [(AgeGrid((15, 45, 65, 80, 85), False), "older ages"), (AgeGrid((0, 5, 50, 100), True), "age 100")],
)
def test_bands_that_do_not_fit_the_table_are_refused(bands, message):
    with pytest.raises(LifetabError, match=message):
        sullivan(tables_from_rates(RATES, GRID, np.zeros(1)), bands, SHARES, SAMPLE, EXPOSURE)
