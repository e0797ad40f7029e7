import australia
import numpy as np
import pytest
from numpy.testing import assert_allclose

from helpers import reference
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.kannisto import fit_kannisto
from lifetab.transforms.old_age import first_smoothed_age
from lifetab.transforms.rates import Events, Experience
from lifetab.transforms.recipes import Recipe, build_tables

GRID = AgeGrid.single_ages(0, 111, True)
TRUE_RATES = 1 / (1 + np.exp(-0.11 * (GRID.ages + 0.5 - 80)) / 0.05)
PEOPLE = np.exp(-np.cumsum(TRUE_RATES) + TRUE_RATES / 2) / 80


def close(deaths, exposure, grid=GRID, smooth_from=95, male_share=1.0, **recipe):
    deaths, exposure = (Counts(grid, np.atleast_2d(counts).astype(float)) for counts in (deaths, exposure))
    year = Experience(grid, np.full(len(deaths), male_share), Events(deaths), exposure)
    return build_tables(Recipe(**recipe), year, year, np.full(len(deaths), smooth_from))


def codes(closure):
    return {finding.code for finding in closure.findings}


@pytest.mark.parametrize("sex", "fm")
def test_protocol_v6_tables(sex):
    case = reference(f"hmd_v6_lt_austria2017_{sex}")
    given, expected = case["input"], case["expected"]
    start = first_smoothed_age(Counts(GRID, np.array([given["deaths"], given["deaths_other_sex"]]))).min()
    assert start == expected["first_smoothed_age"]
    (part,) = close(given["deaths"], given["exposure"], GRID, start, float(sex == "m")).parts
    assert_allclose(part.tables.ex[0], expected["ex"], atol=1e-4, rtol=0)
    assert_allclose(part.tables.mx[0], expected["mx"], rtol=1e-4)


@pytest.mark.parametrize(("source", "tolerance"), [("exposures", 0.01), ("triangles", 0.025)])
def test_all_australian_tables(source, tolerance):
    def counts(name, years=australia.YEARS):
        return Counts(GRID, australia.stack(australia.read(name), years))

    deaths = Events(counts("Deaths_1x1"), Counts(GRID, australia.lower_triangles()))
    living = {"exposure": counts("Exposures_1x1")}
    if source == "triangles":
        living = {"start": counts("Population"), "end": counts("Population", australia.YEARS + 1)}
    year = Experience(GRID, australia.MALE_SHARE, deaths, **living)
    start = np.tile(first_smoothed_age(deaths.total).reshape(2, -1).min(axis=0), 2)
    (part,) = build_tables(Recipe(), year, year, start).parts
    assert_allclose(part.tables.ex, australia.published("ex"), atol=tolerance, rtol=0)


def test_kannisto_finds_its_curve_whatever_the_other_rows_hold():
    falling = np.r_[1.76, 1.29, np.linspace(1.06, 0.43, 29)]
    deaths = 100 * np.array([TRUE_RATES[80:], falling, np.zeros(31)])
    fit = fit_kannisto(GRID.ages[80:] + 0.5, deaths, np.full(deaths.shape, 100.0))
    assert_allclose(fit.parameters[0], [np.log(0.05), 0.11])
    assert fit.converged[[0, 2]].tolist() == [True, False]


def test_falling_old_age_rates_are_reported_for_that_population_alone():
    rates = np.array([TRUE_RATES, np.r_[TRUE_RATES[:80], np.linspace(1.76, 0.43, 31)]])
    closure = close(1000 * rates, np.full(rates.shape, 1000))
    assert [(f.code, f.rows.tolist()) for f in closure.findings] == [("old_age_fit_failed", [1])]
    assert [part.fitted.any() for part in closure.parts] == [True, False]


@pytest.mark.parametrize(("rule", "code"), [("standard", "old_ages_fitted"), ("observed", "old_ages_pooled")])
@pytest.mark.parametrize("stray_deaths", [0, 2])
def test_an_old_age_with_no_exposure_is_reported(rule, code, stray_deaths):
    deaths, exposure = 1e6 * PEOPLE * TRUE_RATES, 1e6 * PEOPLE
    deaths[88], exposure[88] = stray_deaths, 0
    closure = close(deaths, exposure, old_age=rule)
    assert code in codes(closure)
    assert np.isfinite(closure.parts[0].tables.ex).all()


def test_an_open_group_with_no_deaths_takes_the_law():
    grid, exposure = AgeGrid.single_ages(0, 91, True), 1e6 * PEOPLE[:91]
    closure = close(np.r_[(exposure * TRUE_RATES[:91])[:-1], 0], exposure, grid)
    assert "old_ages_fitted" in codes(closure)
    assert closure.parts[0].tables.ex[0, -1] == pytest.approx(PEOPLE[90:].sum() / PEOPLE[89:91].mean(), 0.01)


def test_a_hole_in_youth_gives_no_table():
    exposure = 1e6 * PEOPLE * (GRID.ages != 20)
    closure = close(exposure * TRUE_RATES, exposure)
    assert (closure.parts, codes(closure)) == ([], {"no_table"})


@pytest.mark.parametrize("rule", ["standard", "kannisto", "observed"])
def test_every_village_gets_a_finite_table_or_a_reason(rule):
    random = np.random.default_rng(2)
    exposure = random.poisson(PEOPLE * random.uniform(200, 5000, (200, 1)))
    closure = close(random.poisson(exposure * TRUE_RATES) / 2, exposure, smooth_from=80, old_age=rule)
    refused = [finding.rows for finding in closure.findings if finding.code == "no_table"]
    assert sorted(np.concatenate([part.rows for part in closure.parts] + refused)) == list(range(200))
    for part in closure.parts:
        assert np.isfinite([part.tables.ex, part.ex_se]).all()
