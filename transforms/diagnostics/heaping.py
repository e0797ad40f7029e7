"""Indices of digit preference. Each uses the single ages there are, and says which those were.

They agree with the R package DemoTools to 1e-6.
"""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, replace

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


def whipple(counts: Counts, age_from: int = 23, age_to: int = 62, digit: int | None = None) -> Index:
    """500 · the count at ages ending in 0 or 5 / the count at all ages; for one `digit`, 1000 · its share."""
    if digit is not None:
        ages, values = age_window(counts, age_from, age_to, step=10, least=10)
        return _index(1000 * ratio(_by_digit(ages, values)[:, digit], values.sum(axis=1)), ages)
    ages, values = age_window(counts, age_from, age_to, step=5, least=10)
    return _index(500 * ratio(values[:, ages % 5 == 0].sum(axis=1), values.sum(axis=1)), ages)


def myers_shares(counts: Counts, age_from: int = 10, age_to: int = 89, pasex: bool = False) -> Index:
    """Each digit's share of the blended count, in which age x weighs min(x − a + 1, 10, b − x).

    The US Census Bureau's spreadsheets, `pasex`, do not taper the weights at the upper end.
    """
    ages, values = age_window(counts, age_from, age_to, step=10, least=20)
    weights = np.minimum(np.minimum(ages - ages[0] + 1, 10), 10 if pasex else ages[-1] - ages)
    blended = _by_digit(ages, values * weights)
    return _index(ratio(blended, blended.sum(axis=1, keepdims=True)), ages)


def _dissimilarity(shares: Index) -> Index:
    return Index(50 * np.abs(shares.value - 0.1).sum(axis=1), shares.age_from, shares.age_to)


def myers(counts: Counts, age_from: int = 10, age_to: int = 89, pasex: bool = False) -> Index:
    """50 · Σ|share − 0.1|: the least percentage of people who give a wrong final digit."""
    return _dissimilarity(myers_shares(counts, age_from, age_to, pasex))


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
    inner = AgeGrid.single_ages(int(ages[2]), len(ages) - 4, is_open=False)
    centres, reported = age_window(Counts(inner, values[:, 2:-2]), age_from, age_to, step=1, least=10)
    expected = _by_digit(
        centres, np.mean([values[:, centres - ages[0] + gap] for gap in range(-2, 3)], axis=0)
    )
    return _index(ratio(_by_digit(centres, reported), expected), centres), expected


def noumbissi(counts: Counts, age_from: int = 23, age_to: int = 62) -> Index:
    """The W_d of the most preferred digit. `digit_excess` gives all ten."""
    excess = digit_excess(counts, age_from, age_to)[0]
    return replace(excess, value=excess.value.max(axis=1))


def spoorenberg(counts: Counts, age_from: int = 23, age_to: int = 62) -> Index:
    """Σ|1 − W_d| over the ten digits."""
    excess = digit_excess(counts, age_from, age_to)[0]
    return replace(excess, value=np.abs(1 - excess.value).sum(axis=1))


def bachi_shares(counts: Counts, age_from: int = 23, age_to: int = 77, pasex: bool = False) -> Index:
    """Each digit's mean share in two runs of whole decades that it lies evenly in; `pasex` pools the runs."""
    ages, values = age_window(counts, age_from, age_to, step=5, least=15)
    span = (len(ages) - 5) // 10 * 10
    shares = np.zeros((len(values), 10))
    for first in range(5):
        runs = np.array([_by_digit(ages[k : k + span], values[:, k : k + span]) for k in (first, first + 1)])
        runs = runs.sum(axis=0, keepdims=True) if pasex else runs
        digits = (ages[first] + np.array([0, 5])) % 10
        shares[:, digits] = ratio(runs[..., digits], runs.sum(axis=-1, keepdims=True)).mean(axis=0)
    return _index(shares, ages[: span + 5])


def bachi(counts: Counts, age_from: int = 23, age_to: int = 77, pasex: bool = False) -> Index:
    """As Myers's, on Bachi's shares."""
    return _dissimilarity(bachi_shares(counts, age_from, age_to, pasex))


