"""Arriaga's decomposition of a gap in the expectation of life."""

from dataclasses import replace

import numpy as np

from lifetab.transforms.arrays import Floats, at_next_age
from lifetab.transforms.life_tables.identities import Tables, years_lost_per_rate
from lifetab.transforms.life_tables.survivors import require_same_ages

_NEARLY_EQUAL_RATES = 0.01


def arriaga_by_age(first: Tables, second: Tables) -> Floats:
    """Each band's part of e(second) − e(first) at the first age; NaN if either table is partial.

    The direct, indirect and interaction terms add up to the fall in l¹·(e² − e¹) over the band.
    """
    require_same_ages(first, second)
    one, other = (np.where(table.lx == 0, 0, table.ex) for table in (first, second))
    still_to_gain = first.lx / first.lx[:, :1] * (other - one)
    return np.asarray(still_to_gain - at_next_age(still_to_gain, 0))


def arriaga_by_cause(first: Tables, second: Tables, first_shares: Floats, second_shares: Floats) -> Floats:
    """Series by causes by ages: each band's part, split as the causes' rates differ.

    Where the total rates are within 1% that quotient is unstable, though causes may offset each other.
    Its limit ∂e/∂m is used there, and the little that remains is split as the deaths are.
    """
    by_age, gap = arriaga_by_age(first, second), second.mx - first.mx
    close = np.abs(gap) <= _NEARLY_EQUAL_RATES * first.mx
    limit = -years_lost_per_rate(replace(first, ex=second.ex)) / first.lx[:, :1]
    per_rate = np.where(close, limit, by_age / np.where(close, 1, gap))
    by_cause = per_rate[:, None] * (second.mx[:, None] * second_shares - first.mx[:, None] * first_shares)
    rest = by_age - by_cause.sum(axis=1)
    return np.asarray(by_cause + rest[:, None] * (first_shares + second_shares) / 2)
