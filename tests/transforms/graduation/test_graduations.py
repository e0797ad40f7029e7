import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import lifetab
from helpers import reference, shared
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.diagnostics.heaping import TooFewAges
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.graduation import METHODS, five_year, graduate_counts, pclm
from lifetab.transforms.graduation.base import GraduationOptions

AGES = np.arange(101)
SINGLE = AgeGrid.single_ages(0, 101, is_open=True)
ABRIDGED = AgeGrid((0, 1, *range(5, 90, 5)), is_open=True)


def graduate(values, method, grid=SINGLE, exposure=None, **options):
    counts = Counts(grid, np.atleast_2d(values).astype(float))
    at_risk = None if exposure is None else Counts(grid, np.atleast_2d(exposure).astype(float))
    return graduate_counts(counts, method, GraduationOptions(**options), at_risk)


def noisy(rows=3):
    return np.random.default_rng(1).poisson(5000 * np.exp(-((AGES / 60) ** 3)), (rows, 101)).astype(float)


@pytest.mark.parametrize("method", ["wittstein", "woolhouse", "karup", "higham"])
def test_cuadro_iii(method):
    census = pd.read_csv(shared("historical/spain_1920_census_males.csv"))
    printed = pd.read_csv(shared("historical/spain_1920_printed_graduations.csv"), index_col="age")[method]
    ours = graduate(census["count"], method, AgeGrid.single_ages(9, 61, False)).counts.values[0]
    gaps = (pd.Series(ours, census["age"]) - printed).dropna().abs()
    assert len(gaps) >= 40
    # Woolhouse at 17 is Saura's slip and Higham at 56 a misprint; at 29 the recovered weights miss by 0.51.
    known = {"woolhouse": {17: 910}, "higham": {29: 1, 56: 3}, "karup": {28: 2}}.get(method, {})
    assert gaps[gaps > 0.5].round().to_dict().items() <= known.items()


DEGREES = {
    1: "wittstein wittstein10 finlaison saura_3 saura_6 saura_means saura_lines saura_bisector arriaga",
    2: "gini king karup10 woolhouse10 beers_modified",
    3: "woolhouse karup higham higham_summation higham10 spencer15 spencer21 saura_digits sprague "
    "united_nations cantelli",
}


@pytest.mark.parametrize(
    ("degree", "method"), [(d, m) for d, names in DEGREES.items() for m in names.split()]
)
def test_polynomials_pass_unchanged(degree, method):
    curve = 1000 + 5000 * (1 - AGES / 110) ** degree
    ours = graduate(curve, method).counts.values[0]
    reached = ~np.isnan(ours)
    assert reached.sum() >= 60
    np.testing.assert_allclose(ours[reached], curve[reached], rtol=1e-6)


@pytest.mark.parametrize(
    "method", ["wittstein10", "woolhouse10", "karup10", "higham10", "saura_6", "saura_means", "saura_digits"]
)
def test_ten_year_methods_remove_a_ten_year_wave(method):
    ours = graduate(1000 + 300 * (AGES % 10 == 0), method).counts.values[0]
    np.testing.assert_allclose(ours[~np.isnan(ours)], 1030)


def test_bisector_against_its_construction():
    values = noisy(1)[0]
    halves = values[3:33].reshape(3, 2, 5).mean(axis=2)
    lines = [np.poly1d(np.polyfit([5 + 10 * k, 10 + 10 * k], halves[k], 1)) for k in range(3)]
    chords = [
        [
            np.poly1d(np.polyfit([x, x + 10], [lines[k](x), lines[k + 1](x + 10)], 1))
            for x in 3 + 10 * k + AGES[:10]
        ]
        for k in range(2)
    ]
    centres = {7.5: chords[0], 17.5: chords[0] + chords[1], 27.5: chords[1]}
    heights = [np.mean([chord(centre) for chord in near]) for centre, near in centres.items()]
    ours = graduate(values, "saura_bisector", saura_groups=3).counts.values[0]
    np.testing.assert_allclose(ours[13:23], np.polyval(np.polyfit(list(centres), heights, 2), AGES[13:23]))


