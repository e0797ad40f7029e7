"""Tables with one row for each person or death, counted up by age."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from lifetab.raw.columns import Cells, cells_of, distinct, encoded, groups, mapped
from lifetab.raw.reading import InputError, NoTable, Note
from lifetab.raw.settings import FileSettings
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.roles import role_of
from lifetab.raw.words.ages import UNKNOWN_AGE_CODES, band_of
from lifetab.raw.words.dates import date_parser
from lifetab.raw.words.figures import STYLES, number
from lifetab.raw.words.headers import facts, known_facts
from lifetab.raw.words.labels import MISSING, OLDEST_AGE, plain
from lifetab.transforms.arrays import Floats

_DATE = r"\b(date|dt|fecha|data|datum)\b"
_NAMES = {
    "birth": rf"^(dob|birthdate|born|geburtsdatum)$|(?=.*{_DATE}).*\b(birth|nac\w*|nasc\w*|naissance)\b",
    "death": rf"^(dod|deathdate|died|sterbedatum)$|(?=.*{_DATE}).*\b(death|def\w*|obito|deces|morte)\b",
    "weight": r"^((person|sampl\w+|survey|final) )?(weight|wt|wgt)$|^(perwt|pwgtp|factor|ponderador|poids)$",
    "count": r"^(n|freq|frequency|cases|total)$",
}
_KEYS = ("dataset", "area", "sex", "year", "date")
_FEWEST_ROWS, _FEWEST_A_CELL, _FEWEST_A_LABEL, _MOST_CROSSED = 30, 1.2, 4, 12


def _holds_dates(column: Column) -> bool:
    """A heading such as `date of death` may also stand over the years or the counts of a table."""
    texts = [text for text in column.sample if plain(text) not in MISSING]
    return 2 * sum(bool(re.search(r"\d.*\D.*\d\d|\d{8}", text)) for text in texts) > len(texts)


def _named(frame: Frame, kind: str) -> Column | None:
    for column in frame.columns:
        is_named = re.search(_NAMES[kind], plain(re.sub("(?<=[a-z])(?=[A-Z])", " ", column.name)))
        if is_named and (kind in ("weight", "count") or _holds_dates(column)):
            return column
    return None


def _with_role(frame: Frame, role: str) -> Column | None:
    others = (_named(frame, "birth"), _named(frame, "death"))
    return next((c for c in frame.columns if c not in others and role_of(c) == role), None)


def _names_a_count(column: Column) -> bool:
    said = known_facts(column.name)
    is_whole = facts(column.name) is not None
    return bool(
        said.keys() & ({"measure", "value", "sex", "year", "symbol"} if is_whole else {"measure", "value"})
    )


def _is_tabulation(frame: Frame, numbers: list[Column]) -> bool:
    """Whether a few columns, with few labels each, leave one row for each figure of another."""
    if len(frame.columns) > _MOST_CROSSED:
        return False
    crossed = [
        c for c in frame.columns if role_of(c) or _FEWEST_A_LABEL * len(distinct(c.cells)) <= len(frame.rows)
    ]
    return any(
        groups([c.cells for c in crossed if c is not column], len(frame.rows)).max() + 1
        > 0.99 * len(frame.rows)
        for column in numbers
    )


def may_be_records(frame: Frame, settings: FileSettings) -> bool:
    """A tabulation names its counts, has one row for each cell, or as many for one age as for the next."""
    if settings.records is not None:
        return settings.records
    numbers = [column for column in frame.columns if column.holds_figures and not role_of(column)]
    if _named(frame, "count") or any(facts(c.name) is not None and _names_a_count(c) for c in numbers):
        return False
    if sum("age" in known_facts(column.name) for column in frame.columns if column.holds_figures) > 2:
        return False
    if _named(frame, "birth") or _named(frame, "death"):
        return True
    if not (age := _with_role(frame, "age")) or len(frame.rows) < _FEWEST_ROWS or not settings.measure:
        return False
    is_wide = sum(not column.name for column in numbers) > 1
    if is_wide or any(map(_names_a_count, numbers)) or _is_tabulation(frame, numbers):
        return False
    sizes = np.bincount(groups([age.cells], len(frame.rows)))
    keys = [column.cells for role in _KEYS if (column := _with_role(frame, role))]
    cells = groups([age.cells, *keys], len(frame.rows)).max() + 1
    return bool(len(frame.rows) > _FEWEST_A_CELL * cells and 2 * np.bincount(sizes).max() < len(sizes))


def _refusal(frame: Frame, row: int | np.integer, problem: str) -> InputError:
    return InputError(f"{frame.name}, row {frame.rows[row]}: {problem}")


def _days(frame: Frame, column: Column, settings: FileSettings) -> Floats:
    """As YYYYMMDD, so that a difference over 10,000 is an age. NaN where there is no date."""
    codes, texts = encoded(column.cells)
    parse, days = date_parser(texts, settings.date_order), []
    for code, text in enumerate(texts):
        try:
            day = parse(text)
        except ValueError as remedy:
            problem = f"the {column.name} {text[:40]!r} is not understood. {remedy}."
            raise _refusal(frame, np.argmax(codes == code), problem) from None
        days.append(day.year * 10_000 + day.month * 100 + day.day if day else np.nan)
    return np.array(days)[codes]


def _weights(frame: Frame, column: Column | None) -> Floats:
    if column is None:
        return np.ones(len(frame.rows))
    codes, texts = encoded(column.cells)
    styles = ("comma", "point") if frame.delimiter == ";" else STYLES
    readings = [np.array([number(text, style) for text in texts], dtype=float)[codes] for style in styles]
    weights = max(readings, key=lambda own: np.isfinite(own).sum())
    if (wrong := ~(weights >= 0)).any():
        raise _refusal(
            frame, wrong.argmax(), f"the {column.name} is no weight. Mend it, or ignore the column."
        )
    return weights


def _stated_ages(column: Column) -> Cells:
    def label(text: str) -> str:
        if plain(text) in MISSING or text.strip() in UNKNOWN_AGE_CODES:
            return "unknown"
        years = number(text, "point")
        return str(int(years)) if years is not None and 0 <= years <= OLDEST_AGE else text

    return mapped(column.cells, label)


def _ages_from_dates(frame: Frame, birth: Column, ends: Floats, settings: FileSettings) -> list[str]:
    ages = np.floor((ends - _days(frame, birth, settings)) / 10_000)
    if (wrong := (ages < 0) | (ages > OLDEST_AGE)).any():
        raise _refusal(frame, wrong.argmax(), f"its dates give an age of {ages[wrong][0]:.0f}. Mend them.")
    return ["unknown" if np.isnan(age) else str(int(age)) for age in ages]


def _labels(frame: Frame, measure: str, settings: FileSettings) -> pd.DataFrame:
    """The labels of each row that counts: with deaths, those who have a date of death."""
    birth, death, age = _named(frame, "birth"), _named(frame, "death"), _with_role(frame, "age")
    given = {role: column for role in _KEYS if (column := _with_role(frame, role))}
    strata = [
        column
        for column in frame.columns
        if column.is_named_by_user and role_of(column) in ("stratum", "cause")
    ]
    given |= {str(role_of(column)): column for column in strata}
    rows = pd.DataFrame(
        {role: c.cells.to_pylist() for role, c in given.items()}, index=range(len(frame.rows))
    )
    ends = None
    if dated := (death if measure == "deaths" else None) or given.get("date"):
        ends = _days(frame, dated, settings)
    elif settings.date:
        ends = np.full(len(rows), float(settings.date.strftime("%Y%m%d")))
    if birth and ends is not None:
        rows["age"] = _ages_from_dates(frame, birth, ends, settings)
    elif age:
        rows["age"] = _stated_ages(age).to_pylist()
    else:
        raise NoTable(f"{frame.name} has a row for each person, but no ages. Give the --date of the count.")
    if ends is not None and measure == "deaths" and dated:
        rows = rows.drop(columns="date", errors="ignore").assign(year=ends // 10_000).dropna(subset="year")
        return rows.assign(year=rows["year"].astype(int).astype(str))
    if death and ends is not None:
        return rows[~(_days(frame, death, settings) <= ends)]
    return rows


def _grid(ages: list[str], measure: str) -> tuple[list[str], dict[str, str]]:
    """Every single age, and the last as an open group, since nobody is older."""
    if not (bare := [int(text) for text in ages if text.isdigit() and band_of(text)]) or any(
        (band := band_of(text)) and 0 <= band.age < max(bare) and band.below for text in ages
    ):
        return ages, {}
    is_open = not any((band := band_of(text)) and band.age >= 0 and band.below for text in ages)
    single = map(str, range(0 if measure == "deaths" else min(bare), max(bare)))
    return list(dict.fromkeys([*single, *ages])), {str(max(bare)): f"{max(bare)}+"} if is_open else {}


def counted_records(frame: Frame, settings: FileSettings, notes: list[Note]) -> Frame:
    measure = settings.measure or ("deaths" if _named(frame, "death") else "population")
    weight = _named(frame, "weight")
    rows = _labels(frame, measure, settings)
    if rows.empty:
        raise NoTable(f"{frame.name} has a row for each person, but none of them counts as {measure}.")
    keys = [role for role in rows.columns if role != "age"]
    grid, renamed = _grid(list(rows["age"].unique()), measure)
    sums = rows.assign(value=_weights(frame, weight)[rows.index], whole="").pivot_table(
        "value", [*keys, "whole"], "age", "sum", fill_value=0
    )
    long = (
        sums.reindex(columns=grid, fill_value=0)
        .rename(columns=renamed)
        .melt(value_name=measure, ignore_index=False)
        .reset_index()
    )
    message = (
        f"{frame.name} is read as one row for each {'death' if measure == 'deaths' else 'person'}: "
        f"{len(rows):,} of its {len(frame.rows):,} rows are counted by {', '.join([*keys, 'age'])}"
        f"{f', weighted by {weight.name!r}' if weight else ''}. Its other columns are not used, and it is "
        "taken to cover whole years. If it is a tabulation, set `records = false`."
    )
    notes.append(Note("warning", "records_counted", message))
    columns = [
        Column(name, (name,), cells_of(list(map(str, long[name])))) for name in (*keys, "age", measure)
    ]
    return replace(frame, columns=columns, rows=np.full(len(long), frame.rows[0]), decimal="point")
