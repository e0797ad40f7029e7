"""The series and the cell that each row of a long table belongs to. Each distinct label is looked at once."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from lifetab.raw.blocks.layouts import Label
from lifetab.raw.columns import first_rows
from lifetab.raw.reading import (
    DEFAULT_AREA,
    DEFAULT_DATASET,
    DEFAULT_STRATUM,
    MONTHLY_BIRTHS,
    TABLE_COLUMNS,
    InputError,
    NoMeasure,
)
from lifetab.raw.settings import FileSettings
from lifetab.raw.text_table import FIGURES, TextTable
from lifetab.raw.words.ages import OPEN, UNKNOWN_AGE, age_parser
from lifetab.raw.words.dates import date_parser, parse_month, parse_year
from lifetab.raw.words.labels import MEASURES, OLDEST_AGE, is_total, parse_whole, plain, sex_parser
from lifetab.transforms.arrays import Ints

Parser = Callable[[str], Any]
_DEFAULTS = {"dataset": DEFAULT_DATASET, "area": DEFAULT_AREA, "stratum": DEFAULT_STRATUM, "sex": "total"}


def _name(text: str) -> str:
    if not text.strip():
        raise ValueError("Fill it in on every row")
    # A workbook's fraction is marked, so that its point is not taken for one of thousands.
    text = re.sub(r"(^|(?<=, ))=(?=\d+\.\d+($|, ))", "", text)
    # Two spellings that look alike must not make two series.
    return " ".join(
        unicodedata.normalize("NFC", re.sub("[\u200b-\u200f\ufeff]", "", text)).replace("’", "'").split()
    )


def _parse_end(text: str) -> int | None:
    """None for the usual marks of an open group, and beside a total."""
    return (
        None
        if plain(text) in ("+", "inf", "w", "ω", "-1", "999", "1000", "9999") or is_total(text)
        else parse_whole(text)
    )


def _parse_cohort(text: str) -> int | None:
    """None for the many years of birth of an open group, as in `1920 or before`."""
    return None if re.fullmatch(r"\d{4} \D{4,}|\D{4,} \d{4}", text) or is_total(text) else parse_whole(text)


def _one_of(*allowed: str) -> Parser:
    def parse(text: str) -> str | None:
        if (word := plain(text).replace(" ", "_")) not in allowed:
            raise ValueError(f"Write one of {', '.join(filter(None, allowed))}")
        return word or None

    return parse


def _share_their_ends(ages: tuple[Ints, list[Any]], ends: tuple[Ints, list[Any]]) -> bool:
    """Whether each band's last age is the first of the next, as in 0 to 5 and 5 to 10."""
    starts = sorted({band.age for band in ages[1] if band and band.age >= 0})
    return len(starts) > 2 and set(starts[1:]) <= set(ends[1]) and starts[0] not in ends[1]


def _combinations(
    size: int, columns: dict[str, tuple[Ints, list[Any]]]
) -> tuple[Ints, list[dict[str, Any]], Ints]:
    """Each row's combination of parsed labels, the distinct combinations, and the first row of each."""
    combined, possible = np.zeros(size, dtype=np.int64), 1
    for codes, parsed in columns.values():
        alike: dict[Any, int] = {}
        same_as = np.array([alike.setdefault(label, len(alike)) for label in parsed])
        if len(alike) > 1:
            # Numbering afresh is slow, and needed only before the numbers would overflow.
            if possible * len(alike) >= 2**62:
                combined, possible = pd.factorize(combined)[0], size
            combined *= len(alike)
            combined += same_as[codes]
            possible *= len(alike)
    combined = (pd.factorize(combined)[0] if possible > 1 else combined).astype(np.int32)
    first = first_rows(combined)
    values = {
        role: [parsed[code] for code in codes[first].tolist()] for role, (codes, parsed) in columns.items()
    }
    return combined, [{role: column[n] for role, column in values.items()} for n in range(len(first))], first


