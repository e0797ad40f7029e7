import numpy as np
import pytest
from numpy.testing import assert_allclose

from helpers import reference
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.estimation.topals import hat_basis, topals
from stable import stable_counts

SINGLE, WIDE = AgeGrid.single_ages(0, 101, True), AgeGrid((0, 1, 15, 25, 45, 55, 65), True)
LIVING, DEATHS = stable_counts(range(111), 0)
STANDARD = np.log(DEATHS / LIVING)


def towns(grid, count, births, level=1.3):
    living, deaths = stable_counts(grid.ages, 0, level, births)
    return np.random.default_rng(0).poisson(deaths, (count, len(grid))).astype(float), np.tile(
        living, (count, 1)
    )


@pytest.mark.parametrize("name", ["single", "grouped"])
def test_agrees_with_schmertmanns_code(name):
    peer = reference(f"topals_{name}")
    for case in peer["cases"].values():
        given, expected = case["input"], case["expected"]
        grid = AgeGrid(tuple(given.get("age_bounds", range(101))), False)
        counts = (np.array([given[measure]], dtype=float) for measure in ("deaths", "exposure"))
        fit = topals(*counts, grid, np.array(peer["input"]["standard_log_m"]))
        assert_allclose(fit.alpha[0], expected["alpha"], atol=1e-7)
        assert_allclose(fit.covariance[0], expected["covariance"], atol=1e-7)
        assert_allclose(fit.log_rates[0], expected["log_m"], atol=1e-7)
        assert_allclose(fit.log_rate_se[0], expected["se_log_m"], atol=1e-7)
        assert_allclose(fit.log_likelihood, expected["penalised_log_likelihood"])


@pytest.mark.parametrize("growth", [0.0, 0.03])
def test_wide_bands_and_a_low_open_group_give_the_true_level(growth):
    living, deaths = stable_counts(WIDE.ages, growth, level=1.5)
    fit = topals(deaths[None], living[None], WIDE, STANDARD, survivor_weights=True, growth=np.array([growth]))
    assert_allclose(fit.alpha, np.log(1.5), atol=0.01)


def test_the_fit_is_the_top_of_the_posterior_with_any_prior():
    from scipy.optimize import minimize

    deaths, exposure = towns(WIDE, 1, 100)
    precision, mean = np.eye(7) * 3 + 1, np.linspace(-0.3, 0.3, 7)

    def loss(alpha):
        m = np.exp(STANDARD + hat_basis(111) @ alpha)
        died = -np.diff(np.exp(-np.cumsum(m[:-1])), prepend=1, append=0)
        rates = np.add.reduceat(died, WIDE.ages) / np.add.reduceat(died / m, WIDE.ages)
        return (exposure * rates - deaths * np.log(rates)).sum() + (alpha - mean) @ precision @ (
            alpha - mean
        ) / 2

    fit = topals(deaths, exposure, WIDE, STANDARD, precision=precision, mean=mean, survivor_weights=True)
    assert_allclose(fit.alpha[0], minimize(loss, mean).x, atol=1e-4)


@pytest.mark.parametrize("grid", [SINGLE, WIDE])
def test_intervals_cover_the_truth_in_simulated_towns(grid):
    fit = topals(*towns(grid, 1100, 80), grid, STANDARD, survivor_weights=True)
    covered = np.abs(fit.log_rates - STANDARD - np.log(1.3)) < 1.96 * fit.log_rate_se
    assert not fit.findings
    assert covered[:, [0, 30, 60, 80]].mean(axis=0).min() > 0.93


def test_no_deaths_have_a_solution_only_under_a_prior_on_the_level():
    deaths, exposure = towns(SINGLE, 3, 10)
    deaths[0], exposure[1] = 0, 0
    free = topals(deaths, exposure, SINGLE, STANDARD)
    assert free.findings[0].rows.tolist() == [0, 1]
    assert_allclose(free.alpha[2], topals(deaths[2:], exposure[2:], SINGLE, STANDARD).alpha[0])
    held = topals(deaths[:1], exposure[:1], SINGLE, STANDARD, precision=10 * np.eye(7))
    assert ((held.alpha < 0) & (held.alpha > -0.5)).all()


def test_a_missing_count_is_left_out_and_a_short_standard_refused():
    living, deaths = stable_counts(SINGLE.ages, 0)
    deaths[0] = np.nan
    fit = topals(deaths[None], living[None], SINGLE, STANDARD)
    assert_allclose(fit.alpha, 0, atol=0.01)
    assert "age 0" in fit.findings[0].messages[0]
    with pytest.raises(LifetabError, match="every single age"):
        topals(deaths[None], living[None], SINGLE, STANDARD[:90])
