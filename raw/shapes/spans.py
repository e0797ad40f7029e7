"""Rows that give the first and the last day, or year, of the time that they cover."""

import re
from dataclasses import replace
from datetime import date

from lifetab.raw.columns import combined, distinct, where
from lifetab.raw.reading import InputError, NoTable, Note
from lifetab.raw.settings import FileSettings
from lifetab.raw.shapes.censuses import paired_columns
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.roles import role_of
from lifetab.raw.words.dates import date_parser, is_year, readings
from lifetab.raw.words.headers import known_facts, names_within, spaced
from lifetab.raw.words.labels import plain

_ENDS = (r"\b(start\w*|begin\w*|from|inicio|desde|debut|von)\b", r"\b(end(ing)?|to|until|fin|hasta|bis)\b")
_DAYS_OF_A_QUARTER, _DAYS_OF_A_YEAR = 92, range(363, 366)


def _dates(frame: Frame, words: str) -> Column | None:
    named = (c for c in frame.columns if not c.is_named_by_user and re.search(words, plain(spaced(c.name))))
    return next((column for column in named if column.sample and all(map(readings, column.sample))), None)


def _period(first: date | None, last: date | None) -> str:
    """As a column of years would have it. Blank for a time that is no whole number of years."""
    if not first or not last:
        return ""
    if (first.month, first.day, last.month, last.day) == (1, 1, 12, 31):
        return "-".join(map(str, sorted({first.year, last.year})))
    return f"{first.year}/{first.year + 1}" if (last - first).days in _DAYS_OF_A_YEAR else ""


def with_periods_of_years(frame: Frame) -> Frame | None:
    """From columns such as `start_year` and `end_year`. Two censuses have `year1` and `year2` too."""
    timed = [c for c in frame.columns if not c.is_named_by_user and "year" in names_within(c.name)]
    names = [plain(spaced(column.name)) for column in timed]
    if len(timed) != 2 or not all(map(is_year, timed[0].sample + timed[1].sample)):
        return None
    is_numbered = [name[-1] for name in names] == ["1", "2"] and "population" not in paired_columns(frame)
    if not (is_numbered or all(map(re.search, _ENDS, names))):
        return None
    periods = combined([column.cells for column in timed], lambda years: "-".join(dict.fromkeys(years)))
    return frame.changed({timed[0]: replace(timed[0].called("year"), cells=periods), timed[1]: None})


def with_spans_as_years(frame: Frame, settings: FileSettings, notes: list[Note]) -> Frame | None:
    """Only the rows of whole years. None without such days, or for parts of a year that can be summed."""
    start, end = (_dates(frame, words) for words in _ENDS)
    if not start or not end or start is end:
        return None
    measures = {settings.measure, *(known_facts(column.name).get("measure") for column in frame.columns[:30])}
    if not measures & {"deaths", "births"}:
        return None
    parse = date_parser([*distinct(start.cells), *distinct(end.cells)], settings.date_order)
    try:
        spans = combined([start.cells, end.cells], "\n".join)
        days = {span: list(map(parse, span.split("\n"))) for span in distinct(spans)}
    except ValueError as remedy:
        raise InputError(
            f"{frame.name}: a day in {start.place} or {end.place} is not understood. {remedy}."
        ) from None
    if all(first and last and (last - first).days <= _DAYS_OF_A_QUARTER for first, last in days.values()):
        return None
    years = combined([spans], lambda span: _period(*days[span[0]]))
    if not (is_whole := where(years, bool)).all():
        at = int(is_whole.argmin())
        span = f"{start.cells[at]} to {end.cells[at]}"
        message = f"{frame.name}, row {frame.rows[at]}: {span} is no whole number of years"
        if not is_whole.any():
            raise NoTable(f"{message}. Get the figures of whole years.")
        notes.append(Note("warning", "partial_year", f"{message}, and such rows are left out."))
    times = (c for c in frame.columns if role_of(c) in ("year", "date", "month", "quarter", "week"))
    year = replace(start.called("year"), cells=years)
    return frame.changed({**dict.fromkeys(times), end: None, start: year}).only(is_whole)
