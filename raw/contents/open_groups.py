"""The last of single ages, where its figures show that it stands for all who are older too."""

import math

import numpy as np
from numpy.typing import NDArray

from lifetab.raw.blocks.sums import groups_without
from lifetab.raw.columns import coded, encoded, selected
from lifetab.raw.contents.settling import settling_note
from lifetab.raw.reading import Note
from lifetab.raw.text_table import ENDS_OF_BANDS, Figures, TextTable
from lifetab.raw.words.ages import band_of
from lifetab.transforms.arrays import Ints

_LOWEST, _DECADE = 65, 10


def _is_open(last: int, by_age: NDArray[np.number]) -> bool:
    """Whether it has more than the age before, and more than the heaping ten years earlier explains."""
    end, before, heap, beside = by_age[last - np.array([0, 1, _DECADE, _DECADE + 1])]
    expected = before * max(1, 1.4 * heap / beside) if min(before, beside) > 0 else math.inf
    return bool(end > expected + 2 * math.sqrt(expected))


def _last_ages(table: TextTable, ages: Ints) -> Ints:
    """That of each row's series. Earlier years may end sooner than later ones."""
    sizes = np.bincount(ages[ages >= _LOWEST])[_LOWEST:]
    if len(set(sizes.tolist())) == 1 or "cause" in table.columns:
        return np.full(len(ages), ages.max())
    series = groups_without(table, "age", "triangle", "cohort")
    lasts = np.zeros(series.max() + 1, dtype=np.int64)
    np.maximum.at(lasts, series, ages)
    return np.asarray(lasts[series])


def with_open_groups(table: TextTable, figures: Figures, notes: list[Note]) -> TextTable:
    if "age" not in table.columns or table.columns.keys() & ENDS_OF_BANDS:
        return table
    codes, texts = encoded(table.columns["age"])
    bands = list(map(band_of, texts))
    starts = [band.age if band else -1 for band in bands]
    spelt = [band.age for band in bands if band and band.below]
    if max(starts) < _LOWEST or max(spelt, default=0) >= max(starts) - _DECADE - 1:
        return table
    ages = np.array(starts)[codes]
    lasts, names = _last_ages(table, ages), dict[str, str]()
    for last in np.flatnonzero(np.bincount(lasts.clip(0))).tolist():
        rows = (lasts == last) & (ages >= 0)
        sums = (
            np.bincount(ages[rows], np.nan_to_num(own[rows], posinf=0, neginf=0)) for own in figures.values()
        )
        if last >= max(_LOWEST, max(spelt, default=0) + _DECADE + 2) and any(
            _is_open(last, own) for own in sums
        ):
            names[str(last)] = f"{last}+"
            codes, texts = np.where(rows & (ages == last), len(texts), codes), [*texts, f"{last}+"]
    if not names:
        return table
    notes.append(
        settling_note(table, "age", names, "it holds more than the age before it, as only an open group does")
    )
    return table.with_columns(age=selected(coded(codes, texts), np.arange(len(codes))))
