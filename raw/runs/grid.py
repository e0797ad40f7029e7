"""A sheet as arrays, in which each distinct text is looked at once."""

import re
from collections.abc import Iterable
from functools import cached_property
from itertools import chain
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lifetab.raw.files.sheets import Sheet
from lifetab.raw.runs.label_repairs import repair_labels
from lifetab.raw.words.figures import as_numbers, is_figure
from lifetab.raw.words.labels import MISSING, OLDEST_AGE, plain
from lifetab.transforms.arrays import Ints, Mask

Texts: TypeAlias = NDArray[np.object_]
# The marks of footnotes, and ruled lines. (M) and (F) are sexes.
FOOTNOTES = re.compile(r"(\(?[^\WMF]\)[ ,]*)+|\*+|[-—_=]{3,}")
SPOILT = re.compile(r"[~≈<>(\[]? ?\d[\d., ]*([A-Za-z]\d+|[-)\]?]| ?\(\D{1,8}\))?")
_MARGINS = ("±", "+/-")
_FIRST_YEAR, _LAST_YEAR, _FEWEST_COUNTED, _MOST_LABEL_COLUMNS, _MANY_COLUMNS = 1700, 2151, 3, 12, 200


def distinct_texts(texts: Iterable[str]) -> list[str]:
    return list(filter(None, dict.fromkeys(texts)))


def as_texts(texts: Iterable[str]) -> Texts:
    return np.fromiter(texts, object)


def numbered(*labels: Texts | Ints) -> Ints:
    """The same number for the places that have the same labels, counting up from 0 as they appear."""
    codes = np.zeros(len(labels[0]), dtype=np.int64)
    for own in labels:
        codes = pd.factorize(codes * len(codes) + pd.factorize(own)[0])[0]
    return codes


def carried(labels: Texts, is_given: Mask) -> Texts:
    """For each place, the label of the nearest marked place at or before it."""
    return np.append(labels, "")[np.maximum.accumulate(np.where(is_given, np.arange(len(is_given)), -1))]


class Grid:
    """A figure is a number or a mark in place of one. `values` is NaN for marks, words and blanks."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, width = sheet, max(map(len, sheet.rows))
        # A spreadsheet may save thousands of empty columns.
        while width > _MANY_COLUMNS and not any(any(row[width // 2 :]) for row in sheet.rows):
            width //= 2
        cells = chain.from_iterable(row[:width] + [""] * (width - len(row)) for row in sheet.rows)
        self.texts = as_texts(cells).reshape(-1, width)
        repair_labels(self.texts)
        codes, distinct = pd.factorize(self.texts.ravel())
        codes = codes.reshape(self.texts.shape)
        are_figures = np.array(
            [bool(t) and (is_figure(t) or plain(t) in MISSING or t.startswith(_MARGINS)) for t in distinct]
        )
        values = np.full(len(distinct), np.nan)
        values[are_figures] = as_numbers(distinct[are_figures].tolist())
        self.values, self.is_figure, self.is_filled = (
            values[codes],
            are_figures[codes],
            (distinct != "")[codes],
        )
        self.is_word, self.is_number = self.is_filled & ~self.is_figure, ~np.isnan(self.values)
        self.is_year = ((values >= _FIRST_YEAR) & (values < _LAST_YEAR))[codes]
        self.is_small = ((values >= 0) & (values <= OLDEST_AGE) & (values % 1 == 0))[codes]
        self.columns = np.arange(width)
        self._codes, self._distinct = codes, distinct

    @cached_property
    def is_spoilt(self) -> Mask:
        """Words that are mostly one number, as `12o4`, `[56]` and `56 (est.)` are."""
        are_spoilt = np.array([bool(SPOILT.fullmatch(text)) for text in self._distinct])
        return np.asarray(are_spoilt[self._codes] & self.is_word)

    def words(self, rows: int | list[int], columns: Ints | int | slice = slice(None)) -> list[str]:
        return distinct_texts(np.ravel(self.texts[rows][..., columns]))

    def counts_up(self, row: int, columns: Ints) -> bool:
        """Whether a row's numbers are 1, 2, 3 …, as those of columns or of weeks are."""
        numbers = np.abs(self.values[row, columns[self.is_number[row, columns]]])
        is_start = len(numbers) >= _FEWEST_COUNTED and numbers[0] <= _MOST_LABEL_COLUMNS
        return bool(is_start and (np.diff(numbers) == 1).mean() > 0.9)

    def runs_through_years(self, rows: int | Ints, columns: int | Ints) -> bool:
        """Along one row or down one column. Counts can have the size of years, but do not step as they do."""
        numbers = self.values[rows, columns][self.is_number[rows, columns]]
        steps = np.abs(np.diff(numbers))
        is_steady = len(numbers) >= _FEWEST_COUNTED and np.isin(steps, (0, 1, 5, 10)).mean() > 0.7
        return bool(is_steady and self.is_year[rows, columns].sum() == len(numbers))

    def is_heading(self, row: int, columns: Ints) -> bool:
        """Whether it has words, years or consecutive numbers, and no figures, in those columns."""
        numbers, years = self.is_number[row, columns].sum(), self.is_year[row, columns].sum()
        if not numbers:
            return bool(self.is_word[row, columns].any())
        # Some years have the number of a footnote joined to them, or beside them.
        return bool(years > 0.7 * numbers or self.counts_up(row, columns))
