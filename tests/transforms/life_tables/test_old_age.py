import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit, logit

import australia
from helpers import reference
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.laws.kannisto import fit_kannisto
from lifetab.transforms.laws.registry import LAWS
from lifetab.transforms.life_tables.old_age import first_smoothed_age
from lifetab.transforms.life_tables.recipes import Recipe, build_tables
from lifetab.transforms.rates.experience import Events, Experience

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


def test_closing_by_another_law_follows_that_law():
    rates, grid = 0.05 * 1.09 ** (GRID.ages + 0.5 - 80), AgeGrid.single_ages(0, 91, True)
    (part,) = close(
        1e4 * rates[:91], np.full(91, 1e4), grid, old_age="kannisto", closing_law="gompertz"
    ).parts
    assert_allclose(part.tables.mx[0], rates, rtol=1e-5)


@pytest.mark.parametrize(("accidents", "found"), [(0, set()), (0.002, {"open_group_disagrees"})])
def test_a_curve_that_disagrees_with_the_open_groups_deaths_says_so(accidents, found):
    rates, grid = TRUE_RATES + accidents, AgeGrid((0, 1, *range(5, 66, 5)), True)
    people = 1e5 * np.exp(rates / 2 - np.cumsum(rates))[None]
    deaths, exposure = (Counts(GRID, counts).on(grid) for counts in (people * rates, people))
    closure = close(deaths, exposure, grid, old_age="kannisto")
    assert codes(closure) == found
    assert (abs(closure.parts[0].tables.ex[0, 0] - people.sum() / 1e5) > 0.5) == bool(found)


def test_errors_of_a_closing_law_match_simulation():
    exposure = np.tile(1e6 * PEOPLE, (1000, 1))
    deaths = np.random.default_rng(4).poisson(exposure * TRUE_RATES)
    (part,) = close(deaths, exposure, smooth_from=80, closing_law="beard").parts
    assert_allclose(part.ex_se[:, [0, 90]].mean(axis=0), part.tables.ex[:, [0, 90]].std(axis=0), rtol=0.1)


def test_a_law_graduates_its_ages_and_fades_in():
    exposure = np.tile(1e6 * PEOPLE, (2, 1))
    deaths = np.random.default_rng(5).poisson(exposure * TRUE_RATES)
    deaths[1, :90] = 0
    closure = close(deaths, exposure, law="kannisto", law_ages=(40, 89))
    mx, observed = closure.parts[0].tables.mx[0], deaths[0] / exposure[0]
    assert_allclose(mx[:40], observed[:40])
    assert_allclose(mx[45:85], TRUE_RATES[45:85], rtol=0.05)
    law_at_40 = expit(2 * logit(mx[50]) - logit(mx[60]))
    assert mx[40] == pytest.approx((5 * observed[40] + law_at_40) / 6)
    assert closure.parts[0].fitted[:, 60].tolist() == [True, False]
    assert [(f.code, f.rows.tolist()) for f in closure.findings] == [
        ("law_not_used", [1]),
        ("mortality_too_low", [1]),
    ]


def test_the_parabola_meets_both_neighbours_and_keeps_the_deaths():
    rates = 0.001 + 1e-4 * 1.09**GRID.ages + 0.02 * np.exp(-GRID.ages)
    (part,) = close(1e5 * rates, np.full(111, 1e5), law="makeham", parabola_from=10).parts
    mx = part.tables.mx[0]
    assert mx[10] == pytest.approx(rates[9:12].mean())
    assert_allclose(np.diff(mx[10:31], 3), 0, atol=1e-15)
    assert mx[10:30].sum() == pytest.approx(rates[10:30].sum())


@pytest.mark.parametrize(
    "fields", [{"law": "x"}, {"closing_law": "x"}, {"law_ages": (50, 40)}, {"parabola_from": 10}]
)
def test_impossible_recipes_are_refused(fields):
    with pytest.raises(LifetabError, match="law"):
        Recipe(**fields)


@pytest.mark.parametrize(("people", "lowest", "highest"), [(5000, 0.9, 0.97), (50_000, 0.93, 0.97)])
def test_coverage_of_the_interval_of_e0_in_simulated_towns(people, lowest, highest):
    exposure = np.tile(people * PEOPLE / PEOPLE.sum(), (4000, 1))
    deaths = np.random.default_rng(6).poisson(exposure * TRUE_RATES)
    truth = close(1e6 * TRUE_RATES, np.full(111, 1e6)).parts[0].tables.ex[0, 0]
    parts = close(deaths, exposure, smooth_from=80).parts
    covered = sum((abs(part.tables.ex[:, 0] - truth) < 1.96 * part.ex_se[:, 0]).sum() for part in parts)
    assert lowest < covered / 4000 < highest


@pytest.mark.parametrize(("people", "flagged"), [(4000, True), (6000, False)])
def test_a_small_population_is_flagged(people, flagged):
    assert ("small_population" in codes(close(people * PEOPLE * TRUE_RATES, people * PEOPLE))) == flagged


@pytest.mark.parametrize("law", LAWS)
def test_every_law_closes_a_table_or_says_why_not(law):
    exposure = 1e7 * PEOPLE
    rates = (
        TRUE_RATES + 3e-4 + 0.01 * np.exp(-2.0 * GRID.ages) + 8e-4 * np.exp(-(((GRID.ages - 22) / 5) ** 2))
    )
    closure = close(
        np.random.default_rng(7).poisson(exposure * rates), exposure, smooth_from=90, closing_law=law
    )
    (part,) = closure.parts
    assert part.fitted[0, 90:].all() != ("old_age_fit_failed" in codes(closure))
    assert np.isfinite([part.tables.ex, part.ex_se]).all()
    miss = abs(part.tables.ex[0, 90] / close(exposure * rates, exposure).parts[0].tables.ex[0, 90] - 1)
    assert miss < 0.15 or "old_age_fit_poor" in codes(closure)


def test_a_law_with_a_limit_ends_the_table_there():
    grid = AgeGrid.single_ages(0, 91, True)
    rates = -np.log(1 - 1 / (100.5 - grid.ages))
    closure = close(1e6 * rates, np.full(91, 1e6), grid, 85, old_age="kannisto", closing_law="de_moivre")
    tables = closure.parts[0].tables
    assert (tables.grid.label(-1), "law_ends_table" in codes(closure)) == ("99+", True)
    assert tables.ex[0, 80] == pytest.approx((100.5 - 80) / 2, abs=0.05)