@pytest.mark.parametrize("method", METHODS)
def test_infants_and_other_rows_do_not_leak(method):
    values = np.r_[noisy(), np.zeros((1, 101)), np.full((1, 101), np.nan), [AGES == 40]]
    together = graduate(values, method).counts.values
    values[0, 0] *= 100
    np.testing.assert_allclose(graduate(values[0], method).counts.values[0, 1:], together[0, 1:], rtol=1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_any_bands_give_a_finer_grid_or_a_clear_refusal(method):
    tens, short = AgeGrid(tuple(range(0, 90, 10)), True), AgeGrid.single_ages(60, 12, False)
    for grid in (ABRIDGED, tens, short, AgeGrid((0,), True), AgeGrid((0, 1, 5, 15, 45, 65), True)):
        try:
            result = graduate(Counts(SINGLE, noisy()).on(grid), method, grid).counts
        except TooFewAges:
            assert not (grid == ABRIDGED and METHODS[method].splits)
        else:
            assert set(grid.edges) <= set(result.grid.edges)
            assert np.isfinite(result.values[:, result.grid.is_single]).any(axis=1).all()


@pytest.mark.parametrize("method", ["sprague", "beers", "monotone"])
def test_splitters_keep_every_band(method):
    grouped = Counts(SINGLE, noisy()).on(ABRIDGED)
    result = graduate(grouped, method, ABRIDGED).counts
    assert result.grid == AgeGrid.single_ages(0, 86, is_open=True)
    np.testing.assert_allclose(result.on(ABRIDGED), grouped)


@pytest.mark.parametrize("method", ["sprague", "beers", "monotone", "gini"])
def test_groups_that_fall_to_nothing_split_without_negative_counts(method):
    grid, groups = AgeGrid(tuple(range(60, 91, 5)), False), np.array([1000, 1000, 1000, 500, 10, 0])
    result = graduate(groups, method, grid, negative_splits="monotone")
    reached = slice(1, -1) if method == "gini" else slice(None)
    assert np.nanmin(result.counts.values) >= 0
    np.testing.assert_allclose(result.counts.on(grid)[0, reached], groups[reached], atol=1e-9)
    assert [finding.code for finding in result.findings] == ["monotone_split_used"] * (method != "monotone")
    published = graduate(groups, method, grid).findings
    assert [finding.code for finding in published] == ["negative_graduation"] * (method != "monotone")


@pytest.mark.parametrize("grid", [ABRIDGED, AgeGrid(tuple(range(0, 90, 5)), True)])
@pytest.mark.parametrize("method", [name for name, method in METHODS.items() if method.splits])
def test_grouped_infants_do_not_leak_unreported(method, grid):
    values = Counts(SINGLE, noisy(1)).on(grid).repeat(2, axis=0)
    values[1, 0] *= 25
    result = graduate(values, method, grid)
    if "infancy_interpolated" not in [finding.code for finding in result.findings]:
        np.testing.assert_allclose(*result.counts.values[:, 1:])


def test_splitting_infancy_is_reported():
    grid = AgeGrid(tuple(range(0, 90, 5)), True)
    findings = graduate(Counts(SINGLE, noisy()).on(grid), "monotone", grid).findings
    assert [finding.code for finding in findings] == ["infancy_interpolated"]


@pytest.mark.parametrize("name", ["india1971_m", "pasex_m", "russia2002_m"])
@pytest.mark.parametrize(
    ("method", "key"),
    [
        ("sprague", "sprague"),
        ("beers", "beers_ordinary"),
        ("beers_modified", "beers_modified"),
        ("monotone", "mono"),
    ],
)
def test_splitters_agree_with_demotools(name, method, key):
    case = reference(f"split_{name}")
    ours = graduate(case["input"]["population"], method, AgeGrid(tuple(case["input"]["age"]), True))
    np.testing.assert_allclose(ours.counts.values[0], case["expected"][key], rtol=1e-6)


@pytest.mark.parametrize("name", ["india1971_m", "pasex_m", "russia2002_m"])
def test_five_year_smoothers_agree_with_demotools(name):
    case = reference(f"smooth5_{name}")
    groups = np.array([case["input"]["population"][:-1]], dtype=float)
    for key, smooth in (
        ("United Nations", five_year.smooth_united_nations),
        ("Arriaga", five_year.smooth_arriaga),
    ):
        np.testing.assert_allclose(smooth(groups)[0], case["expected"][key][:-1], rtol=1e-6)


@pytest.mark.parametrize("sex", "fm")
def test_pclm_agrees_with_ungroup(sex):
    """That package stops at a relative change of 1e-3, and places its knots a little differently,
    so the curves agree to 1% of the deaths. Its λ is ours squared, and it appends one death at 111."""
    case = reference(f"pclm_austria2017_{sex}")
    totals, edges = np.array([*case["input"]["deaths"], 1.0]), (*case["input"]["age"], 111, 112)
    for key in ("counts_fixed", "counts_bic"):
        theirs = case["expected"][key]
        ours = pclm.ungroup(totals, edges, (10.0,) if key == "counts_fixed" else pclm.SMOOTHINGS)
        assert np.abs(ours[:-1] - theirs["fitted"])[:85].sum() < 0.01 * totals[:-2].sum(), key


@pytest.mark.parametrize("sex", "fm")
def test_pclm_of_rates_agrees_with_ungroup(sex):
    """That package's rates give 3.5-3.9% too few deaths in every band, so they are scaled to the total.
    Its λ sits at its lower bound because it smooths across age 0, which we leave out; ours is set to it."""
    case = reference(f"pclm_austria2017_{sex}")
    given, grid = case["input"], AgeGrid(tuple(case["input"]["age"]), True)
    smoothing = np.sqrt(case["expected"]["rates_bic"]["lambda"])
    exposure, ours = (
        graduate(values, "pclm", grid, at_risk, pclm_smoothing=smoothing).counts.values[0, :85]
        for values, at_risk in ((given["exposure"], None), (given["deaths"], given["exposure"]))
    )
    theirs, total = exposure * case["expected"]["rates_bic"]["fitted"][:85], sum(given["deaths"][:-1])
    assert ours.sum() == pytest.approx(total, rel=1e-3)
    assert np.abs(ours - theirs * total / theirs.sum()).sum() < 0.01 * total


def test_pclm_recovers_gompertz_rates_under_an_uneven_exposure():
    grid = AgeGrid(tuple(range(30, 91, 5)), False)
    exposure = Counts(SINGLE, 1e4 * (2 + np.sin(AGES / 4))[None]).on(grid)
    split = graduate(exposure, "pclm", grid).counts
    deaths = Counts(split.grid, split.values * np.exp(0.1 * split.grid.ages - 10))
    ours = graduate(deaths.on(grid), "pclm", grid, exposure).counts.values
    np.testing.assert_allclose(ours, deaths.values, rtol=1e-4)


def test_pclm_recovers_an_exponential_curve():
    curve, grid = 9000 * np.exp(-0.03 * AGES), AgeGrid(tuple(range(0, 101, 10)), False)
    ours = graduate(Counts(SINGLE, curve[None]).on(grid), "pclm", grid).counts.values[0]
    np.testing.assert_allclose(ours, curve[:100], rtol=1e-5)


@pytest.mark.parametrize("sex", "fm")
@pytest.mark.parametrize(
    "key",
    [
        *(f"poisson_{choice}_q2" for choice in ("fixed", "reml", "aic", "bic", "gcv")),
        *("poisson_fixed_q3", "poisson_reml_q3", "gaussian_fixed_q2", "gaussian_reml_q2"),
    ],
)
def test_whittaker_agrees_with_wh(sex, key):
    """The criteria are flat at their optimum, so λ is held to 1% and its fit to 1e-3; a given λ to 1e-6."""
    case = reference(f"wh_austria2017_{sex}")
    given, theirs = case["input"], case["expected"][key]
    likelihood, criterion, _ = key.split("_")
    fixed = theirs["lambda"] if "fixed" in key else None
    grid = AgeGrid.single_ages(given["age"][0], len(given["age"]), False)
    fit = graduate(
        given["deaths"],
        "whittaker",
        grid,
        given["exposure"],
        whittaker_order=int(key[-1]),
        whittaker_smoothing=fixed,
        whittaker_likelihood=likelihood,
        whittaker_criterion="reml" if fixed else criterion,
    )
    tolerance = 1e-6 if fixed else 1e-3
    assert fit.smoothing[0] == pytest.approx(theirs["lambda"], rel=0.01)
    np.testing.assert_allclose(
        np.log(fit.counts.values[0] / given["exposure"]), theirs["log_rate"], atol=tolerance
    )
    np.testing.assert_allclose(fit.standard_errors[0], theirs["se_log_rate"], atol=tolerance)
    assert fit.parameters[0] == pytest.approx(theirs["diagnosis"]["sum_edf"], rel=tolerance)


def test_whittaker_minimises_its_criterion_and_reports_ages_without_exposure():
    deaths, exposure = np.array([3, 0, 5, 9, 4, 8, 15, 11, 22, 19, 30, 2.0]), np.r_[np.full(11, 100.0), 0]
    fit = graduate(deaths, "whittaker", AgeGrid.single_ages(60, 12, False), exposure, whittaker_smoothing=20)
    best = minimize(
        lambda t: 2 * (100 * np.exp(t) - deaths[:11] * t).sum() + 20 * (np.diff(t, 2) ** 2).sum(),
        np.full(11, -2.0),
    )
    np.testing.assert_allclose(fit.counts.values[0], [*100 * np.exp(best.x), np.nan], rtol=1e-4)
    assert [finding.code for finding in fit.findings] == ["ages_not_graduated"]


@pytest.mark.parametrize("criterion", ["aic", "bic", "gcv"])
def test_gaussian_whittaker_is_least_squares_at_the_best_criterion(criterion):
    deaths, grid = noisy(1)[0, 30:70], AgeGrid.single_ages(30, 40, False)
    bends = np.diff(np.eye(40), 2, axis=0)

    def by_hand(smoothing):
        hat = np.linalg.solve(np.diag(deaths) + smoothing * bends.T @ bends, np.diag(deaths))
        logs, used = hat @ np.log(deaths), np.trace(hat)
        misfit = deaths @ (np.log(deaths) - logs) ** 2
        scores = {
            "aic": misfit + 2 * used,
            "bic": misfit + np.log(40) * used,
            "gcv": misfit / (40 - used) ** 2,
        }
        return scores[criterion], np.exp(logs)

    fit = graduate(deaths, "whittaker", grid, whittaker_likelihood="gaussian", whittaker_criterion=criterion)
    score, curve = by_hand(fit.smoothing[0])
    np.testing.assert_allclose(fit.counts.values[0], curve, rtol=1e-6)
    assert score < min(by_hand(fit.smoothing[0] * factor)[0] for factor in (0.9, 1.1))


def test_gaussian_whittaker_says_that_it_ignores_zeros():
    findings = graduate(noisy(1) * (AGES != 50), "whittaker", whittaker_likelihood="gaussian").findings
    assert [(finding.code, finding.ages[0]) for finding in findings] == [("zeros_ignored", 50)]


def test_exposure_and_standard_errors_from_python():
    exposure = noisy(1)[0, 30:70]
    deaths = exposure * np.exp(0.09 * AGES[30:70] - 9)
    smooth, errors = lifetab.graduate(
        deaths, "whittaker", 30, exposure=exposure, standard_errors=True, whittaker_smoothing=1e10
    )
    np.testing.assert_allclose(smooth, deaths, rtol=1e-5)
    # So much smoothing leaves Poisson regression on a line.
    line = np.c_[np.ones(40), AGES[:40]]
    variances = np.diag(line @ np.linalg.inv(line.T * deaths @ line) @ line.T)
    np.testing.assert_allclose(errors, deaths * np.sqrt(variances), rtol=1e-3)
    with pytest.raises(LifetabError, match="takes no exposure"):
        lifetab.graduate(deaths, "karup", 30, exposure=exposure)
    with pytest.raises(LifetabError, match="no standard errors"):
        lifetab.graduate(deaths, "karup", 30, standard_errors=True)


@pytest.mark.parametrize("value", [0, "many"])
@pytest.mark.parametrize(
    "option", ["whittaker_order", "whittaker_smoothing", "whittaker_criterion", "pclm_smoothing"]
)
def test_impossible_options_are_refused(option, value):
    with pytest.raises(LifetabError, match=option):
        graduate(noisy(), option.split("_")[0], **{option: value})
