import numpy as np
import pytest
from numpy.testing import assert_allclose

from helpers import reference
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.indicators.inequality import lifespan_inequality
from lifetab.transforms.life_tables.identities import abridged, tables_from_rates
from lifetab.transforms.life_tables.survivors import tables_from_survivors

GOMPERTZ = tables_from_rates(
    0.1 * np.exp(0.1 * (np.arange(111.0)[None] + 0.5 - 87.3)), AgeGrid.single_ages(0, 111, True), np.zeros(1)
)


@pytest.mark.parametrize("name", ["m1921", "f2016"])
def test_australia_agrees_with_lifeineq(name):
    case = reference("inequality_australia")["cases"][name]
    mx, ax = (np.array([case["input"][column]]) for column in ("mx", "ax"))
    tables, expected = tables_from_rates(mx, GOMPERTZ.grid, np.zeros(1), ax), case["expected"]
    expected["gini"] = expected["gini_remaining_life"]
    for position, age in enumerate(expected["from_age"]):
        measures, _ = lifespan_inequality(tables, age)
        for column in ("e_dagger", "entropy", "sd", "gini", "gini_age_at_death"):
            assert measures[column][0] == pytest.approx(expected[column][position], rel=1e-9)
    measures, findings = lifespan_inequality(tables, 0)
    assert not findings
    assert_allclose([measures["iqr"][0], measures["modal_age"][0]], list(case["derived"].values()))
    # The peer draws a cubic through the survivors, where ours fall in straight lines.
    assert_allclose([*measures["iqr"], *measures["median"]], [expected["iqr"], expected["median"]], atol=0.02)


def test_deaths_spread_evenly_give_the_uniform_distributions_values():
    measures, _ = lifespan_inequality(tables_from_survivors(100 - np.arange(101.0)[None], np.arange(101)), 20)
    expected = {"e_dagger": 20, "entropy": 0.5, "sd": 80 / 12**0.5, "gini": 1 / 3, "median": 60, "iqr": 40}
    assert {name: measures[name][0] for name in expected} == pytest.approx(expected, rel=1e-3)


def test_the_mode_of_gompertz_is_found_unless_the_open_group_hides_it():
    def measured(*edges):
        return lifespan_inequality(abridged(GOMPERTZ, AgeGrid(edges, True)), 0)

    assert measured(*range(111))[0]["modal_age"] == pytest.approx(87.3, abs=0.05)
    # A parabola through five-year bands leans to the long tail on the left.
    assert 86.8 < measured(*range(0, 111, 5))[0]["modal_age"] < 87.3
    measures, findings = measured(*range(86))
    assert np.isnan(measures["modal_age"])
    assert [finding.code for finding in findings] == ["open_group_hides_spread"]


def test_a_partial_table_and_an_age_inside_a_band_are_refused():
    with pytest.raises(LifetabError, match="partial"):
        lifespan_inequality(tables_from_survivors(np.array([[3.0, 2]]), [0, 5]), 0)
    with pytest.raises(LifetabError, match="No band starts"):
        lifespan_inequality(tables_from_survivors(np.array([[3.0, 0]]), [0, 5]), 2)
