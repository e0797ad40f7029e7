"""The rows under a header: figures, the headings between them, and the notes after them."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from lifetab.raw.columns import cells_of
from lifetab.raw.files.sheets import Sheet
from lifetab.raw.reading import InputError
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.outline import Outline, Row, filled, is_remark
from lifetab.raw.words.ages import band_of
from lifetab.raw.words.dates import is_year
from lifetab.raw.words.figures import is_figure
from lifetab.raw.words.labels import is_total


def _has_figures(row: Row) -> bool:
    places = filled(row)
    if not places or (is_remark(row) and not any(map(band_of, row)) and sum(map(is_figure, row)) < 2):
        return False
    later = [row[at] for at in places if at and (is_figure(row[at]) or re.fullmatch(r"-?\d\S*", row[at]))]
    is_sentence = " " in row[places[0]] and not any(map(band_of, row)) and len(places) == 2
    return bool(later) and not (is_sentence and all(map(is_year, later)))


def body_end(rows: list[Row]) -> int:
    """The index after the last row of the table. Rows whose figures are blank or wrong still belong to it."""
    end = next((at + 1 for at in reversed(range(len(rows))) if _has_figures(rows[at])), 0)
    while end < len(rows) and any(map(band_of, rows[end])) and not is_remark(rows[end]):
        end += 1
    return end


def _kind(cell: str) -> str:
    if is_total(cell):
        return "text"
    return "year" if is_year(cell) else "age" if band_of(cell) else "number" if is_figure(cell) else "text"


class _Headings:
    """Labels on rows of their own. In a run of them, the last is the innermost."""

    def __init__(self, rows: list[Row]) -> None:
        self.sample = [row for row in rows[:300] if len(filled(row)) > 1]
        self.current: list[str] = []
        self.pending: list[str] = []
        self.of_rows: list[list[str]] = []

    def takes(self, row: Row) -> bool:
        if row.count("") != len(row) - 1:
            return False
        (place,) = filled(row)
        kind = _kind(row[place])
        kinds = Counter(_kind(other[place]) for other in self.sample if other[place : place + 1] > [""])
        usual = kinds.most_common(1)[0][0] if kinds else "text"
        if kind != "text" and (kind == usual or (usual == "number" and place) or kind == "number"):
            return False
        if not is_remark(row):
            self.pending.append(row[place])
        return True

    def next_row(self) -> None:
        if self.pending:
            self.current = [*reversed(self.pending), *self.current[len(self.pending) :]]
            self.pending = []
        self.of_rows.append(self.current)

    def columns(self, depth: int, titles: list[Row]) -> list[Column]:
        levels = max(map(len, self.of_rows), default=0)
        # Where tables are stacked, the heading of the first stands above its header.
        above = [cells[0] for cells in reversed(titles)] + [""] * levels
        return [
            Column(
                f"heading {levels - level}",
                ("",) * depth,
                cells_of(
                    [own[level] if level < len(own) else above[level - len(own)] for own in self.of_rows]
                ),
            )
            for level in reversed(range(levels))
        ]


def _check_width(sheet: Sheet, number: int, row: Row, least: int, most: int) -> None:
    if len(row) < least or any(row[most:]):
        raise InputError(
            f"{sheet.name}, row {number}: {len(row)} cells under a header of {least}. Complete the row, and "
            "put quotation marks round any cell with the delimiter in it; if the table ends above, set "
            "`last_row`."
        )


def bare_frame(sheet: Sheet, outline: Outline, footers: list[Row]) -> Frame:
    """All of a frame but its columns and rows."""
    return Frame(
        sheet.name,
        [],
        np.zeros(0, dtype=np.int64),
        sheet.delimiter,
        titles=outline.titles,
        footers=[", ".join(filter(None, row)) for row in footers if any(row)],
        sheet=sheet.title,
        header_rows=[sheet.numbers[at] for at in outline.header_at],
    )


def sheet_frame(sheet: Sheet, outline: Outline, last_row: int | None) -> Frame:
    rows, numbers = sheet.rows[outline.start :], sheet.numbers[outline.start :]
    end = sum(number <= last_row for number in numbers) if last_row else body_end(rows)
    width = len(outline.header[0])
    least = max((at + 1 for row in outline.header for at in filled(row)), default=width)
    # A download that broke off ends in the start of a row, which is no footnote.
    last = rows[end] if not last_row and 0 < end < len(rows) else []
    if any(last) and all(whole.startswith(cut) for cut, whole in zip(last, rows[end - 1], strict=False)):
        _check_width(sheet, numbers[end], last, least, width)
    repeats = [sheet.rows[at] for at in outline.header_at]
    headings, kept, kept_numbers = _Headings(rows[:end]), [], []
    for number, row in zip(numbers[:end], rows[:end], strict=True):
        if not any(row) or row in repeats or row[0].startswith("# ") or headings.takes(row):
            continue
        if row[0].startswith("\ufeff") and [row[0][1:], *row[1:]] in repeats:
            continue
        _check_width(sheet, number, row, least, width)
        headings.next_row()
        kept.append(row if len(row) == width else (row + [""] * width)[:width])
        kept_numbers.append(number)
    if not kept:
        raise InputError(f"{sheet.name} has a header and no rows. Remove it, or save it again.")
    columns = [
        Column(f"column {at}", headers, cells_of(cells))
        for at, (headers, cells) in enumerate(
            zip(zip(*outline.header, strict=True), zip(*kept, strict=True), strict=True), 1
        )
        if any(cells) or any(headers)
    ]
    return replace(
        bare_frame(sheet, outline, rows[end:]),
        columns=headings.columns(len(outline.header), outline.titles) + columns,
        rows=np.array(kept_numbers, dtype=np.int64),
    )
