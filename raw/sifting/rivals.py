"""Of several statistics with one measure: the plainest, and the others only where they add to it."""

import math

import numpy as np

from lifetab.raw.sifting.statistics import Statistic

_MANY_PARTS = 4


def _size(statistics: list[Statistic]) -> float:
    return sum(own.size for own in statistics)


def _times(statistics: list[Statistic]) -> set[tuple[str, ...]]:
    """Each with its sex."""
    facts = statistics[0].found.facts.iloc[np.concatenate([own.series for own in statistics])]
    return set(facts[["year", "date", "day", "sex"]].itertuples(index=False))


def with_totals_of_sexes(statistics: list[Statistic]) -> list[Statistic]:
    """Among the sexes, another label is their total if the sums say so, and is otherwise something else."""
    kept = [own for own in statistics if not own.lacks_sex]
    by_sex = [own for own in kept if all(own.found.facts["sex"].iloc[own.series])]
    for own in (own for own in statistics if own.lacks_sex):
        if sexes := next((one for one in by_sex if math.isclose(one.size, own.size, rel_tol=1e-3)), None):
            own.words, own.measure = sexes.words, sexes.measure
            kept.append(own)
    return kept


def _without_lone_censuses(statistics: list[Statistic]) -> list[Statistic]:
    """Beside a run of yearly estimates, another figure for one of those years is left out."""
    first, again = ([own for own in statistics if own.repeats == repeats] for repeats in (False, True))
    is_dated = any(statistics[0].found.facts["year"])
    return (
        first if is_dated and first and again and 3 * len(_times(again)) < len(_times(first)) else statistics
    )


def _are_parts(parts: list[list[Statistic]], whole: list[Statistic]) -> bool:
    """Regions and their provinces together make the whole twice."""
    shares = [_size(part) / (_size(whole) or math.nan) for part in parts]
    if not all(share < 1 for share in shares):
        return False
    return len(parts) >= _MANY_PARTS or (
        len(parts) > 1 and abs(sum(shares) - round(sum(shares))) < 0.002 < sum(shares)
    )


def _plainest_and_parts(statistics: list[Statistic]) -> list[Statistic]:
    """Beside those under a heading that is understood, others are kept as their parts, or for other years."""
    levels = [names for names in statistics[0].words if names.is_heading]
    levels = [names for names in levels if len({own.words[names] for own in statistics}) > 1]
    by_heading: dict[tuple[str, ...], list[Statistic]] = {}
    for own in statistics:
        by_heading.setdefault(tuple(filter(None, map(own.words.get, levels))), []).append(own)
    if not (plainest := by_heading.pop((), None)):
        return statistics
    times = _times(plainest)
    rivals = [own for own in by_heading.values() if 2 * len(_times(own) & times) > len(_times(own))]
    left_out = [] if _are_parts(rivals, plainest) else [own for rival in rivals for own in rival]
    return [own for own in statistics if own not in left_out]


def without_rivals(statistics: list[Statistic]) -> list[Statistic]:
    by_measure: dict[str, list[Statistic]] = {}
    for own in statistics:
        by_measure.setdefault(own.measure, []).append(own)
    groups = [_plainest_and_parts(_without_lone_censuses(own)) for own in by_measure.values()]
    divided = [group for group in groups if len({own.heading for own in group}) > 1]
    # Deaths and people that are divided in different ways would never meet.
    is_uneven = len(divided) < len(groups)
    return [own for group in groups for own in group if not (is_uneven and group in divided and own.heading)]
