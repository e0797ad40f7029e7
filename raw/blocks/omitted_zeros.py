"""Puts back the zeros that a tabulation leaves out, as rows or as blank cells."""

from functools import reduce
from itertools import pairwise

import numpy as np
import pandas as pd

from lifetab.raw.blocks.sums import Rows, groups_without
from lifetab.raw.columns import coded, encoded, first_rows
from lifetab.raw.reading import Note
from lifetab.raw.settings import FileSettings
from lifetab.raw.text_table import Figures, TextTable
from lifetab.raw.words.ages import AFTER_LAST, OPEN, TOTAL_AGE, UNKNOWN_AGE, band_of
from lifetab.transforms.arrays import Floats, Ints, Mask

OTHER_CELLS = {"cause", "cohort", "triangle", "age_to", "age_below", "age_width"}
# Beside a larger count, an age with nobody is too unlikely to assume.
_SMALL = 10
_MOST, _GREAT_AGE = 0.8, 105
_FEWEST_AGES, _FEWEST_GAPS, _MOST_CELLS = 10, 2, 50_000_000


def _grid(labels: list[str]) -> list[str] | None:
    """The labels in order of age, with the single ages or bands between them. None if any overlap."""
    known = {text: band for text in labels if (band := band_of(text)) and band.age >= 0}
    bands = sorted((band.age, band.below or 0, text) for text, band in known.items())
    # Bare ages 0, 1, 5, 10 are the starts of bands.
    are_single = any(b[0] - a[0] == 1 and b[0] > 1 for a, b in pairwise(bands))
    if len(bands) < 2 or not (are_single or all(below or age < 5 for age, below, _ in bands)):
        return None
    grid = []
    for (age, below, text), (following, *_) in pairwise([*bands, (OPEN, 0, "")]):
        end = below or age + 1
        if end > following:
            return None
        following = following if following != AFTER_LAST else end
        step = 5 if below and not end % 5 and not following % 5 else 1
        grid += [
            text,
            *(f"{a}-{a + step - 1}" for a in range(end, following if following < OPEN else 0, step)),
        ]
    return grid


def _are_among_few(present: Mask, counts: Floats) -> bool:
    """Whether there are several gaps within the series, and small counts beside nearly all."""
    series, ages = np.nonzero(present)
    is_gap = (np.diff(series) == 0) & (np.diff(ages) > 1)
    beside = np.minimum(counts[present][:-1], counts[present][1:])[is_gap]
    is_enough = len(beside) >= _FEWEST_GAPS and present.any(axis=0).sum() >= _FEWEST_AGES
    return bool(is_enough and (beside <= _SMALL).mean() > 0.98)


def _are_at_the_end_of_life(present: Mask, counts: Floats, grid: list[str]) -> bool:
    """Tables that print their noughts still stop doing so among the last few people."""
    is_oldest = np.array([(band_of(text) or (0,))[0] >= _GREAT_AGE for text in grid])
    has_gaps = (np.diff(present.astype(np.int8), axis=1) == 1).any()
    return bool(has_gaps and present[:, ~is_oldest].all() and counts[:, is_oldest].max() <= _SMALL)


def _are_noughts(is_between: Mask, values: Floats, ages: Ints, series: Ints) -> bool:
    """Where small counts are withheld there is no 1, and where noughts are written there is a 0."""
    order = np.lexsort((ages, series))
    given = order[~np.isnan(values[order])]
    if is_between.sum() < _FEWEST_GAPS or np.nanmin(values) != 1 or len(set(ages)) < _FEWEST_AGES:
        return False
    rank = np.argsort(order)
    following = given[np.searchsorted(rank[given], rank[is_between])]
    return bool((values[following] <= _SMALL).all())


