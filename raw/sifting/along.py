"""Divides the lines of a patch into runs of ages, by those labels beside them that tell series apart."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lifetab.raw.runs.age_lines import starts_of
from lifetab.raw.runs.grid import Texts, distinct_texts, numbered
from lifetab.raw.runs.levels import Level
from lifetab.raw.words.ages import TOTAL_AGE
from lifetab.raw.words.dates import is_year
from lifetab.raw.words.figures import is_figure
from lifetab.transforms.arrays import Ints, Mask

_FEW_CELLS = 2


def _reaching_its_total(level: Level, ages: Texts, is_aged: Mask) -> Level:
    """`All ages` may stand in the same row as the one heading over the ages."""
    headings = set(level.labels[is_aged])
    is_whole = (level.labels == ages) & (starts_of(ages) == TOTAL_AGE) & (len(headings) == 1)
    return replace(level, labels=np.where(is_whole, min(headings), level.labels)) if is_whole.any() else level


def _without_subgroups(levels: list[Level], ages: Ints, is_aged: Mask) -> list[Level]:
    """A label that changes within a series, as a wider age group or a flag does, tells no series apart."""
    labels, ages = {level: numbered(level.labels[is_aged]) for level in levels}, ages[is_aged]
    labels = {level: own for level, own in labels.items() if 2 * own.max() < len(ages)}
    cells = numbered(ages, *labels.values()).max()
    # Several codes for each cell would each hide behind the others.
    wider = {level: own for level, own in labels.items() if numbered(own, ages).max() > own.max()}
    labels = wider if numbered(ages, *wider.values()).max() == cells else labels

    def only_divides(level: Level) -> bool:
        series = numbered(np.zeros_like(ages), *(own for other, own in labels.items() if other is not level))
        is_needed = numbered(series, ages).max() + _FEW_CELLS * (cells > 10) < cells
        return bool(not is_needed and numbered(series, labels[level]).max() > series.max())

    # One may hide behind another that changes at the same ages.
    while subgroups := next(filter(only_divides, reversed(labels)), None):
        del labels[subgroups]
    return list(labels)


def _go_one_to_one(one: Texts, other: Texts) -> bool:
    return len(set(one)) == len(set(other)) == len(set(zip(one, other, strict=True)))


def _without_numbers_of_labels(levels: list[Level]) -> list[Level]:
    """Under no name, numbers that go one to one with words only repeat them."""
    worded = [level for level in levels if not all(map(is_figure, distinct_texts(level.labels)))]

    return [
        level
        for level in levels
        if level.name
        or level in worded
        or any(map(is_year, distinct_texts(level.labels)))
        or not any(_go_one_to_one(level.labels, other.labels) for other in worded)
    ]


def _runs(series: Ints, ages: Ints, is_aged: Mask) -> Ints:
    """Ages that come again under one label are another series. A total that comes oftener is in none."""
    alike = pd.Series(ages).groupby([series, ages])
    sizes = alike.transform("size").to_numpy()
    rounds = pd.Series(sizes * is_aged).groupby(series).transform("max").to_numpy()
    is_placed = is_aged | (sizes == rounds)
    runs = np.full(len(ages), -1)
    runs[is_placed] = numbered(series[is_placed], alike.cumcount().to_numpy()[is_placed])
    return runs


def runs_along(labels: Texts, levels: list[Level], beside: list[Level]) -> tuple[list[Level], Ints]:
    """The levels that count, and each line's run, or -1. `beside` is what the ages' labels say besides."""
    ages, is_aged = pd.factorize(labels)[0], starts_of(labels) >= 0
    levels = [_reaching_its_total(level, labels, is_aged) for level in levels]
    levels = _without_subgroups([*_without_numbers_of_labels(levels), *beside], ages, is_aged)
    return levels, _runs(numbered(np.zeros_like(ages), *(level.labels for level in levels)), ages, is_aged)
