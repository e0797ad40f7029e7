"""Files each row under a calendar year, and says so wherever its period is not one."""

from collections import Counter
from itertools import pairwise

from lifetab.raw.blocks.cohorts import as_cohorts, follows_cohorts
from lifetab.raw.columns import mapped
from lifetab.raw.reading import NotCounts, Note
from lifetab.raw.text_table import TextTable
from lifetab.raw.words.dates import is_year, packed_times, part_of_year, readings, year_span

PART_ROLES = {2: "half", 4: "quarter", 12: "month", 52: "week"}
Spans = dict[str, tuple[int, int]]


def _with_dates_apart(table: TextTable) -> TextTable:
    """A column called period may hold years or dates, and so may one called date."""
    others = (is_year(text) or year_span(text) or part_of_year(text) for text in table.labels("date"))
    if "year" not in table.columns and any(others):
        table = table.with_columns(year=table.columns["date"], date=None)
    if "date" not in table.columns and any(map(readings, table.labels("year"))):
        years = table.columns["year"]
        table = table.with_columns(
            date=mapped(years, lambda text: text if readings(text) else ""),
            year=mapped(years, lambda text: "" if readings(text) else text),
        )
    return table


def _with_parts_apart(table: TextTable) -> TextTable:
    """2010-12 is a month beside 2010-11 or 2010-01, and otherwise a period of years."""
    for role in set(PART_ROLES.values()) & table.columns.keys():
        if "year" not in table.columns and any(map(part_of_year, table.labels(role))):
            table = table.with_columns(**{"year": table.columns[role], role: None})
    parts = {text: part for text in table.labels("year") if (part := part_of_year(text))}
    is_repeated = max(Counter(part.year for part in parts.values()).values(), default=0) > 1
    if not parts or (all(map(year_span, parts)) and not is_repeated):
        return table
    # Where a file has months and quarters, the finest are read and the others are not understood.
    finest = max(part.of for part in parts.values())
    parts, years = {text: part for text, part in parts.items() if part.of == finest}, table.columns["year"]
    return table.with_columns(
        year=mapped(years, lambda text: str(parts[text].year) if text in parts else text),
        **{
            PART_ROLES[finest]: mapped(
                years, lambda text: str(parts[text].number) if text in parts else "Total"
            )
        },
    )


def _share_ends(spans: Spans) -> bool:
    ordered = sorted(set(spans.values()))
    return len(ordered) > 1 and all(end == start for (_, end), (start, _) in pairwise(ordered))


def _lengths(spans: Spans) -> dict[str, int]:
    """1950-1955 is five years where 1955-1960 follows, and 2019/20 is one."""
    share_ends, lengths = _share_ends(spans), {}
    for text, (first, last) in spans.items():
        is_split_year = last == first + 1 and ("/" in text or str(last) not in text)
        lengths[text] = last - first + (not share_ends and not is_split_year)
    return lengths


def _is_doubtful(text: str, spans: Spans) -> bool:
    """Whether a period could as well have a year more or less, or be a month."""
    first, last = spans[text]
    return _share_ends(spans) or first % 5 == last % 5 or last == first + 1 or bool(part_of_year(text))


def _tables_of_periods(table: TextTable, spans: Spans, notes: list[Note]) -> TextTable:
    years = {text: str((first + last + 1) // 2) for text, (first, last) in spans.items()}
    text, year = next(iter(years.items()))
    message = f"a table of several years is filed under the middle one, {text} under {year}."
    notes.append(table.note("info", "middle_year", message))
    return table.renamed("year", years)


def _counts_of_periods(table: TextTable, spans: Spans, notes: list[Note]) -> TextTable:
    lengths = _lengths(spans)
    years = {text: str(first + (lengths[text] - 1) // 2) for text, (first, _) in spans.items()}
    if text := next((text for text in spans if lengths[text] == 1), None):
        message = (
            f"{text} is taken as twelve months that are not a calendar year, and filed under {years[text]}."
        )
        notes.append(table.note("warning", "split_year", f"{message} `[labels.year]` can say otherwise."))
    if text := next((text for text in spans if lengths[text] > 1), None):
        are_means = "yearly mean" in table.timings
        message = (
            f"{text} is read as a period of {lengths[text]} years, and filed under {years[text]}. Its events "
            "are taken as "
            f"{'yearly means, as its title says' if are_means else 'their sum over those years'}. "
            "`[labels.year]` can say otherwise."
        )
        notes.append(
            table.note("warning" if _is_doubtful(text, spans) else "info", "period_of_years", message)
        )
        if not are_means:
            periods = mapped(table.columns["year"], lambda text: str(lengths.get(text, 1)))
            table = table.with_columns(period_years=periods)
    return table.renamed("year", years)


def _check_age_reached(table: TextTable, notes: list[Note]) -> None:
    if "age reached" not in table.timings:
        return
    if table.measures == {"deaths"}:
        raise NotCounts(
            f"{table.name} gives deaths by the age reached at the end of the year, not by age at death, and "
            "is "
            'left out. If it is the age at death, call the column "age" under `[columns]`.'
        )
    if table.measures != {"population"} or "day" not in table.columns:
        message = "its age is that reached by the end of the year, half a year more on average than is usual."
        notes.append(table.note("warning", "age_reached", message))


def by_calendar_year(table: TextTable, year: int | None, notes: list[Note]) -> TextTable:
    """`year` is the one that the options give."""
    _check_age_reached(table, notes)
    has_year = year or table.columns.keys() & {"year", "date"}
    if ("cohort" in table.timings and table.is_life_table) or (not has_year and follows_cohorts(table)):
        return as_cohorts(table, notes)
    for role in ("year", "date", "month"):
        table = table.renamed(role, packed_times(table.labels(role)))
    table = _with_parts_apart(_with_dates_apart(table))
    if spans := {text: span for text in table.labels("year") if (span := year_span(text))}:
        return (_tables_of_periods if table.is_life_table else _counts_of_periods)(table, spans, notes)
    if "split year" in table.timings and table.measures != {"population"}:
        message = "its years are fiscal or split years, not calendar years. Each is filed as it is labelled."
        notes.append(table.note("warning", "split_year", message))
    return table