def _around(counts: Counts, centres: range, reach: int) -> tuple[Ints, Floats]:
    """The centres that have `reach` single ages on both sides, and the counts of those windows."""
    ages, values = counts.single_ages()
    inside = np.intersect1d(ages[reach:-reach], centres)
    if not len(inside):
        raise TooFewAges(f"it needs the single ages {centres.start - reach}-{centres.start + reach}")
    return inside, values[:, inside[:, None] - ages[0] + np.arange(-reach, reach + 1)]


def coale_li(counts: Counts, age_from: int = 60, age_to: int = 99) -> Index:
    """The count over its Wittstein value, averaged over the ages that end in 0."""
    ages, windows = _around(counts, range(age_from + -age_from % 10, age_to + 1, 10), 4)
    smooth = windows @ np.convolve(np.ones(5), np.ones(5)) / 25
    return _index(ratio(windows[..., 4], smooth).mean(axis=1), ages)


def kannisto(counts: Counts, age: int = 90) -> Index:
    """The count at one age over the geometric mean of the five ages around it."""
    window = _around(counts, range(age, age + 1), 2)[1][:, 0]
    logs = np.log(np.where(window > 0, window, np.nan))
    return Index(np.exp(logs[:, 2] - logs.mean(axis=1)), age - 2, age + 2)


def five_year_edges(grid: AgeGrid, age_from: int = 0, least: int = 3) -> tuple[int, ...]:
    """The longest run of groups 5k … 5k + 4 that the closed bands can be summed into."""
    runs: list[list[int]] = [[]]
    for edge in grid.edges:
        if edge >= age_from and edge % 5 == 0:
            if runs[-1] and edge != runs[-1][-1] + 5:
                runs.append([])
            runs[-1].append(edge)
    longest = max(runs, key=len)
    if len(longest) <= least:
        raise TooFewAges(f"it needs {least} consecutive closed five-year groups from age {age_from} on")
    return tuple(longest)


@dataclass(frozen=True)
class AgeSexIndex(Index):
    sex_ratio_score: Floats
    male_age_ratio_score: Floats
    female_age_ratio_score: Floats


def un_age_sex(males: Counts, females: Counts, age_to: int = 74, adjust: bool = False) -> AgeSexIndex:
    """3 · the sex-ratio score + both age-ratio scores, on five-year groups; the rows are paired.

    `adjust` takes off the UN's allowance for chance in populations under a million.
    """
    shared = sorted(set(males.grid.edges) & set(females.grid.edges) & set(range(age_to + 2)))
    if len(shared) < 2:
        raise TooFewAges("it needs five-year groups that both sexes share")
    grid = AgeGrid(five_year_edges(AgeGrid(tuple(shared), is_open=False)), is_open=False)
    men, women = males.on(grid), females.on(grid)
    sex_score = np.abs(np.diff(100 * ratio(men, women), axis=1)).mean(axis=1)
    male_score, female_score = (
        np.abs(200 * ratio(groups[:, 1:-1], groups[:, :-2] + groups[:, 2:]) - 100).mean(axis=1)
        for groups in (men, women)
    )
    value = 3 * sex_score + male_score + female_score
    if adjust:
        people = males.values.sum(axis=1) + females.values.sum(axis=1)
        value -= np.maximum(ratio(3500, np.sqrt(people)) - 3.5, 0)
    return AgeSexIndex(value, grid.edges[0], grid.edges[-1] - 1, sex_score, male_score, female_score)


QUALITY_BANDS = {
    "whipple": (
        (105, 110, 125, 175),
        ("highly accurate", "fairly accurate", "approximate", "rough", "very rough"),
    ),
    "un_age_sex": ((20, 40), ("accurate", "inaccurate", "highly inaccurate")),
}
"""The UN's limits and labels. A value on a limit belongs to the band above it."""


def quality_bands(index_name: str, values: Floats) -> list[str | None]:
    """The UN's label for each value; None where the index has no bands or no value."""
    if index_name not in QUALITY_BANDS:
        return [None] * len(values)
    limits, labels = QUALITY_BANDS[index_name]
    return [None if np.isnan(value) else labels[bisect_right(limits, value)] for value in values]


INDICES: dict[str, Callable[..., Index]] = {
    "whipple": whipple,
    "myers": myers,
    "bachi": bachi,
    "noumbissi": noumbissi,
    "spoorenberg": spoorenberg,
    "coale_li": coale_li,
    "kannisto": kannisto,
    "saura_rise": saura_rise,
    "saura_fall": saura_fall,
}
