"""What is said of figures that are blank or marked as missing."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from lifetab.raw.blocks.faults import is_strict
from lifetab.raw.blocks.series import Series
from lifetab.raw.blocks.sums import Rows, only
from lifetab.raw.columns import where
from lifetab.raw.reading import Note
from lifetab.raw.text_table import Figures, TextTable
from lifetab.raw.words.ages import OPEN
from lifetab.raw.words.labels import is_unknown
from lifetab.transforms.arrays import Mask

_GREAT_AGE = 105


def without_empty_rows(table: TextTable, figures: Figures) -> Rows:
    """A row with neither an age nor a figure is only padding."""
    if "age" not in table.columns or all(map(str.strip, table.labels("age"))):
        return table, figures
    is_kept = where(table.columns["age"], str.strip) | ~np.isnan(list(figures.values())).all(axis=0)
    return only(table, figures, is_kept) if is_kept.any() else (table, figures)


def _cut_a_series_short(series: Series, is_blank: Mask, of_row: NDArray[np.int32]) -> Mask:
    """Unlike those of a year with no figures, or of ages that an open group holds. Gaps are faults."""
    ages, ends = np.array([(label.age, label.below or 0) for label in series.labels])[series.label_of_row].T
    is_given = ~is_blank & (ages >= 0)
    has_any, has_first, has_last = (
        np.bincount(of_row, rows) > 0
        for rows in (~is_blank, is_given & (ages == 0), is_given & ((ends == OPEN) | (ages >= _GREAT_AGE)))
    )
    is_by_cause = any(label.cause for label in series.labels)
    return np.asarray(is_blank & (has_any & (is_by_cause | ~has_first | ~has_last))[of_row])


def blank_notes(series: Series, column: str, is_blank: Mask, of_row: NDArray[np.int32]) -> Iterator[Note]:
    """`of_row` numbers each row's series. A publisher's blanks are a warning only if they cut one short."""
    table = series.table
    if is_blank.any() and "age" in table.columns:
        # Where nobody is of unknown age, its cell is often left blank.
        is_blank = is_blank & ~where(table.columns["age"], is_unknown)
    if not is_blank.any():
        return
    is_loss = is_blank if is_strict(table, series.settings) else _cut_a_series_short(series, is_blank, of_row)
    first = table.refusal(
        (is_loss if is_loss.any() else is_blank).argmax(), f"the {column} is blank or marked as missing"
    )
    more = int(is_blank.sum()) - 1
    message = f"{first}, and is left out{f', as are {more:,} more' * bool(more)}."
    yield Note("warning" if is_loss.any() else "info", "blank_figures", message)