class Series:
    """`assumed` gathers the codes of what had to be assumed."""

    def __init__(self, table: TextTable, settings: FileSettings) -> None:
        self.table, self.settings = table, settings
        self.assumed: set[str] = set()
        size = len(table.rows)
        key_parsers = self._key_parsers()
        parsed = table.all_parsed(key_parsers | self._cell_parsers())
        keys = {role: labels for role, labels in parsed.items() if role in key_parsers}
        cells = {role: labels for role, labels in parsed.items() if role not in key_parsers}
        self.overruled = [
            role
            for role, (_, labels) in keys.items()
            if getattr(settings, role, None) not in (None, *labels) and role != "day"
        ]
        self.key_of_row, self.keys, self.first_row = _combinations(size, keys)
        self.is_dated = any(key.get("year") or key.get("date") for key in self.keys)
        self.constants = {name: getattr(settings, name) or default for name, default in _DEFAULTS.items()}
        self.named = [name for name in _DEFAULTS if name in keys]
        if "age_to" in cells and "age" in cells and _share_their_ends(cells["age"], cells["age_to"]):
            cells["age_below"] = cells.pop("age_to")
            self.assumed.add("shared_ends")
        has_events = (table.columns.keys() & FIGURES) != {"population"}
        if "cohort" in table.columns and "triangle" not in cells and "age" in cells and has_events:
            cells["triangle"] = self._triangles(cells["age"])
        self.label_of_row, named, first = _combinations(size, cells)
        self.labels = [self._label(cell, row) for cell, row in zip(named, first, strict=True)]

    def _key_parsers(self) -> dict[str, Parser]:
        return {
            "dataset": _name,
            "area": _name,
            "stratum": lambda text: DEFAULT_STRATUM if is_total(text) else _name(text),
            "year": parse_year,
            "sex": sex_parser(self.table.labels("sex")),
            "date": date_parser(self.table.labels("date"), self.settings.date_order),
            "day": str,
            "period_years": parse_whole,
            "month": parse_month,
            "measure": _one_of(*MEASURES, *TABLE_COLUMNS),
        }

    def _cell_parsers(self) -> dict[str, Parser]:
        return {
            "age": age_parser(self.table.labels("age"), self.assumed),
            "age_to": _parse_end,
            "age_below": _parse_end,
            # The Human Life-Table Database gives its open groups a width of 99.
            "age_width": lambda text: None if text.strip() == "99" else _parse_end(text),
            "is_open": _one_of("true", "false"),
            "triangle": _one_of("lower", "upper", ""),
            "cause": lambda text: None if is_total(text) else text.strip() or None,
        }

    def _triangles(self, ages: tuple[Ints, list[Any]]) -> tuple[Ints, list[Any]]:
        codes, cohorts = self.table.parsed("cohort", _parse_cohort)
        years = np.array([key.get("year") or self.settings.year for key in self.keys], dtype=float)
        age = np.array(
            [band[0] if band and band[0] >= 0 and band[1] != OPEN else None for band in ages[1]], float
        )
        lag = np.nan_to_num(years[self.key_of_row] - age[ages[0]] - np.array(cohorts, float)[codes], nan=0.5)
        if (wrong := (lag < 0) | (lag > 1)).any():
            raise self.table.refusal(
                wrong.argmax(), "the cohort must be the year less the age, or one before. Mend it."
            )
        return (2 * lag).astype(np.int64), ["lower", None, "upper"]

    def _label(self, cell: dict[str, Any], row: int) -> Label:
        if cell.get("age") is None and "age" in cell and "age_width" not in cell:
            raise self.table.refusal(row, "the age is blank. Write it, or unknown, or total.")
        age, below, *_ = cell.get("age") or (UNKNOWN_AGE, UNKNOWN_AGE)
        if cell.get("is_open") == "true" and below is None:
            below = OPEN
        for role, base in (("age_to", 1), ("age_below", 0), ("age_width", age)):
            if role in cell and below is None:
                below = OPEN if cell[role] is None else cell[role] + base
                if below <= age or OLDEST_AGE + 1 < below != OPEN:
                    raise self.table.refusal(
                        row, f"the {role} does not fit age {age}. Leave it blank for an open group."
                    )
        return Label(age, below, cell.get("triangle"), cell.get("cause"))

    def _day_counted(self, number: int, year: int) -> date:
        day = self.keys[number].get("day") or self.settings.day
        if not day:
            day = self.table.customs.day or "07-01"
            self.assumed.add("publishers_day" if self.table.customs.day else "mid_year_assumed")
        try:
            return date(year, int(day[:2]), int(day[3:]))
        except ValueError:
            raise self.table.refusal(
                self.first_row[number], f"there is no day {day} in {year}. Mend it."
            ) from None

    def key(self, number: int, column: str) -> dict[str, Any]:
        """The SERIES_KEY of one combination of labels, for one column of figures."""
        given, settings = self.keys[number], self.settings
        key = self.constants | {name: given[name] for name in self.named}
        measure = column if column != "value" else given.get("measure") or settings.measure
        if measure is None:
            raise NoMeasure(f"{self.table.name} does not say what its figures count. Give --measure.")
        year, day = given.get("year"), given.get("date")
        if self.is_dated and not (year or day):
            raise self.table.refusal(self.first_row[number], "the year is blank. Fill it in on every row.")
        if not day and settings.date and year in (None, settings.date.year) and not given.get("day"):
            day = settings.date
        year = year or (day.year if day else settings.year)
        if "month" in given:
            if not year:
                raise InputError(f"{self.table.name} has months and no year. Give --year.")
            measure, day = MONTHLY_BIRTHS, date(year, given["month"], 1)
        elif measure != "population":
            day = None
        elif day:
            year = day.year
        elif year:
            day = self._day_counted(number, year)
        if year is None:
            self.assumed.add("no_year")
        if "sex" not in given and not settings.sex:
            self.assumed.add("no_sex")
        period = given.get("period_years") if given.get("period_years") not in (0, 1) else None
        if period and measure == "population":
            self.assumed.add("mean_of_period")
        is_summed = measure not in ("population", *TABLE_COLUMNS)
        return key | {
            "year": year,
            "measure": measure,
            "date": day,
            "period_years": period if is_summed else None,
        }
