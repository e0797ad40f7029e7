import numpy as np
import pytest

from lifetab.transforms.estimation.simulation import misreporting, simulate_years
from lifetab.transforms.graduation.digit_screen import may_be_heaped
from lifetab.transforms.graduation.digit_test import digit_effects

AGES = np.arange(111)
RATES = 0.0008 + 0.00004 * np.exp(0.095 * AGES) + 0.03 * np.exp(-1.2 * AGES)
PEOPLE = np.exp(-np.cumsum(RATES) - 0.01 * AGES)
SHAPES = {"people": PEOPLE / PEOPLE.sum(), "deaths": PEOPLE * RATES / (PEOPLE @ RATES)}


def heaped(values, first_age=1):
    suspects = values[may_be_heaped(values, first_age)]
    return digit_effects(suspects, first_age).heaped.sum() if len(suspects) else 0


@pytest.mark.parametrize("total", [8, 60, 600, 20_000])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("first", "below"), [(1, 110), (55, 85)])
def test_chance_passes_for_heaping_once_in_a_thousand(total, shape, first, below):
    values = np.random.default_rng(total).poisson(total * SHAPES[shape], (1000, 111))[:, first:below]
    # At a level of 0.1%, more than 5 in 1,000 has a chance of 0.0006.
    assert heaped(values.astype(float), first) <= 5


@pytest.mark.parametrize("total", [30_000, 1e6])
def test_errors_in_proportion_to_the_count_are_not_heaping_and_do_not_hide_it(total):
    rng = np.random.default_rng(4)
    errors = rng.uniform(0.8, 1.2, (1000, 111))
    clean, misreported = (
        rng.poisson(total * shares * errors)[:, 1:110].astype(float)
        for shares in (SHAPES["deaths"], SHAPES["deaths"] @ misreporting(0.2))
    )
    assert heaped(clean) <= 5
    assert heaped(misreported[:20]) == 20


@pytest.mark.parametrize("size", [2e4, 4e5, 2e7])
def test_slumps_of_births_seldom_get_past_the_screen_or_the_test(size):
    values = next(simulate_years(np.random.default_rng(1), 250, 1, size)).start[:, 1:110].astype(float)
    assert may_be_heaped(values, 1).mean() < 0.1
    assert heaped(values) <= 4


@pytest.mark.parametrize(
    ("shape", "total", "strength"), [("deaths", 200, 0.35), ("deaths", 5000, 0.07), ("people", 30_000, 0.035)]
)
def test_the_screen_keeps_the_power_of_the_test_where_heaping_is_faint(shape, total, strength):
    expected = total * SHAPES[shape] @ misreporting(strength)
    values = np.random.default_rng(2).poisson(expected, (150, 111))[:, 1:110].astype(float)
    found = digit_effects(values, 1).heaped
    assert found.sum() >= 50
    assert may_be_heaped(values, 1)[found].mean() > 0.98


@pytest.mark.parametrize("misreported", [AGES < 65, AGES >= 65])
@pytest.mark.parametrize("shape", SHAPES)
def test_heaping_of_the_young_or_the_old_alone_is_found(shape, misreported):
    chances = np.where(misreported[:, None], misreporting(0.5), np.eye(111))
    values = np.random.default_rng(3).poisson(1e5 * SHAPES[shape] @ chances, (10, 111))
    assert heaped(values[:, 1:110].astype(float)) == 10


def test_heaping_is_found_in_figures_given_in_thousands():
    thousands = (30_000 * SHAPES["people"] @ misreporting(0.05)).round(1)
    assert heaped(thousands[None, 1:110]) == 1


@pytest.mark.parametrize("factor", [0, 10])
def test_one_missing_or_mistyped_count_does_not_hide_heaping(factor):
    values = np.tile(1e6 * SHAPES["people"] @ misreporting(0.25), (14, 1))
    values[np.arange(14), np.arange(3, 100, 7)] *= factor
    assert heaped(values[:, 1:110]) == 14
