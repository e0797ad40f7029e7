"""Indices of digit preference. Each uses the single ages there are, and says which those were."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Ints, ratio
from lifetab.transforms.errors import LifetabError

DIGITS = np.arange(10)


class TooFewAges(LifetabError):
    """The counts lack the single ages that an index or a method needs."""


@dataclass(frozen=True)
class Index:
    """A value for each series, or one for each series and final digit, and the ages behind it."""

    value: Floats
    age_from: int
    age_to: int


def age_window(counts: Counts, age_from: int, age_to: int, step: int, least: int) -> tuple[Ints, Floats]:
    """The single ages within a range, cut at either end in steps that keep every digit's share equal."""
    ages, values = counts.single_ages()
    if len(ages):
        low = age_from + step * max(0, -((age_from - int(ages[0])) // step))
        high = low + (min(age_to, int(ages[-1])) - low + 1) // step * step
        if high - low >= least:
            return ages[low - ages[0] : high - ages[0]], values[:, low - ages[0] : high - ages[0]]
    raise TooFewAges(f"it needs {least} consecutive single ages within {age_from}-{age_to}")


def _by_digit(ages: Ints, values: Floats) -> Floats:
    return np.asarray(values @ (ages[:, None] % 10 == DIGITS))


def _index(value: Floats, ages: Ints) -> Index:
    return Index(value, int(ages[0]), int(ages[-1]))


def whipple(counts: Counts, age_from: int = 23, age_to: int = 62) -> Index:
    """500 · the count at ages ending in 0 or 5 / the count at all ages."""
    ages, values = age_window(counts, age_from, age_to, step=5, least=10)
    return _index(500 * ratio(values[:, ages % 5 == 0].sum(axis=1), values.sum(axis=1)), ages)


def myers_shares(counts: Counts, age_from: int = 10, age_to: int = 89) -> Index:
    """Each digit's share of the blended count, in which age x weighs min(x − a + 1, 10, b − x)."""
    ages, values = age_window(counts, age_from, age_to, step=10, least=20)
    weights = np.minimum(np.minimum(ages - ages[0] + 1, 10), ages[-1] - ages)
    blended = _by_digit(ages, values * weights)
    return _index(ratio(blended, blended.sum(axis=1, keepdims=True)), ages)


def _dissimilarity(shares: Index) -> Index:
    return Index(50 * np.abs(shares.value - 0.1).sum(axis=1), shares.age_from, shares.age_to)


def myers(counts: Counts, age_from: int = 10, age_to: int = 89) -> Index:
    """50 · Σ|share − 0.1|: the least percentage of people who give a wrong final digit."""
    return _dissimilarity(myers_shares(counts, age_from, age_to))


def digit_means(counts: Counts, age_from: int = 3, age_to: int = 102) -> Index:
    """Saura's U_3 … U_12, in that order: the mean count at ages d, d + 10, … over whole decades."""
    ages, values = age_window(counts, age_from, age_to, step=10, least=10)
    return _index(values.reshape(len(values), -1, 10).mean(axis=1), ages)


def digit_steps(means: Floats) -> Floats:
    """The nine first differences of Saura's digit means, per thousand of their sum."""
    return 1000 * ratio(np.diff(means, axis=-1), means.sum(axis=-1, keepdims=True))


def saura_rise(counts: Counts, age_from: int = 3, age_to: int = 102) -> Index:
    """The largest rise from one digit mean to the next, per thousand."""
    means = digit_means(counts, age_from, age_to)
    return Index(digit_steps(means.value).max(axis=1), means.age_from, means.age_to)


def saura_fall(counts: Counts, age_from: int = 3, age_to: int = 102) -> Index:
    """The largest fall from one digit mean to the next, per thousand."""
    means = digit_means(counts, age_from, age_to)
    return Index(-digit_steps(means.value).min(axis=1), means.age_from, means.age_to)


def digit_excess(counts: Counts, age_from: int = 23, age_to: int = 62) -> tuple[Index, Floats]:
    """Noumbissi's W_d = 5·ΣP_x / Σ(P_x−2 … P_x+2) over the ages ending in d, and the count expected."""
    ages, values = counts.single_ages()
    if len(ages) < 14:
        raise TooFewAges("it needs 14 consecutive single ages")
    around = np.lib.stride_tricks.sliding_window_view(values, 5, axis=1).mean(axis=-1)
    inner = AgeGrid.single_ages(int(ages[2]), len(ages) - 4, is_open=False)
    centres, reported = age_window(Counts(inner, values[:, 2:-2]), age_from, age_to, step=1, least=10)
    expected = _by_digit(centres, around[:, centres - ages[2]])
    return _index(ratio(_by_digit(centres, reported), expected), centres), expected


INDICES: dict[str, Callable[..., Index]] = {
    "whipple": whipple,
    "myers": myers,
    "saura_rise": saura_rise,
    "saura_fall": saura_fall,
}
