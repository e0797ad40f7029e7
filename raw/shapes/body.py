"""The rows under a header: figures, the headings between them, and the notes after them."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lifetab.raw.columns import cells_of
from lifetab.raw.files.sheets import Sheet
from lifetab.raw.reading import InputError, Note
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.outline import Outline, Row, filled, is_lone_label, is_remark
from lifetab.raw.words.ages import OPEN, band_of
from lifetab.raw.words.dates import is_year
from lifetab.raw.words.figures import is_figure
from lifetab.raw.words.labels import is_total
from lifetab.raw.words.pieces import OTHER, pieces_of

_MOST_HEADINGS = 2000


def _has_figures(row: Row) -> bool:
    places = filled(row)
    if not places or (
        is_remark(row)
        and not any(map(band_of, row[: places[-1]]))
        and sum(is_figure(c) and c[-1].isdigit() for c in row) < 2
    ):
        return False
    # Beside a label, a figure may be mistyped.
    mistyped = r"-?\d\S*" if places[1:] else ""
    later = [row[at] for at in places if at and (is_figure(row[at]) or re.fullmatch(mistyped, row[at]))]
    is_sentence = " " in row[places[0]] and not any(map(band_of, row)) and len(places) == 2
    return bool(later) and not (is_sentence and all(map(is_year, later)))


def _breaks_off(row: Row, before: Row) -> bool:
    """A download that broke off ends in the start of a row, which is no footnote."""
    return any(row) and all(whole.startswith(cut) for cut, whole in zip(row, before, strict=False))


def _is_working(row: Row, before: Row) -> bool:
    """Someone's own figures, with no label and not in the first column of figures, under the open group."""
    is_after_ages = bool(before) and (band := band_of(before[0])) and band.below == OPEN
    return bool(is_after_ages) and not any(row[:2]) and all(is_figure(c) and "." in c for c in row if c)


def body_end(rows: list[Row]) -> int:
    """The index after the last row of the table. Rows whose figures are blank or wrong still belong to it."""
    end = next((at + 1 for at in reversed(range(len(rows))) if _has_figures(rows[at])), 0)
    if end > 1 and _is_working(rows[end - 1], rows[end - 2]):
        return end - 1
    while end < len(rows) and any(map(band_of, rows[end])) and not is_remark(rows[end]):
        end += 1
    return end


def _kind(cell: str) -> str:
    if is_total(cell):
        return "text"
    return "year" if is_year(cell) else "age" if band_of(cell) else "number" if is_figure(cell) else "text"


def _role_of_heading(text: str) -> str | None:
    said = pieces_of((text,), may_be_ages=False)[text]
    is_short = len(said.get(OTHER, "").split()) < 3 and "measure" not in said
    return next((role for role in ("year", "sex") if role in said and is_short), None)


class _Headings:
    """Labels on rows of their own. In a run of them, the last is the innermost."""

    def __init__(self, rows: list[Row]) -> None:
        self.sample = [row for row in rows[:300] if len(filled(row)) > 1]
        self.runs: dict[int, list[str]] = {}
        self.size = 0

    def takes(self, row: Row) -> bool:
        if not is_lone_label(row):
            return False
        place = filled(row)[0]
        kind = _kind(row[place])
        kinds = Counter(_kind(other[place]) for other in self.sample if other[place : place + 1] > [""])
        usual = kinds.most_common(1)[0][0] if kinds else "text"
        if kind != "text" and (kind == usual or (usual == "number" and place) or kind == "number"):
            return False
        if not is_remark(row):
            self.runs.setdefault(self.size, []).append(row[place])
        return True

    def _levels(self, runs: dict[int, list[str]], above: list[str]) -> list[list[str]]:
        """Each row's labels, by level from the outermost. The first heading may stand above the header."""
        current, of_rows = list[str](), []
        for row in range(self.size):
            current = [*reversed(runs[row]), *current[len(runs[row]) :]] if runs.get(row) else current
            of_rows.append(current)
        depth = max(map(len, of_rows), default=0)
        above = above + [""] * depth
        return [
            [own[level] if level < len(own) else above[level - len(own)] for own in of_rows]
            for level in reversed(range(depth))
        ]

    def columns(self, depth: int, titles: list[Row]) -> list[Column]:
        """Years or sexes that stand among other headings hold until the next of their own kind."""
        above, runs = [cells[0] for cells in reversed(titles)], self.runs
        levels, apart = self._levels(runs, above), []
        for role in ("year", "sex") if len(runs) < _MOST_HEADINGS else ():
            own = {text for run in runs.values() for text in run if _role_of_heading(text) == role}
            if len(own) > 1 and not any(
                own <= set(level) and all(map(_role_of_heading, set(level))) for level in levels
            ):
                chosen = {row: [text for text in run if text in own][-1:] for row, run in runs.items()}
                apart += self._levels(chosen, [text for text in above if _role_of_heading(text) == role])
                runs = {row: [text for text in run if text not in own] for row, run in runs.items()}
        levels = apart + self._levels(runs, above) if apart else levels
        return [Column(f"heading {at}", ("",) * depth, cells_of(level)) for at, level in enumerate(levels, 1)]


def _repeats(row: Row, header: Row) -> bool:
    """A repeated header may start with a byte-order mark, or lack a remark that stands beside the first."""
    if row[1:2] != header[1:2]:
        return False
    row = [row[0].removeprefix("\ufeff"), *row[1:]]
    end = filled(row)[-1] + 1 if any(row) else 0
    return row == header or (end > 2 and row[:end] == header[:end] and header[end : end + 1] == [""])


def check_width(sheet: Sheet, number: int, row: Row, least: int, most: int) -> None:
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
    if not last_row and 0 < end < len(rows) and _breaks_off(rows[end], rows[end - 1]):
        check_width(sheet, numbers[end], rows[end], least, width)
    headers = [sheet.rows[at] for at in outline.header_at]
    headings, kept, kept_numbers = _Headings(rows[:end]), [], []
    for number, row in zip(numbers[:end], rows[:end], strict=True):
        if (
            not any(row)
            or any(_repeats(row, header) for header in headers)
            or row[0].startswith("# ")
            or headings.takes(row)
        ):
            continue
        check_width(sheet, number, row, least, width)
        headings.size += 1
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


def unread_rows(sheet: Sheet, frame: Frame) -> Iterator[Note]:
    """Names the text after the table, and any row of numbers that is neither header nor figures."""
    if frame.footers:
        message = f"the rows after {frame.rows[-1]} are taken as notes: {frame.footers[0][:60]!r}."
        yield Note("info", "footnote", f"{frame.name}: {message}")
    read = {*frame.header_rows, *frame.rows.tolist()}
    headers = [
        row for number, row in zip(sheet.numbers, sheet.rows, strict=True) if number in frame.header_rows
    ]
    numbers = [
        str(number)
        for number, row in zip(sheet.numbers, sheet.rows, strict=True)
        if number not in read and row not in headers
        if any(is_figure(cell) and not is_year(cell) and cell[-1].isdigit() for cell in row[1:])
    ]
    if numbers:
        listed = ", ".join(numbers[:10]) + f" and {len(numbers) - 10:,} more" * (len(numbers) > 10)
        yield Note(
            "info", "rows_unused", f"{frame.name}: these rows have numbers, and are not read: {listed}."
        )
