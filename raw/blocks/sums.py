"""Adds up what is published more finely than it is stored: parts of a year, and of the first year of life."""

import datetime
import re
from itertools import pairwise

import numpy as np
import pandas as pd

from lifetab.raw.blocks.periods import PART_ROLES
from lifetab.raw.columns import combined, constant, first_rows, groups, mapped, where
from lifetab.raw.reading import InputError, NoTable, Note
from lifetab.raw.settings import FileSettings
from lifetab.raw.text_table import FIGURES, PART, Figures, TextTable
from lifetab.raw.words.ages import band_of, days_of_infancy
from lifetab.raw.words.dates import UNKNOWN_WEEK, date_parser, parse_month, parse_year, part_of_year
from lifetab.raw.words.labels import is_total, is_unknown, unmarked
from lifetab.transforms.arrays import Floats, Ints, Mask

_IN_A_YEAR = {role: parts for parts, role in PART_ROLES.items()} | {"day of the year": 365}
_DAYS = {
    "day of the year": range(1, 2),
    "week": range(7, 8),
    "month": range(28, 32),
    "quarter": range(89, 93),
    "half": range(181, 185),
}
YEARS_OF_WEEKS = "years_of_weeks"
_WHOLE, _UNKNOWN = 0, -1
_CELL = ("age", "age_to", "age_below", "age_width", "is_open", "cause", "cohort", "triangle")
# A cell with so many events in each part is not without any in another.
_NEVER_NONE = 15
_MANY_CELLS = 0.25
Rows = tuple[TextTable, Figures]


def only(table: TextTable, figures: Figures, rows: Mask | Ints) -> Rows:
    return table.only(rows), {measure: values[rows] for measure, values in figures.items()}


def groups_without(table: TextTable, *roles: str) -> Ints:
    labels = [cells for role, cells in table.columns.items() if role not in (*FIGURES, PART, *roles)]
    return groups(labels, len(table.rows))


def _part_number(text: str, role: str) -> int:
    if is_total(text) or is_unknown(text):
        return _WHOLE if is_total(text) else _UNKNOWN
    if role == "month":
        return parse_month(text) or _UNKNOWN
    part, digits = part_of_year(text), re.fullmatch(r"\D*(\d+)(?:\.0)?\D*", unmarked(text))
    number = part.number if part else int(digits[1]) if digits else 0
    if role == "week" and number == UNKNOWN_WEEK:
        return _UNKNOWN
    if not 0 < number <= _IN_A_YEAR[role] + (_IN_A_YEAR[role] > 12):
        raise ValueError(f"Write it as a number, or say which it is under `[labels.{role}]`")
    return number


