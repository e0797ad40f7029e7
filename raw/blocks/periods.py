"""Files each row under a calendar year, and says so wherever its period is not one."""

from dataclasses import replace
from itertools import pairwise

from lifetab.raw.columns import distinct, mapped
from lifetab.raw.reading import Note
from lifetab.raw.text_table import TextTable
from lifetab.raw.words.dates import is_year, readings, year_span


def _with_dates_apart(table: TextTable) -> TextTable:
    """A column called period may hold years or dates, and so may one called date."""
    columns = dict(table.columns)
    if "year" not in columns and "date" in columns and any(map(is_year, distinct(columns["date"]))):
        columns["year"] = columns.pop("date")
    if "date" not in columns and "year" in columns and any(map(readings, distinct(columns["year"]))):
        columns["date"] = mapped(columns["year"], lambda text: text if readings(text) else "")
        columns["year"] = mapped(columns["year"], lambda text: "" if readings(text) else text)
    return replace(table, columns=columns)


def _lengths(spans: dict[str, tuple[int, int]]) -> dict[str, int]:
    """1950-1955 is five years where 1955-1960 follows, and 2019/20 is one."""
    ordered = sorted(set(spans.values()))
    share_ends = len(ordered) > 1 and all(end == start for (_, end), (start, _) in pairwise(ordered))
    return {
        text: last
        - first
        + (not share_ends and not (last == first + 1 and text.count(str(last)) == 0))
        - (not share_ends and last == first + 1 and "/" in text and str(last) in text)
        for text, (first, last) in spans.items()
    }


def _with_periods(table: TextTable, notes: list[Note]) -> TextTable:
    spans = {text: span for text in distinct(table.columns["year"]) if (span := year_span(text))}
    if not spans:
        return table
    lengths, example = _lengths(spans), next(iter(spans))
    if table.is_life_table:
        years = {text: (first + last + 1) // 2 for text, (first, last) in spans.items()}
        message = f"a table of several years is filed under the middle one, {example} under {years[example]}."
        notes.append(Note("info", "middle_year", f"{table.name}: {message}"))
        lengths = {}
    else:
        years = {text: first + (lengths[text] - 1) // 2 for text, (first, _) in spans.items()}
    if split := [text for text, length in lengths.items() if length == 1]:
        message = (
            f"{split[0]} is taken as twelve months that are not a calendar year, and filed under "
            f"{years[split[0]]}; `[labels.year]` can say otherwise."
        )
        notes.append(Note("warning", "split_year", f"{table.name}: {message}"))
    if long := [text for text, length in lengths.items() if length > 1]:
        message = (
            f"{long[0]} is a period of {lengths[long[0]]} years. Its events are kept as their sum, under "
            f"the middle year, {years[long[0]]}."
        )
        notes.append(Note("info", "period_of_years", f"{table.name}: {message}"))
    columns = table.columns | {"year": mapped(table.columns["year"], lambda text: str(years.get(text, text)))}
    if long:
        columns["period_years"] = mapped(table.columns["year"], lambda text: str(lengths.get(text, 1)))
    return replace(table, columns=columns)


def by_calendar_year(table: TextTable, notes: list[Note]) -> TextTable:
    table = _with_dates_apart(table)
    return _with_periods(table, notes) if "year" in table.columns else table
