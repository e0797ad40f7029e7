import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from lifetab.transforms.errors import LifetabError
from lifetab.transforms.history.bernoulli import bernoulli
from lifetab.transforms.history.double_decrement import immunity, survivors_without
from lifetab.transforms.life_tables.survivors import tables_from_survivors


def test_risks_by_age_match_the_differential_equations():
    n, m = np.random.default_rng(1).uniform(4, 12, (2, 20))

    def change(age, state):
        never, immune = state
        infected = never / n[min(int(age), 19)]
        return [-infected - 0.02 * never, infected * (1 - 1 / m[min(int(age), 19)]) - 0.02 * immune]

    ages = np.arange(21)
    never, immune = solve_ivp(change, (0, 20), [1, 0], t_eval=ages, rtol=1e-10, atol=1e-12).y
    model = bernoulli(tables_from_survivors((never + immune)[None], ages, radix=1), n, m)
    assert_allclose(model.never_infected[0], never[:-1], rtol=1e-6)
    assert_allclose(model.without.lx[0], np.exp(-0.02 * ages[:-1]), rtol=1e-6)
    assert_allclose(model.infections[0], (never[:-1] + never[1:]) / 2 / n, rtol=0.01)


@pytest.mark.parametrize(
    ("options", "open_ex", "message"),
    [
        ({}, None, "more than die"),
        ({"m": 1}, None, "above 1"),
        ({"n": [8] * 5}, None, "each of"),
        ({}, 50, "open group"),
    ],
)
def test_a_disease_that_the_table_cannot_hold_is_refused(options, open_ex, message):
    with pytest.raises(LifetabError, match=message):
        bernoulli(tables_from_survivors(np.array([[1000.0, 999, 998]]), [0, 1, 2], open_ex), **options)


def test_lambert_without_deaths_changes_nothing_and_refuses_too_many():
    living = np.array([[100.0, 80, 50, 0]])
    assert_allclose(survivors_without(living, np.zeros((1, 3))), living)
    with pytest.raises(LifetabError, match="between 0"):
        survivors_without(living, np.array([[21.0, 0, 0]]))
    with pytest.raises(LifetabError, match="interval 1"):
        immunity(living, np.ones((1, 3)), np.full((1, 3), 200.0))
