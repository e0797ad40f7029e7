"""An actuary's select table: rates by age at issue and by duration, and then the ultimate rates."""

import re
from dataclasses import replace

from lifetab.raw.files.sheets import Sheet
from lifetab.raw.reading import Note
from lifetab.raw.shapes.outline import cell_at
from lifetab.raw.words.figures import is_figure

_ULTIMATE = re.compile(r"ult(\.|imates?)?( rates?| q.?)?", re.IGNORECASE)
_FIRST_ROWS, _FEWEST_DURATIONS = 30, 2


def _durations(row: list[str]) -> range:
    """The columns that are headed 1, 2, 3 …"""
    row = [text.removesuffix(".0") for text in row]
    first = end = row.index("1") if "1" in row else 0
    while row[end : end + 1] == [str(end - first + 1)]:
        end += 1
    return range(first, end)


def _ultimate_rows(body: list[list[str]], durations: range, at: int) -> list[list[str]]:
    """The age attained stands after the rate, or else is the age at issue and the whole select period."""
    is_given = any(cell_at(row, at + 1).isdigit() for row in body)
    rows = []
    for row in body:
        issue = next(filter(str.isdigit, reversed(row[: durations.start])), "")
        age = cell_at(row, at + 1) if is_given else issue and str(int(issue) + len(durations))
        rows.append([age, "ultimate", cell_at(row, at)] if is_figure(cell_at(row, at)) else [])
    return rows


def ultimate_rates(sheet: Sheet, notes: list[Note]) -> Sheet:
    """The sheet with only those rates, by attained age. Any other sheet is unchanged."""
    for top, header in enumerate(sheet.rows[:_FIRST_ROWS]):
        places = [at for at, text in enumerate(header) if _ULTIMATE.fullmatch(text)]
        if len(places) != 1 or len(durations := _durations(header)) < _FEWEST_DURATIONS:
            continue
        body = sheet.rows[top + 1 :]
        # Tables under one another are left to be told apart, or refused, as any others.
        if durations.start and places[0] >= durations.stop and not any(row == header for row in body):
            message = f"{sheet.name} is a select table, of which only the ultimate rates are read."
            notes.append(Note("info", "select_rates_unused", message))
            titles = [[" ".join(filter(None, row))] for row in sheet.rows[:top]]
            rows = [*titles, ["age", "stratum", "qx"], *_ultimate_rows(body, durations, places[0])]
            return replace(sheet, rows=rows)
    return sheet
