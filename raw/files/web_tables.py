"""The tables of a web page, which many databases export under the name xls."""

import re
from html.parser import HTMLParser

from lifetab.raw import limits
from lifetab.raw.files.sheets import Sheet, checked_sheet
from lifetab.raw.reading import InputError

_LINES = {"p", "div", "caption", "table", "br", "h1", "h2", "h3", "h4", "h5", "h6"}
_UNSEEN = {"script", "style", "title", "sup", "xml"}


def has_web_table(head: str) -> bool:
    return head.lstrip().startswith("<") and bool(re.search(r"<table[\s>]", head, re.IGNORECASE))


def _span(text: str | None) -> int:
    return max(int(text), 1) if text and text.isdecimal() and len(text) < 10 else 1


class _Grid(HTMLParser):
    """As in a workbook, a cell that spans several stands in the first. Other text has rows of its own."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.rows: list[list[str]] = []
        self.row: list[str] = []
        self.pieces: list[str] = []
        self.cell: int | None = None
        self.covered_until: dict[int, int] = {}
        self.is_seen, self.size = True, 0

    def _end_text(self) -> None:
        text, self.pieces = " ".join("".join(self.pieces).split()), []
        if self.cell is not None:
            self.row[self.cell], self.cell = text, None
        elif text.strip("\x00") and not self.row:
            # Some servers pad a page with null bytes.
            self.rows.append([text])

    def end_row(self) -> None:
        self._end_text()
        self.rows += [self.row] * bool(self.row)
        self.row = []

    def _start_cell(self, width: int, height: int) -> None:
        self._end_text()
        before = len(self.row)
        while self.covered_until.get(len(self.row), 0) > len(self.rows):
            self.row.append("")
        self.cell = len(self.row)
        self.size += self.cell + width - before
        limits.check_limit(self.name, self.cell + width, limits.COLUMNS, "columns")
        limits.check_limit(self.name, self.size, limits.WORKBOOK_CELLS, "cells")
        self.row += [""] * width
        self.covered_until |= dict.fromkeys(range(self.cell, len(self.row)), len(self.rows) + height)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.is_seen &= tag not in _UNSEEN
        if tag in ("td", "th"):
            self._start_cell(_span(dict(attrs).get("colspan")), _span(dict(attrs).get("rowspan")))
        elif tag in ("tr", "table") or (tag in _LINES and not self.row):
            self.end_row()
        elif tag in _LINES:
            self.pieces.append(" ")
        if tag == "table":
            self.covered_until = {}

    def handle_endtag(self, tag: str) -> None:
        self.is_seen |= tag in _UNSEEN
        if tag in ("td", "th"):
            self._end_text()
        elif tag in ("tr", "table"):
            self.end_row()

    def handle_data(self, data: str) -> None:
        self.pieces += [data] * self.is_seen


def web_sheet(name: str, text: str) -> Sheet:
    limits.check_limit(name, len(text), limits.MARKUP_BYTES, "bytes for a web page")
    if len(re.findall(r"(?i)<table[\s>]", text)) > len(re.findall(r"(?i)</table\s*>", text)):
        raise InputError(f"{name} is a web page that breaks off within a table. Download it again.")
    grid = _Grid(name)
    try:
        grid.feed(text)
        grid.close()
    except AssertionError as error:
        raise InputError(f"{name} is not a readable web page ({error}). Save the table as CSV.") from None
    grid.end_row()
    width = max(map(len, grid.rows), default=0)
    limits.check_limit(name, width * len(grid.rows), limits.WORKBOOK_CELLS, "cells")
    rows = [row + [""] * (width - len(row)) for row in grid.rows]
    return checked_sheet(name, rows, list(range(1, len(rows) + 1)), "")
