from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from helpers import reference
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.estimation.completeness import Balance, brass, ggb, ggb_seg, preston_coale, seg
from stable import stable_counts

SHARES = np.array([0.4, 0.7, 1.0, 1.2])


def stable_balance(ages, first_coverage=1.0, growth=0.02):
    grid = AgeGrid(tuple(ages), True)
    living, deaths = stable_counts(ages, growth)
    first, second = (np.tile(living * np.exp(growth * years), (4, 1)) for years in (-5, 5))
    counts = [Counts(grid, values) for values in (first * first_coverage, second, np.outer(SHARES, deaths))]
    return Balance.between(*counts[:2], np.full(4, 10.0), counts[2])


def points(values):
    return np.array([values], dtype=float)


@pytest.mark.parametrize("name", ["known_truth", "mozambique_f", "south_africa_m"])
def test_agrees_with_ddm(name):
    peer = reference(f"ddm_{name}")
    given, expected = peer["input"], peer["expected"]
    grid, years = AgeGrid(tuple(given["age"]), True), np.array([given["years"]], dtype=float)
    deaths = (
        points(given["deaths_per_year"])
        if "deaths_per_year" in given
        else points(given["deaths_in_period"]) / years
    )
    migrants = points(given.get("net_migrants_in_period", [0] * len(grid))) / years
    balance = Balance(grid, points(given["pop1"]), points(given["pop2"]), years, deaths, migrants)
    open_ex = np.array([given["e_open"]])
    assert_allclose(ggb(balance).line.x, points(expected["ggb_x"]))
    assert_allclose(ggb(balance).line.y, points(expected["ggb_y"]))
    assert_allclose(seg(balance, None, open_ex).ratios, points(expected["seg_ratio"]))
    for fixed in expected["fixed_trims"]:
        trim = fixed["first_group"], fixed["last_group"]
        found = ggb(balance, trim)
        assert_allclose(
            np.r_[found.completeness, found.rate_factor, found.coverage_ratio, found.line.r2],
            [fixed["ggb"][figure] for figure in ("completeness", "b", "k1_over_k2", "r2")],
        )
        assert_allclose(seg(balance, trim, open_ex).completeness, fixed["seg"]["completeness"])
        assert_allclose(ggb_seg(balance, trim, open_ex).completeness, fixed["ggbseg"]["completeness"])
    automatic = expected["automatic"]
    open_ex = np.array([automatic["e_open_coale_demeny"]])
    for found, own in ((ggb(balance), automatic["ggb"]), (seg(balance, None, open_ex), automatic["seg"])):
        assert_allclose(
            np.r_[found.completeness, found.first_group, found.last_group],
            [own["completeness"], own["first_group"], own["last_group"]],
        )
    both = ggb_seg(balance, None, open_ex)
    assert [*both.first_group, *both.last_group] == automatic["ggbseg"]["seg_groups"]
    # Here the peer takes another e for the open group, which the file does not record.
    assert_allclose(both.completeness, automatic["ggbseg"]["completeness"], atol=0.002)


@pytest.mark.parametrize("name", ["el_salvador", "stable"])
def test_one_census_agrees_with_the_reference(name):
    case = reference("ddm_one_census")["cases"][name]
    given, expected = case["input"], case["expected"]
    grid = AgeGrid(tuple(given["age"]), True)
    balance = Balance.at_census(
        *(Counts(grid, points(given[key])) for key in ("population", "deaths_per_year"))
    )
    found = brass(balance, given["brass_groups"])
    assert_allclose(found.completeness, expected["derived_brass"]["completeness"])
    assert_allclose(found.line.intercept, expected["peer_brass"]["growth"], atol=5e-5)
    other = preston_coale(
        balance, given["preston_coale_groups"], np.array([given["e_open"]]), found.line.intercept
    )
    assert_allclose(other.completeness, expected["derived_preston_coale"]["completeness"])


@pytest.mark.parametrize("method", [ggb, seg, ggb_seg, brass, preston_coale])
@pytest.mark.parametrize("ages", [range(101), (0, 1, *range(5, 66, 5)), range(15, 81, 5)])
@pytest.mark.parametrize("trim", [None, (20, 55)])
def test_the_share_registered_is_recovered_in_a_stable_population(method, ages, trim):
    balance = stable_balance(ages)
    if method in (brass, preston_coale):
        balance = replace(balance, first=balance.living, second=balance.living)
    found = method(balance, trim)
    assert_allclose(found.completeness, SHARES, rtol=0.03)
    assert not found.findings


@pytest.mark.parametrize("method", [ggb, ggb_seg])
@pytest.mark.parametrize("coverage", [0.9, 1.1])
def test_a_change_of_census_coverage_is_found_and_the_rates_come_right(method, coverage):
    found = method(stable_balance(range(0, 86, 5), coverage), (15, 55))
    assert_allclose(found.coverage_ratio, coverage, rtol=0.003)
    assert_allclose(found.rate_factor * SHARES / np.sqrt(coverage), 1, rtol=0.015)


@pytest.mark.parametrize("method", [ggb, seg, ggb_seg])
def test_recorded_emigrants_are_not_taken_for_unregistered_deaths(method):
    balance = stable_balance(range(0, 86, 5))
    mixed = replace(
        balance, deaths=balance.deaths - 0.0005 * balance.living, migrants=-0.0005 * balance.living
    )
    assert method(mixed, (15, 55)).completeness[2] == pytest.approx(1, abs=0.015)


@pytest.mark.parametrize("method", [ggb, seg, ggb_seg, brass, preston_coale])
def test_a_row_without_deaths_or_with_a_gap_has_no_estimate(method):
    balance = stable_balance(range(0, 86, 5))
    balance.deaths[0], balance.first[1, -1] = 0, np.nan
    found = method(balance)
    assert np.isnan(found.completeness).tolist() == [True, True, False, False]
    assert found.findings[0].rows.tolist() == [0, 1]


def test_unusable_bands_and_trims_are_refused():
    with pytest.raises(LifetabError, match="five-year groups or finer"):
        stable_balance(range(0, 81, 10))
    with pytest.raises(LifetabError, match="starting at 5 to 60"):
        ggb(stable_balance(range(0, 66, 5)), (15, 65))