def _with_dates_as_parts(table: TextTable, settings: FileSettings) -> TextTable:
    """Events that are dated by the day, the week, the month or the quarter."""
    parse = date_parser(table.labels("date"), settings.date_order)
    table.all_parsed({"date": parse})
    days = {text: day for text in table.labels("date") if (day := parse(text))}
    steps = [(b - a).days for a, b in pairwise(sorted(set(days.values()))) if a.year == b.year]
    if not steps or len(days) < len(table.labels("date")):
        return table
    role = next((role for role, days_apart in _DAYS.items() if min(steps) in days_apart), None)
    if role is None:
        return table

    def place(text: str) -> str:
        if _IN_A_YEAR[role] <= 12:
            return str((days[text].month - 1) * _IN_A_YEAR[role] // 12 + 1)
        return str((days[text].timetuple().tm_yday - 1) // _DAYS[role].start + 1)

    dates = table.columns["date"]
    years = mapped(dates, lambda text: str(days[text].year))
    return table.with_columns(date=None, year=years, **{role: mapped(dates, place)})


def _with_years_for_dates(table: TextTable, role: str, settings: FileSettings) -> TextTable:
    """The last week of a year may end in January, and the first may start in December."""
    if "year" in table.columns or "date" not in table.columns:
        return table.with_columns(date=None)
    parse = date_parser(table.labels("date"), settings.date_order)
    table.all_parsed({"date": parse})

    def year(labels: list[str]) -> str:
        if not (day := parse(labels[0])):
            return ""
        week = _part_number(labels[1], role) if role == "week" else _WHOLE
        return str(day.year - (day.month == 1 and week > 50) + (day.month == 12 and week == 1))

    return table.with_columns(date=None, year=combined([table.columns["date"], table.columns[role]], year))


def _dated_in_their_part(table: TextTable, role: str, settings: FileSettings, notes: list[Note]) -> TextTable:
    """A population of a month or a quarter is counted on some day of it."""
    is_first_day = "first day" in table.timings and _IN_A_YEAR[role] <= 12

    def day(labels: list[str]) -> str:
        number, year = _part_number(labels[0], role), parse_year(labels[1])
        if number <= 0 or not year:
            return ""
        if is_first_day:
            return str(datetime.date(year, 1 + (number - 1) * 12 // _IN_A_YEAR[role], 1))
        return str(
            datetime.date(year, 1, 1) + datetime.timedelta(min(364, 365 * (number - 0.5) / _IN_A_YEAR[role]))
        )

    table.all_parsed({role: lambda text: _part_number(text, role), "year": parse_year})
    if "date" in table.columns or (settings.day and len(table.labels(role)) == 1):
        return table.with_columns(**{role: None})
    message = f"a population of a {role} is dated in the middle of it; `[labels.year]` can give its date."
    notes += [table.note("warning", "day_assumed", message)] * (not is_first_day)
    years = table.columns.get("year") or constant(str(settings.year or ""), len(table.rows))
    return table.with_columns(**{role: None}, date=combined([table.columns[role], years], day))


def _are_yet_to_come(series: Ints, parts: Ints, values: Floats) -> Mask:
    """A table of the current year may have noughts after the last part with events, which had many."""
    rows = pd.DataFrame({"series": series, "part": parts, "value": values})
    sums = rows[parts > 0].groupby(["series", "part"])["value"].sum()
    passed = sums[sums > 0].reset_index().groupby("series").agg({"part": "max", "value": "median"})
    last = passed["part"].where(passed["value"] > _NEVER_NONE).reindex(series).to_numpy()
    return np.asarray(parts > last)


def _whole_years(table: TextTable, role: str, parts: Ints, values: Floats, notes: list[Note]) -> Mask:
    series = groups_without(table, role, *_CELL)
    is_counted = (parts > 0) & (parts <= _IN_A_YEAR[role]) & ~_are_yet_to_come(series, parts, values)
    found = pd.Series(parts[is_counted]).groupby(series[is_counted]).nunique()
    sizes = found.reindex(range(series.max() + 1), fill_value=0).to_numpy()[series]
    is_whole: Mask = (sizes == 0) | (sizes == _IN_A_YEAR[role])
    if not is_whole.all():
        years = sorted(table.only(~is_whole).labels("year"))
        message = (
            f"{', '.join(years[:10]) or 'the year'} has only {sizes[~is_whole][0]} of the {_IN_A_YEAR[role]} "
            f"parts ({role}) of a calendar year in some series"
        )
        if not is_whole.any():
            raise NoTable(f"{table.name}: {message}. Get the figures of a whole year.")
        notes.append(table.note("warning", "partial_year", f"{message}, which are left out."))
    return is_whole


def _check_parts(table: TextTable, rows: pd.DataFrame, role: str) -> None:
    if (twice := rows.duplicated(["cell", "part"]).to_numpy()).any():
        raise table.refusal(
            twice.argmax(), f"this {role} is given twice. Remove one row, or tell them apart."
        )
    steps = rows[rows["part"] > 0].sort_values("part").groupby("cell")["value"].diff().dropna()
    if (steps >= 0).all() and (steps > 0).sum() > 20:
        raise InputError(
            f"{table.name}: its figures only ever rise within a year, as running totals do. Keep the last."
        )


def _with_blanks_settled(table: TextTable, rows: pd.DataFrame, role: str, notes: list[Note]) -> pd.DataFrame:
    """Where blanks stand for noughts, leaving them out would lose every age but the oldest."""
    blanks = rows["value"].isna().groupby(rows["cell"]).mean()
    if rows["value"].min() != 1 or blanks.between(0, 1, inclusive="neither").mean() <= _MANY_CELLS:
        return rows
    message = f"many figures by {role} are blank and none is 0, so a blank is read as zero."
    notes.append(table.note("warning", "blank_as_zero", message))
    return rows.fillna({"value": 0})


def _year_sums(table: TextTable, rows: pd.DataFrame, role: str) -> pd.Series:
    """A total for the year wins over its parts, some of which may be withheld."""
    cells = pd.RangeIndex(rows["cell"].max() + 1)
    parts = rows[rows["part"] != _WHOLE].groupby("cell")["value"]
    given = rows[rows["part"] == _WHOLE].set_index("cell")["value"].reindex(cells)
    known, sizes = parts.sum().reindex(cells), parts.size().reindex(cells)
    if (exceeds := (known > given * 1.001 + 0.5 * sizes).to_numpy()[rows["cell"]]).any():
        raise table.refusal(
            exceeds.argmax(), f"the figures by {role} add up to more than their total. Mend one."
        )
    has_gap = (sizes < _IN_A_YEAR[role]) & (known > _NEVER_NONE * sizes)
    return given.fillna(parts.sum(skipna=False).reindex(cells).mask(has_gap))


def summed_to_years(table: TextTable, figures: Figures, settings: FileSettings, notes: list[Note]) -> Rows:
    """Events are added up and populations averaged. Births by month are kept, for the exposure of cohorts."""
    if table.is_life_table:
        return table, figures
    if "date" in table.columns and "population" not in table.measures:
        dated = _with_dates_as_parts(table, settings)
        table = (
            dated if "day of the year" in dated.columns or not table.columns.keys() & _IN_A_YEAR else table
        )
    if not (roles := sorted(table.columns.keys() & _IN_A_YEAR.keys(), key=_IN_A_YEAR.__getitem__)):
        return table, figures
    *coarser, role = roles
    table = table.with_columns(**dict.fromkeys(coarser))
    if table.measures == {"population"}:
        return _dated_in_their_part(table, role, settings, notes), figures
    codes, numbers = table.all_parsed({role: lambda text: _part_number(text, role)})[role]
    parts = np.array(numbers)[codes]
    if role == "month" and table.measures == {"births"}:
        if (parts <= 0).any():
            notes.append(
                table.note("info", "months_left_out", "totals over months, and unknown months, are left out.")
            )
        return only(table, figures, parts > 0)
    if "split year" in table.timings:
        raise InputError(
            f"{table.name}: by its title, each {role} may stand for the year that ends in it, so they are "
            "not summed. Choose one under `[keep]`, and say which year it is under `[labels.year]`."
        )
    table = _with_years_for_dates(table, role, settings)
    is_whole = _whole_years(table, role, parts, next(iter(figures.values())), notes)
    (table, figures), parts = only(table, figures, is_whole), parts[is_whole]
    cells, sums = groups_without(table, role), {}
    first = first_rows(cells)
    for measure, values in figures.items():
        # Most years have no week 53, and no events of an unknown week.
        is_spare = np.isnan(values) & ((parts > _IN_A_YEAR[role]) | (parts == _UNKNOWN))
        rows = pd.DataFrame({"cell": cells, "part": parts, "value": values})
        is_stock = np.full(len(cells), measure == "population")
        if measure == "value" and "measure" in table.columns:
            is_stock = where(table.columns["measure"], "population".__eq__)
        events = rows.assign(value=rows["value"].mask(is_stock))
        _check_parts(table, events, role)
        events = events if is_stock.any() else _with_blanks_settled(table, events, role, notes)
        events.loc[is_spare, "value"] = 0
        sums[measure] = np.where(
            is_stock[first], rows.groupby("cell")["value"].mean(), _year_sums(table, events, role)
        )
    message = f"its figures by {role} are summed to years"
    if role == "week":
        message += ", of 52 or 53 weeks and so not quite calendar years."
        notes.append(table.note("warning", YEARS_OF_WEEKS, message))
    else:
        notes.append(table.note("info", "summed_to_years", f"{message}."))
    return table.only(first).with_columns(**{role: None}), sums


def _make_a_year(spans: list[tuple[float, float]]) -> bool:
    """28 days and one month are the same age."""
    ends = [(0.0, 0.0), *sorted(spans), (365.0, 365.0)]
    return all(abs(start - end) <= (3 if start > 20 else 0.1) for (_, end), (start, _) in pairwise(ends))


def with_whole_first_year(table: TextTable, figures: Figures, notes: list[Note]) -> Rows:
    """Ages in days, weeks or months make up age 0, unless that is given too."""
    spans = {text: span for text in table.labels("age") if (span := days_of_infancy(text))}
    if not spans or table.is_life_table:
        return table, figures
    is_fine = where(table.columns["age"], spans.__contains__)
    if any(band and band.age == 0 and band.below in (None, 1) for band in map(band_of, table.labels("age"))):
        notes.append(
            table.note("info", "infant_ages", "ages in days or months are left out, since age 0 is given.")
        )
        return only(table, figures, ~is_fine)
    if not _make_a_year(list(spans.values())) or groups_without(table).max() + 1 < len(table.rows):
        return table, figures
    notes.append(table.note("info", "infant_ages", "ages in days or months are summed to age 0."))
    table = table.renamed("age", dict.fromkeys(spans, "under 1"))
    cells = groups_without(table)
    return table.only(first_rows(cells)), {
        m: np.bincount(cells, values).astype(float) for m, values in figures.items()
    }
