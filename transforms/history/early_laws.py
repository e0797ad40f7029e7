"""The first laws of mortality, as functions of age."""

import numpy as np

from lifetab.transforms.arrays import Floats


def macer_expectation(ages: Floats) -> Floats:
    """Thirty years up to age 30, then what is left to 60."""
    return np.clip(60 - ages, 0, 30)


def graunt_survivors(ages: Floats) -> Floats:
    """Graunt's stated rule: mean proportionals from 64 alive at age 6 to one at 76."""
    return np.asarray(64 ** ((76 - ages) / 70))


def de_moivre_survivors(ages: Floats, limit: float = 86) -> Floats:
    """One death a year, until none is left at `limit`."""
    return np.maximum(limit - ages, 0)


def lambert_survivors(ages: Floats) -> Floats:
    """Lambert's law for London. The formula turns negative at 93.5, and life ends there."""
    lx = 10_000 * (1 - ages / 96) ** 2 - 6176 * (np.exp(-ages / 13.682) - np.exp(-ages / 2.43114))
    return np.where((lx < 0) | (ages > 96), 0, lx)
