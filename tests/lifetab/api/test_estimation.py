"""The estimators, through labelled data in any order."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lifetab
from helpers import reference
from lifetab import LifetabError, LifetabWarning, plots
from stable import census, expectation, registers, stable_counts

pytestmark = pytest.mark.filterwarnings("error::lifetab.LifetabWarning")
FIVES, DATES = list(range(0, 86, 5)), ("2000-01-01", "2010-01-01")
SHARES = {"North": 0.6, "$South$": 0.9}


def tidy(measure, by_area, ages, seed=0, **labels):
    frames = [
        pd.DataFrame({"area": area, **labels, "age": ages, measure: row}) for area, row in by_area.items()
    ]
    return pd.concat(frames, ignore_index=True).sample(frac=1, random_state=seed)


def growing(year):
    living, deaths = stable_counts(FIVES, 0.02)
    return living * np.exp(0.02 * (year - 2005)), deaths * np.exp(0.02 * (year + 0.5 - 2005))


@pytest.fixture(scope="module")
def estimated():
    first, second = (
        tidy("population", dict.fromkeys(SHARES, growing(y)[0]), FIVES, y, year=y) for y in (2000, 2010)
    )
    yearly = ({area: share * growing(y)[1] for area, share in SHARES.items()} for y in range(1990, 2011))
    deaths = pd.concat(tidy("deaths", by_area, FIVES, year=y) for y, by_area in enumerate(yearly, 1990))
    return lifetab.completeness(deaths, first, second, DATES)


def test_completeness_pairs_areas_by_label_and_takes_the_years_between(estimated):
    rows = estimated.estimates
    assert rows.groupby(["area", "method"]).size().tolist() == [5] * 6
    # GGB's count of birthdays from five-year groups is roughest at the oldest ages.
    error = (rows["completeness"] / rows["area"].map(SHARES) - 1).abs()
    assert (error < np.where(rows["first_group"] < 50, 0.02, 0.03)).all()
    used = estimated.points("seg", (15, 55)).query("used")
    assert set(used["age"]) == set(range(15, 56, 5))
    assert_allclose(used["ratio"], used["area"].map(SHARES), rtol=0.02)


def test_south_africa_from_dates_and_period_totals():
    peer = reference("ddm_south_africa_m")
    given, dates = peer["input"], (peer["input"]["date1"], peer["input"]["date2"])
    counts = (given[name] for name in ("deaths_in_period", "pop1", "pop2"))
    found = lifetab.completeness(
        *counts, dates, migrants=given["net_migrants_in_period"], summed=True, ages=FIVES
    )
    assert found.estimates["completeness"][0] == pytest.approx(
        peer["expected"]["automatic"]["ggb"]["completeness"], abs=1e-3
    )


def test_one_census_and_deaths_of_ten_years_taken_for_one():
    living, deaths = stable_counts(FIVES, 0.02)
    found = lifetab.completeness(0.8 * deaths, living, ages=FIVES, trim=(15, 55)).estimates
    assert found["method"].tolist() == ["brass", "preston_coale"]
    assert_allclose(found["completeness"], 0.8, rtol=0.02)
    with pytest.warns(LifetabWarning, match="summed=True"):
        lifetab.completeness(8 * deaths, growing(2000)[0], growing(2010)[0], DATES, ages=FIVES)


def test_the_plots_draw_the_series_asked_for(estimated):
    balance = plots.growth_balance(estimated, "North", (15, 55))
    used, _, fitted, _ = balance.axes[0].lines
    assert len(used.get_xdata()) == 9
    assert np.diff(fitted.get_ydata()) / np.diff(fitted.get_xdata()) == pytest.approx(1 / 0.6, rel=0.02)
    ratios = plots.completeness_by_age(estimated, "$South$")
    assert_allclose(ratios.axes[0].lines[1].get_ydata(), 0.9, rtol=0.02)
    assert ratios._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(LifetabError, match="one of the 2 series"):
        plots.growth_balance(estimated)


def test_model_tables_pair_their_figures_by_label():
    child, adult = pd.Series({"a": 0.05, "b": 0.1}), pd.Series({"b": 0.3, "a": 0.2})
    for single_ages, tolerance in ((False, 1e-9), (True, 0.002)):
        tables = lifetab.model_table("male", q0_5=child, q15_45=adult, single_ages=single_ages)
        lx = tables.to_frame().pivot_table("lx", "label", "age")
        assert_allclose(1 - lx[5] / lx[0], child, rtol=tolerance)
        assert_allclose(1 - lx[60] / lx[15], adult[["a", "b"]], rtol=tolerance)
    assert lifetab.model_table(e0=61).ex[0] == pytest.approx(61)


def test_the_logit_table_passes_through_two_survivors_and_returns_its_standard():
    standard = lifetab.model_table("female", e0=60)
    bent = lifetab.logit_table({60: 0.5, 5: 0.9}, standard)
    assert_allclose(bent.lx[np.isin(bent.age, [5, 60])], [90_000, 50_000])
    same = lifetab.logit_table(standard.lx[:9], standard, ages=standard.age[:9], sex="female")
    assert_allclose(same.ex[:18], standard.ex[:18], atol=0.01)
    assert same.parameters == pytest.approx({"alpha": 0, "beta": 1}, abs=1e-9)


def test_the_error_of_topals_is_the_scatter_of_simulated_towns():
    living, deaths = stable_counts(FIVES, 0, births=300)
    towns = np.random.default_rng(0).poisson(deaths, (400, len(FIVES)))
    standard = lifetab.life_table(np.divide(*stable_counts(range(111), 0, 0.7)[::-1]))
    fit = lifetab.topals(towns, np.tile(living, (400, 1)), standard, ages=FIVES)
    for age in (0, 65):
        assert fit.table.ex[:, age].mean() == pytest.approx(expectation(age), abs=0.2)
        assert fit.ex_se[:, age].mean() == pytest.approx(fit.table.ex[:, age].std(), rel=0.15)


def test_each_population_takes_the_standard_of_its_label():
    standards = lifetab.model_table(pd.Series({"f": "female", "m": "male"}), e0=70, single_ages=True)
    exposure = pd.DataFrame(1e3, ["m", "f"], pd.Index(standards.age, name="age"))
    fit = lifetab.topals(exposure * standards.mx[::-1] * 2, exposure, standards)
    assert_allclose(fit.alpha, np.log(2), atol=1e-6)


def test_intercensal_reads_long_frames_wide_frames_and_dicts():
    deaths, lower, births = registers(2000, 2011)
    ages, years, sizes = np.arange(101), range(2000, 2012), {"x": 1, "y": 2}

    def long(values, year):
        return tidy("count", {area: size * values for area, size in sizes.items()}, ages, year, year=year)

    yearly = (pd.concat(map(long, part, years)) for part in (deaths, lower))
    born = pd.DataFrame([(y, a, sizes[a] * n) for y, n in zip(years, births, strict=True) for a in "yx"])
    born.columns = ["year", "area", "births"]
    found = lifetab.intercensal(
        long(census(2000), 2000),
        long(census(2010), 2010),
        DATES,
        next(yearly),
        lower=next(yearly),
        births=born,
    )
    assert_allclose(
        found.population.query("area == 'y' and date.dt.year == 2004")["population"], 2 * census(2004)
    )
    assert_allclose(found.residual["residual"], 0, atol=1e-6)
    wide, by_year = pd.DataFrame(deaths, years), pd.Series(births, years)
    one = lifetab.intercensal(
        census(2000), census(2010), DATES, wide, lower=pd.DataFrame(lower.T, None, years)
    )
    assert_allclose(one.population["population"][101:202], census(2001))
    moved = lifetab.move_census(
        census(2000), 2000.0, "2002-01-01", wide, lower=dict(zip(years, lower, strict=True)), births=by_year
    )
    assert_allclose(moved[:100], census(2002)[:100])


def test_extinct_cohorts_leaves_out_those_too_young_and_marks_estimates():
    deaths, lower, _ = (dict(enumerate(part, 1985)) for part in registers(1985, 2018, 125))
    found = lifetab.extinct_cohorts(deaths, lower=lower)
    first, last = (found[found["date"].dt.year == year] for year in (1985, 2019))
    assert_allclose(
        first["population"][first["extinct"]], census(1985, 125)[first["age"][first["extinct"]]], atol=1
    )
    assert (last["age"].min(), last["extinct"].iloc[0]) == (90, False)


def test_the_open_group():
    found = lifetab.open_group_expectation(pd.Series({"a": 0.1, "b": 0.05}), {"b": 0, "a": 0.02}, 75)
    assert found.to_dict() == pytest.approx({"a": 10 * np.exp(-0.095 * 0.02 * 10**1.4), "b": 20})
    table = lifetab.life_table(np.divide(*stable_counts(range(111), 0)[::-1]))
    spread = lifetab.spread_open_group(pd.Series(stable_counts(FIVES[:14], 0.02)[0], FIVES[:14]), table)
    assert_allclose(spread.loc[65:85], stable_counts(range(111), 0.02)[0][65:86], rtol=0.01)


ONES = np.ones(101)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lifetab.model_table(q0_5=50), "per 1,000"),
        (lambda: lifetab.model_table(), "two parameters"),
        (lambda: lifetab.model_table(q0_5=[0.1, 0.2], e0=[50, 60, 70]), "one for each"),
        (lambda: lifetab.logit_table({5: 9e4}, lifetab.model_table(e0=60)), "shares of the births"),
        (lambda: lifetab.logit_table({7: 0.9}, lifetab.model_table(e0=60)), "no band of the standard"),
        (lambda: lifetab.logit_table([0.9, 0.6], lifetab.model_table(e0=60)), "the ages of lx"),
        (lambda: lifetab.open_group_expectation(0.06, 3, 65), "not a percentage"),
        (lambda: lifetab.topals(ONES, ONES, ONES), "must be a LifeTable"),
        (lambda: lifetab.completeness(ONES, ONES, ONES), "dates as a pair"),
        (lambda: lifetab.completeness(ONES, ONES, ONES, DATES[::-1]), "after the first"),
        (lambda: lifetab.completeness(ONES, ONES, method="ggb"), "brass, preston_coale"),
        (lambda: lifetab.intercensal(ONES, ONES, (2000, 2010), {2000: ONES}), "decimal year"),
        (lambda: lifetab.intercensal(ONES, ONES, DATES, {2000: ONES, 2002: ONES}), "lacks 2001"),
        (lambda: lifetab.move_census(ONES, 2000.5, 2001.0, ONES), "by calendar year"),
        (lambda: lifetab.extinct_cohorts({2000: ONES}, lower={2000: 2 * ONES}), "nowhere exceed"),
    ],
)
def test_bad_input_names_its_remedy(call, message):
    with pytest.raises(LifetabError, match=message):
        call()