def with_blank_zeros(table: TextTable, figures: Figures, notes: list[Note]) -> Figures:
    """A blank between other ages is nought where those make up their total, or are small and never 0."""
    has_blanks = any(np.isnan(values).any() for values in figures.values())
    if (
        not has_blanks
        or table.is_life_table
        or table.columns.keys() & OTHER_CELLS
        or not _grid(table.labels("age"))
    ):
        return figures
    codes, texts = encoded(table.columns["age"])
    ages, series = (
        np.array([(band_of(text) or (UNKNOWN_AGE,))[0] for text in texts])[codes],
        groups_without(table, "age"),
    )
    filled = dict(figures)
    for measure, values in figures.items():
        is_blank, given = np.isnan(values), np.nan_to_num(values)
        totals, parts = (np.bincount(series, given * rows) for rows in (ages == TOTAL_AGE, ages != TOTAL_AGE))
        oldest = np.zeros(len(totals))
        np.maximum.at(oldest, series, ages * (~is_blank & (ages != AFTER_LAST)))
        is_between = is_blank & (ages >= 0) & (ages < oldest[series])
        is_sure = is_between & ((totals == parts) & (totals > 0))[series]
        is_likely = not totals.any() and _are_noughts(is_between, values, ages, series)
        if is_sure.any() or is_likely:
            is_nought = is_between if is_likely else is_sure
            filled[measure] = np.where(is_nought, 0, values)
            why = "no figure is 0, and those beside them are small" if is_likely else "the totals bear out"
            message = f"blanks, as in row {table.rows[is_nought.argmax()]}, are read as zeros, as {why}."
            notes.append(table.note("warning" if is_likely else "info", "blank_as_zero", message))
    return filled


def with_omitted_zeros(table: TextTable, figures: Figures, settings: FileSettings, notes: list[Note]) -> Rows:
    """Only if the totals bear it out, or no row is all zeros and the counts beside the gaps are small."""
    if settings.omits_zeros is False or "age" not in table.columns or table.columns.keys() & OTHER_CELLS:
        return table, figures
    counts = reduce(np.maximum, figures.values())
    may_omit = settings.omits_zeros or ((counts <= _SMALL).any() and not table.customs.is_compilation)
    if table.is_life_table or not may_omit or not (grid := _grid(table.labels("age"))):
        return table, figures
    codes, texts = encoded(table.columns["age"])
    if set(grid) <= set(texts) and len(set(np.bincount(codes).tolist())) == 1 and not settings.omits_zeros:
        return table, figures
    series = groups_without(table, "age")
    places = np.array([grid.index(text) if text in grid else -1 for text in texts])[codes]
    shape, on_grid = (series.max() + 1, len(grid)), places >= 0
    if shape[0] * shape[1] > _MOST_CELLS or on_grid.sum() >= shape[0] * shape[1]:
        return table, figures
    present, by_age = np.zeros(shape, dtype=bool), np.zeros(shape)
    present[series[on_grid], places[on_grid]], by_age[series[on_grid], places[on_grid]] = (
        True,
        counts[on_grid],
    )
    is_total = np.array([(band_of(text) or (0,))[0] == TOTAL_AGE for text in texts])[codes]
    has_gaps = (np.diff(present.astype(np.int8), axis=1, prepend=0) == 1).sum(axis=1).max() > 1
    rests = (np.bincount(series, np.where(is_total, -values, values)) for values in figures.values())
    # The few series that do not add up are then found faulty by their totals.
    has_totals = np.bincount(series, is_total).all()
    adds_up = has_gaps and has_totals and all((np.abs(rest) < 1e-6).mean() > _MOST for rest in rests)
    # Where counts are rounded at random, a 0 is a small count, and a true nought has no row.
    unit = next(
        (unit for unit in (3, 5) if not (np.nan_to_num(counts, nan=1, posinf=1, neginf=1) % unit).any()), 1
    )
    # One sex may have a nought in a row that is there for the other.
    by_row = pd.Series(counts).groupby([table.rows, codes]).sum()
    is_likely = (by_row.min() > 0 or unit > 1) and _are_among_few(present, by_age / unit)
    is_likely = is_likely or _are_at_the_end_of_life(present, by_age, grid)
    if not (settings.omits_zeros or adds_up or is_likely):
        return table, figures
    lacking, ages = np.nonzero(~present & present.any(axis=1, keepdims=True))
    message = f"{len(ages):,} rows that are not there, such as one of age {grid[ages[0]]}, are taken as zeros"
    why = (
        ", as the totals bear out."
        if adds_up
        else ": the counts beside them are small. `omits_zeros = false` refuses them."
    )
    is_sure = adds_up or settings.omits_zeros
    notes.append(
        table.note(
            "info" if is_sure else "warning",
            "zeros_omitted",
            message + ("." if settings.omits_zeros else why),
        )
    )
    whole = table.only(np.concatenate([np.arange(len(series)), first_rows(series)[lacking]]))
    whole = whole.with_columns(age=coded(np.concatenate([codes, len(texts) + ages]), texts + grid))
    return whole, {measure: np.pad(values, (0, len(ages))) for measure, values in figures.items()}
