import numpy as np
import pytest
from numpy.testing import assert_allclose

import australia
from helpers import reference
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.indicators.intervals import z_of
from lifetab.transforms.projection.cohorts import cohort_tables, living_cohorts
from lifetab.transforms.projection.forecast import Projection, back_test_findings
from lifetab.transforms.projection.lee_carter import fit_lee_carter
from lifetab.transforms.projection.series import YearlyCounts, bands_with_enough_deaths

GRID = AgeGrid.single_ages(60, 41, True)
A, B = -4.6 + 0.1 * np.arange(41), np.linspace(2, 0.5, 41) / 51.25
STRAIGHT = -0.8 * (np.arange(30) - 14.5)


def counts_at(k, people=1e6, random=None):
    exposure = np.tile(people * np.linspace(1, 0.01, 41), (len(k), 1))
    deaths = exposure * np.exp(A + np.outer(k, B))
    deaths = random.poisson(deaths).astype(float) if random else deaths
    return YearlyCounts(GRID, 1990 + np.arange(len(k)), deaths, exposure, 0)


def test_australian_males_agree_with_stmomo():
    case = reference("lee_carter_australia_m")
    fit = fit_lee_carter(*(np.array(case["input"][name]).T for name in ("deaths", "exposure")))
    z, last = z_of(0.95), fit.future_k(20)[-1:]
    found = {
        name: getattr(fit, name) for name in ("ax", "bx", "kt", "deviance", "drift", "step_variance")
    } | {
        "kt_mean": fit.future_k(20),
        "kt_lower": fit.future_k(20, -z, drift_error=False),
        "kt_upper": fit.future_k(20, z, drift_error=False),
        "kt_lower_with_drift_error": fit.future_k(20, -z),
        "kt_upper_with_drift_error": fit.future_k(20, z),
        "mx_2036_from_fitted": fit.rates_at(last, "fitted")[0],
        "mx_2036_from_observed": fit.rates_at(last, "observed")[0],
    }
    for name, values in found.items():
        assert_allclose(values, case["expected"][name], rtol=1e-8, err_msg=name)


def test_exact_counts_give_back_their_parameters_even_with_a_cell_missing():
    counts = counts_at(STRAIGHT)
    counts.exposure[3, 40] = 0
    fit = fit_lee_carter(counts.deaths, counts.exposure)
    assert_allclose(np.r_[fit.ax, fit.bx, fit.kt], np.r_[A, B, STRAIGHT], rtol=1e-7)
    assert_allclose(Projection(counts).rates(5)[-1], np.exp(A + B * (STRAIGHT[-1] - 4)))


def test_mortality_that_never_changes_is_projected_as_it_is():
    assert_allclose(Projection(counts_at(np.zeros(12))).rate_interval(30, 0.95).upper[-1], np.exp(A))


def test_intervals_cover_simulated_futures():
    random, covered = np.random.default_rng(0), []
    for _ in range(300):
        test = Projection(counts_at(np.cumsum(random.normal(-0.8, 1, 40)), random=random)).back_test(0.8)
        covered.append(test.projected.lower[-1, 0] < test.observed[-1, 0] < test.projected.upper[-1, 0])
    assert np.mean(covered) == pytest.approx(0.8, abs=0.06)


def test_simulated_paths_spread_as_the_interval_says():
    fit = Projection(counts_at(np.cumsum(np.random.default_rng(0).normal(-0.8, 1, 30)))).fit
    paths = fit.simulated_k(20, 20_000, np.random.default_rng(1))
    assert_allclose(paths.std(axis=0), fit.future_k(20, 1) - fit.future_k(20), rtol=0.02)


def test_a_shock_a_rise_and_a_broken_trend_are_reported():
    noise = np.random.default_rng(0).normal(0, 0.2, 30)
    assert not Projection(counts_at(STRAIGHT + noise)).findings()
    shocked = Projection(counts_at(STRAIGHT + noise + 8 * (np.arange(30) >= 28)))
    assert [finding.code for finding in shocked.findings()] == ["projection_from_shock"]
    assert [f.code for f in Projection(counts_at(noise - STRAIGHT)).findings()] == ["projected_rates_rise"]
    stalled = Projection(counts_at(np.maximum(STRAIGHT, STRAIGHT[19]) + noise)).back_test(0.95)
    assert "missed" in back_test_findings(stalled, 60)[0].messages[0]


def test_ages_with_few_deaths_are_joined_and_too_few_are_refused():
    counts = counts_at(STRAIGHT, 300, np.random.default_rng(0))
    joined = counts.on(bands_with_enough_deaths(counts))
    assert joined.deaths.sum(axis=0).min() >= 100
    assert len(joined.grid) < len(GRID)
    assert "projection_noisy" in [finding.code for finding in Projection(joined).findings()]
    assert joined.deaths.sum() == counts.deaths.sum()
    with pytest.raises(LifetabError, match="too few"):
        bands_with_enough_deaths(counts_at(STRAIGHT, 1))


def test_a_cohort_follows_the_diagonal_through_observed_and_projected_years():
    projection = Projection(counts_at(STRAIGHT))
    born, tables = next(living_cohorts(projection))
    cohort = tables.take(np.flatnonzero(born == 1945))
    rates = np.exp(A + B * -0.8 * (15.5 + np.arange(41) - 14.5))
    assert_allclose(cohort.mx[0, :40], rates[:40], rtol=1e-3)


def test_australian_cohorts_agree_with_the_hmds_cohort_rates():
    deaths, exposure = (
        australia.stack(australia.read(name))[96:] for name in ("Deaths_1x1", "Exposures_1x1")
    )
    counts = YearlyCounts(AgeGrid.single_ages(0, 111, True), australia.YEARS, deaths, exposure, 1)
    projection = Projection(counts.on(bands_with_enough_deaths(counts)), 30)
    cohort = cohort_tables(projection, projection.rates(30)[None], 1925, 40)
    published = australia.stack(australia.read("cMx_1x1"), [1925])[1, 40:90]
    assert cohort.mx[0, :50].sum() == pytest.approx(published.sum(), rel=0.01)
