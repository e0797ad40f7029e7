"""The last of single ages, where its figures show that it stands for all who are older too."""

import math

import numpy as np

from lifetab.raw.blocks.omitted_zeros import OTHER_CELLS
from lifetab.raw.blocks.sums import Rows, groups_without, only
from lifetab.raw.columns import coded, encoded, selected
from lifetab.raw.contents.settling import settling_note
from lifetab.raw.reading import Note
from lifetab.raw.text_table import ENDS_OF_BANDS, Figures, TextTable
from lifetab.raw.words.ages import OPEN, band_of
from lifetab.transforms.arrays import Floats, Ints

_LOWEST, _DECADE, _MANY, _HUNDREDS, _GREAT_AGE = 65, 10, 30, 300, 100
# Insured lives and premature deaths do end before 80, but not with half as many again as at the age before.
_OLD, _HALF_AS_MANY_AGAIN = 80, 1.5


def _is_open(last: int, ages: Ints, values: Floats, least: float) -> bool:
    """Whether it has more than the age before, and more than the heaping ten years earlier explains."""
    by_age = np.bincount(ages, np.nan_to_num(values, posinf=0, neginf=0))
    end, before, heap, beside = by_age[last - np.array([0, 1, _DECADE, _DECADE + 1])]
    expected = before * max(1, 1.4 * heap / beside) if min(before, beside) > 0 else math.inf
    return bool(end > max(expected + 2 * math.sqrt(expected), least))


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
    lowest = max([_LOWEST, *(band.age + _DECADE + 2 for band in bands if band and band.below)])
    if max(starts) < lowest:
        return table
    ages = np.array(starts)[codes]
    lasts, names = _last_ages(table, ages), dict[str, str]()
    for last in np.unique(lasts[(ages == lasts) & (ages >= lowest)]).tolist():
        rows = (lasts == last) & (ages >= 0)
        # Where noughts have no rows, a series that ends early ends with somebody.
        least = _MANY * (rows & (ages == last)).sum() * (last < max(starts))
        if any(_is_open(last, ages[rows], own[rows], least) for own in figures.values()):
            names[str(last)] = f"{last}+"
            codes, texts = np.where(rows & (ages == last), len(texts), codes), [*texts, f"{last}+"]
    if not names:
        return table
    why = "it holds more than the age before it, as only an open group does"
    notes.append(settling_note(table, "age", names, why))
    return table.with_columns(age=selected(coded(codes, texts), np.arange(len(codes))))


def without_filling_noughts(table: TextTable, figures: Figures, notes: list[Note]) -> Rows:
    """Hundreds of the old do not all die at one age. It is their open group, and noughts fill the rest."""
    if table.is_life_table or "age" not in table.columns or table.columns.keys() & OTHER_CELLS:
        return table, figures
    counts = np.nan_to_num(list(figures.values())).max(axis=0)
    if counts.min() > 0:
        return table, figures
    codes, texts = encoded(table.columns["age"])
    starts = np.array([band.age if (band := band_of(text)) else -1 for text in texts])
    ages = starts[codes]
    if len(set(starts[starts >= 0])) < (starts >= 0).sum() or counts[ages == starts.max()].all():
        return table, figures
    if counts[ages >= _LOWEST].max(initial=0) < _HUNDREDS:
        return table, figures
    series = groups_without(table, "age")
    lasts = np.full(series.max() + 1, -1)
    np.maximum.at(lasts, series, np.where(counts > 0, ages, -1))
    is_last, is_after = ages == lasts[series], ages > lasts[series]
    is_filled = np.bincount(series, is_after & ~np.isnan(list(figures.values())).all(axis=0)) > 0
    is_closed = np.array([bool((band := band_of(text)) and band.below != OPEN) for text in texts])[codes]
    ordered = np.unique(starts)
    is_before = ages == ordered[np.searchsorted(ordered, lasts) - 1][series]
    before = np.bincount(series, counts * is_before)[series]
    is_top = (
        is_last
        & is_closed
        & is_filled[series]
        & (counts >= _HUNDREDS)
        & (ages >= _LOWEST)
        & (ages < _GREAT_AGE)
        & ((ages >= _OLD) | (counts > _HALF_AS_MANY_AGAIN * before))
    )
    if not is_top.any():
        return table, figures
    names = {texts[code]: f"{starts[code]}+" for code in np.unique(codes[is_top])}
    why = f"in {is_top.sum():,} series it has many people, and only noughts follow"
    notes.append(settling_note(table, "age", names, why, "warning"))
    opened = coded(np.where(is_top, codes + len(texts), codes), [*texts, *(f"{start}+" for start in starts)])
    return only(table.with_columns(age=opened), figures, ~(is_after & np.isin(series, series[is_top])))
