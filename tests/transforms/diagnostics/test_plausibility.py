"""Signs of faulty counts."""

import numpy as np
import pytest

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.diagnostics.plausibility import jumps, too_long_lived

GRID = AgeGrid(tuple(range(101)), is_open=True)
RATES = 0.0003 + 0.00003 * 1.1 ** np.arange(101) + 0.02 * (np.arange(101) == 0)


def flagged(findings):
    return [pair for finding in findings for pair in zip(finding.rows, finding.ages, strict=True)]


@pytest.mark.parametrize("people", [3, 100, 10_000, 1e6])
def test_chance_makes_no_jump(people):
    exposure = np.full((2000, 101), float(people))
    deaths = np.random.default_rng(1).poisson(exposure * RATES)
    assert not jumps(GRID, deaths / exposure, exposure)


def test_a_slip_of_one_digit_is_a_jump_either_way_and_a_step_is_none():
    rates = np.tile(RATES, (4, 1))
    rates[0, 30] *= 10
    rates[1, 70] /= 10
    rates[2, 19:] *= 10
    rates[3, 50] = np.nan
    assert flagged(jumps(GRID, rates, np.full(rates.shape, 50_000.0))) == [(0, 30), (1, 70)]


def test_the_trough_of_childhood_in_wide_bands_is_no_jump():
    grid = AgeGrid((0, 1, 15, 65), is_open=True)
    assert not jumps(grid, np.array([[0.004, 0.0001, 0.003, 0.05]]), np.full((1, 4), 1e7))


def test_too_long_a_life_must_be_more_than_chance():
    grid = AgeGrid((0, 65, 85, 100), is_open=True)
    ex = np.array([[88, 25, 9, 20], [98, 36, 18, 3], [98, 36, 18, 3], [85, 28, 25, 3.0], [900, 900, 900, 3]])
    errors = np.array([[0.1], [0.1], [4], [0.1], [900]]) * np.ones(4)
    assert flagged(too_long_lived(grid, ex, errors)) == [(1, 0), (3, 85), (4, 0)]
