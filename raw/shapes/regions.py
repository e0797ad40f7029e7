"""Finds the blocks of figures in a sheet by what their cells hold, and the headers that each could have."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import pairwise

from lifetab.raw.files.sheets import HEAD_ROWS, Sheet
from lifetab.raw.shapes.body import goes_on, sheet_frame
from lifetab.raw.shapes.frame import Frame
from lifetab.raw.shapes.outline import Outline, Row, carried_over, filled, is_lone_label, is_remark, names_age
from lifetab.raw.words.age_runs import are_ages
from lifetab.raw.words.ages import band_of
from lifetab.raw.words.dates import is_time, is_year
from lifetab.raw.words.figures import is_figure
from lifetab.raw.words.headers import column_name, facts

_MOST_HEADER_ROWS, _WORDS_OF_A_TITLE = 7, 7


class Kind(Enum):
    BLANK = auto()
    LINE = auto()
    """A title, a note or the heading of a section."""
    WORDS = auto()
    FIGURES = auto()


def _is_age(cell: str) -> bool:
    return bool((band := band_of(cell)) and band.age >= 0)


def _runs_through_ages(cells: Row) -> bool:
    bands = [band for cell in cells if (band := band_of(cell)) and band.age >= 0]
    if any(is_figure(cell) and not band_of(cell) for cell in cells) or len(bands) < 2:
        return False
    steps = {b.age - a.age for a, b in pairwise(bands) if b.age != bands[0].age}
    is_spelt = sum(band.below is not None for band in bands) > 1
    return is_spelt or (len({band.age for band in bands}) > 5 and steps <= {0, 1, 4, 5, 10})


def _kind(row: Row) -> Kind:
    cells = [cell for cell in row if cell]
    if len(cells) < 2 or is_lone_label(row):
        is_bare_age = bool(cells) and _is_age(row[0]) and not is_figure(cells[0])
        return Kind.FIGURES if is_bare_age else Kind.LINE if cells else Kind.BLANK
    figures = [cell for cell in cells if is_figure(cell)]
    if len(cells) == 2 and len(cells[0].split()) > _WORDS_OF_A_TITLE and not figures:
        return Kind.LINE
    if 2 * cells.count("x") > len(cells) > 3:
        return Kind.FIGURES
    if len(cells[1].split()) > 3 and not any(map(is_figure, cells[1:])) and (len(cells) == 2 or figures):
        return Kind.LINE
    if _runs_through_ages(cells) or _numbers_columns(row):
        return Kind.WORDS
    if any(map(_is_age, cells[:1] + [cell for cell in cells if cell not in figures])):
        return Kind.FIGURES
    role = column_name(cells[0]) if len(cells[0]) > 1 else None
    if len(cells) > 2 and (role == "age" or (role == "year" and 2 * len(figures) < len(cells))):
        return Kind.WORDS
    is_property = len(figures) > 5 and len(set(figures)) == 1 and figures[0].isdigit() and int(figures[0]) > 3
    return Kind.WORDS if is_property or all(map(is_time, figures)) else Kind.FIGURES


def _numbers_columns(row: Row) -> bool:
    """The weeks of a year count up from 1 too."""
    digits = [cell.strip("()[]-") for cell in row if cell and not re.fullmatch("[A-ZА-В]", cell)]
    start = 0 if row[0] == "0" and all(row[: len(digits)]) and len(digits) < 60 else 1
    is_weeks = len(digits) in (52, 53) and not row[0]
    is_enough = len(digits) > (2 if "(" in "".join(row) else 7 - 3 * start)
    return is_enough and not is_weeks and digits == [str(n + start) for n in range(len(digits))]


def _is_like(before: Row, row: Row) -> bool:
    """Counts can look like years. Unlike a header, their row has the same labels with digits as the last."""
    one, other = (
        [at for at, cell in enumerate(own) if re.search(r"\d", cell) and not is_figure(cell)]
        for own in (before, row)
    )
    return bool(one) and one == other


def holds_ages(sheet: Sheet) -> bool:
    """Whether ages run down or across the figures of a sheet, as they do not on one of notes."""
    if len(sheet.rows) > 3 * HEAD_ROWS:
        return True
    rows = sheet.rows[:HEAD_ROWS]
    body = [row for row in rows if sum(is_figure(cell) and not is_year(cell) for cell in row[1:]) > 0]
    columns = ([*dict.fromkeys(row[at] for row in body if row[at : at + 1] > [""])] for at in range(30))
    return bool(body) and any(
        are_ages(cells) or _runs_through_ages(cells) for cells in (*columns, *rows[:40])
    )


@dataclass(frozen=True)
class Region:
    """Rows by their indexes: the text from `top`, and the figures from `first` to before `end`."""

    top: int
    first: int
    end: int


def _is_property(row: Row, is_last: bool) -> bool:
    """A row such as `Unit, Persons, Persons, Persons`, which holds for every column."""
    name, *values = (cell for cell in row if cell)
    if not row[0] or names_age(name) or len(set(values)) != 1 or column_name(values[0]):
        return False
    is_named = column_name(name) in ("area", "sex", "year", "unit") and "measure" not in (
        facts(values[0]) or {}
    )
    return len(values) > 2 or (is_named and not is_last)


def _holds_codes(row: Row) -> bool:
    codes = [cell for cell in row[1:] if cell]
    is_code = re.compile(r"(?=.*\d{3})(?=.*[A-Z])[A-Z\d_]+").fullmatch
    return len(set(codes)) == len(codes) > 2 and all(map(is_code, codes)) and not all(map(facts, codes))


class Regions:
    """A block ends where words stand over more figures. Later blocks share the outer titles of the first."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.kinds = sheet, list(map(_kind, sheet.rows))
        self.found: list[Region] = []
        has_words = True
        for at, kind in enumerate(self.kinds):
            if (
                kind == Kind.WORDS
                and at
                and self.kinds[at - 1] == Kind.FIGURES
                and _is_like(*sheet.rows[at - 1 : at + 1])
            ):
                kind = self.kinds[at] = Kind.FIGURES
            follows = self.found and self.found[-1].end == at and Kind.FIGURES not in self.kinds[at : at + 9]
            if follows and goes_on(sheet.rows[at], sheet.rows[at - 1]):
                kind = Kind.FIGURES
            if kind == Kind.FIGURES and has_words:
                self.found.append(Region(self.found[-1].end if self.found else 0, at, at + 1))
            elif kind == Kind.FIGURES:
                self.found[-1] = replace(self.found[-1], end=at + 1)
            has_words = kind == Kind.WORDS or (has_words and kind != Kind.FIGURES)

    def has_ages(self, region: Region) -> bool:
        rows = self.sheet.rows[region.first : region.end]
        return any(
            _is_age(cell) for row in rows for at, cell in enumerate(row) if not at or not is_figure(cell)
        )

    def _header_rows(self, region: Region) -> tuple[list[int], int]:
        """The rows that may belong to the header, and the first after them."""
        rows = self.sheet.rows
        words = [at for at in range(region.top, region.first) if self.kinds[at] == Kind.WORDS]
        if not words:
            return [], region.first
        left = min(filled(rows[at])[0] for at in (*words, region.first))
        lone = [filled(rows[at])[0] for at in range(words[-1], region.end) if self.kinds[at] == Kind.LINE]
        if (
            self.kinds[after := words[-1] + 1] == Kind.LINE
            and lone[0] > left + 2
            and lone.count(lone[0]) == 1
        ):
            # The end of a heading that is wrapped over rows, and not the first of several sections.
            words.append(after)
        spanning = [
            at
            for at in range(region.top, words[-1])
            if self.kinds[at] == Kind.LINE and filled(rows[at])[0] > left and not is_remark(rows[at])
        ]
        kept = [
            at
            for at in words
            if not _is_property(rows[at], at == words[-1])
            and not _holds_codes(rows[at])
            and not _numbers_columns(rows[at])
        ]
        return sorted((kept or words[-1:]) + spanning)[-_MOST_HEADER_ROWS:], words[-1] + 1

    def _titles(self, region: Region, header: list[int], start: int) -> list[Row]:
        rows = (self.sheet.rows[at] for at in range(region.top, start) if at not in header)
        own = [
            list(dict.fromkeys(filter(None, row)))
            for row in rows
            if any(row) and not _holds_codes(row) and not _numbers_columns(row)
        ]
        if region is self.found[0]:
            return own
        outer = self._titles(self.found[0], *self._header_rows(self.found[0]))
        return outer[: max(len(outer) - len(own), 0)] + own

    def frames(self, region: Region) -> Iterator[Frame]:
        """The block under each header that it could have, the deepest first."""
        rows, (places, start) = self.sheet.rows, self._header_rows(region)
        body = replace(self.sheet, rows=rows[: region.end], numbers=self.sheet.numbers[: region.end])
        after = rows[self.found[-1].end :]
        for top in range(len(places) or 1):
            header = places[top:]
            width = max(len(rows[at]) for at in header or [region.first])
            cells = [(rows[at] + [""] * width)[:width] for at in header] or [[""] * width]
            outline = Outline(self._titles(region, header, start), carried_over(cells), header, start)
            frame = sheet_frame(body, outline, None)
            yield replace(frame, footers=[", ".join(filter(None, row)) for row in after if any(row)])
