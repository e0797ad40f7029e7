"""Titles that say that the events of a table are not all those of one calendar year."""

import re

from lifetab.raw.blocks.causes import SOME_CAUSES, in_stratum_of_some_causes
from lifetab.raw.columns import constant
from lifetab.raw.reading import InputError, NotCounts, Note
from lifetab.raw.settings import FileSettings
from lifetab.raw.text_table import TextTable
from lifetab.raw.words.dates import part_of_year, readings, year_span
from lifetab.raw.words.labels import is_total, plain
from lifetab.raw.words.measures import RATE_WORDS
from lifetab.raw.words.titles import cause_named, implied_facts, other_deaths_named, part_of_year_named

_EVENTS, _SAMPLE = {"deaths", "births"}, 200


def _has_parts_of_years(table: TextTable) -> bool:
    in_years = any(part_of_year(text) or readings(text) for text in table.labels("year"))
    return in_years or bool(table.columns.keys() & {"date", "month", "quarter", "week"})


def _check_not_rates(table: TextTable, titles: list[str]) -> None:
    """Titles may speak of both numbers and rates, but deaths are whole."""
    if table.grounds.get("deaths") != "title" or "deaths" in table.scales:
        return
    figures = table.columns["deaths"].slice(0, _SAMPLE).to_pylist()
    are_fractions = 2 * sum(bool(re.search(r"[.,]\d\d?$", text or "")) for text in figures) > len(figures)
    if are_fractions and any(RATE_WORDS.search(plain(line)) for line in titles):
        raise NotCounts(
            f"{table.name} holds rates, by its title and its fractions, and is left out. If they are death "
            "rates, give --measure mx."
        )


def as_its_titles_limit_it(
    table: TextTable, titles: list[str], settings: FileSettings, notes: list[Note]
) -> TextTable:
    """Figures that the settings name are believed, whatever the titles say."""
    if table.measures == {"mx"} and table.grounds.get("mx") != "settings" and (cause := cause_named(titles)):
        message = (
            f"by its title, the rates are those of {cause!r}, and are kept in the stratum {SOME_CAUSES!r}."
        )
        notes.append(table.note("warning", "some_causes", message))
        return in_stratum_of_some_causes(table, settings)
    events = table.measures & _EVENTS
    if not events or any(table.grounds.get(measure) == "settings" for measure in events):
        return table
    _check_not_rates(table, titles)
    if table.grounds.get("deaths") in ("title", "option") and (other := other_deaths_named(titles)):
        message = f"{other!r} stands over it, so these may not be all the deaths that were counted."
        notes.append(table.note("warning", "title_differs", f"{message} `sheet` can leave it out."))
    has_years = len(table.labels("year")) > 1
    if not _has_parts_of_years(table) and (part := part_of_year_named(titles, has_years)):
        raise InputError(
            f"{table.name}: by its title, the {min(events)} are those of {part!r}, and not of a whole year. "
            "Get those of a whole year. If they are, name the figures under `[columns]`."
        )
    period = implied_facts(titles).get("year", "") if settings.year and "year" not in table.columns else ""
    if year_span(period):
        message = (
            f"its title speaks of {period}, but the figures are read as those of {settings.year} alone, as "
            "asked. If they are the sum of the period, leave out --year."
        )
        notes.append(table.note("warning", "title_differs", message))
    if (
        table.measures == {"deaths"}
        and all(map(is_total, table.labels("cause")))
        and (cause := cause_named(titles))
    ):
        return table.with_columns(cause=constant(cause, len(table.rows)))
    return table
