"""From a table with one row an age to blocks of series. Each distinct label and layout is looked at once."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from lifetab.raw import labels
from lifetab.raw.layouts import Label, Layout
from lifetab.raw.numbers import read_figures
from lifetab.raw.reading import (
    DEFAULT_AREA,
    DEFAULT_DATASET,
    DEFAULT_STRATUM,
    MONTHLY_BIRTHS,
    SERIES_KEY,
    TABLE_COLUMNS,
    Block,
    Cell,
    InputError,
    NotCounts,
    Note,
    ReadOptions,
)
from lifetab.raw.table_columns import table_columns
from lifetab.raw.text_table import TextTable
from lifetab.transforms.arrays import Floats, Ints

_LARGEST_COUNT = 1e13
_DEFAULTS = {"dataset": DEFAULT_DATASET, "area": DEFAULT_AREA, "stratum": DEFAULT_STRATUM, "sex": "total"}
_NOTES: dict[str, tuple[Any, str]] = {
    "bands_inferred": (
        "warning",
        "ages are taken as the starts of bands, and a bare last age as an open group.",
    ),
    "repeated_rows": ("warning", "some rows are repeated with the same value, and count once."),
    "cause_remainder": (
        "info",
        "the causes do not make up the total; the rest is kept as a cause of its own.",
    ),
    "mid_year_assumed": ("info", "a population with only a year is taken as counted on 1 July."),
    "no_year": ("info", "no year is given, so the year is NULL; --year supplies one."),
    "no_sex": ("info", "no sex is given, so the counts are taken as both sexes; --sex supplies one."),
    "months_left_out": ("info", "totals over months, and births of unknown month, are left out."),
    "blank_figures": ("warning", "some figures are blank or marked as missing, and are left out."),
}


def _name(text: str) -> str:
    if not text.strip():
        raise ValueError("Fill it in on every row")
    return " ".join(text.split())


def _one_of(*allowed: str) -> Callable[[str], str | None]:
    def parse(text: str) -> str | None:
        if labels.plain(text) not in allowed:
            raise ValueError(f"Write one of {', '.join(filter(None, allowed))}")
        return labels.plain(text) or None

    return parse


_KEY_PARSERS: dict[str, Callable[[str], Any]] = {
    "dataset": _name,
    "area": _name,
    "stratum": _name,
    "year": labels.parse_whole,
    "sex": labels.parse_sex,
    "date": labels.parse_date,
    "month": labels.parse_month,
    "measure": _one_of(*labels.MEASURES),
}
_CELL_PARSERS: dict[str, Callable[[str], Any]] = {
    "age": lambda text: labels.parse_age(text) if text.strip() else None,
    "age_to": labels.parse_whole,
    "age_below": labels.parse_whole,
    "age_width": labels.parse_whole,
    "triangle": _one_of("lower", "upper", ""),
    "cause": lambda text: None if labels.is_total(text) else text.strip() or None,
}


def _combinations(
    size: int, columns: dict[str, tuple[Ints, list[Any]]]
) -> tuple[Ints, list[dict[str, Any]], Ints]:
    """Each row's combination of parsed labels, the distinct combinations, and the first row of each."""
    combined = np.zeros(size, dtype=np.int64)
    for codes, parsed in columns.values():
        alike: dict[Any, int] = {}
        same_as = np.array([alike.setdefault(label, len(alike)) for label in parsed])
        if len(alike) > 1:
            combined = pd.factorize(combined * len(alike) + same_as[codes])[0]
    first = np.flatnonzero(np.diff(np.maximum.accumulate(combined), prepend=-1))
    values = {
        role: [parsed[code] for code in codes[first].tolist()] for role, (codes, parsed) in columns.items()
    }
    return combined, [{role: column[n] for role, column in values.items()} for n in range(len(first))], first


class _Tidy:
    def __init__(self, table: TextTable, options: ReadOptions, notes: list[Note]) -> None:
        self.table, self.options = table, options
        self.codes: set[str] = set()
        self.figures = read_figures(table, options.decimal, notes)
        size = len(table.rows)
        keys, cells = (
            {r: table.parsed(r, p) for r, p in parsers.items() if r in table.columns}
            for parsers in (_KEY_PARSERS, _CELL_PARSERS)
        )
        self.key_of_row, self.keys, self.first_row = _combinations(size, keys)
        self.is_dated = any(key.get("year") or key.get("date") for key in self.keys)
        if "cohort" in table.columns and "triangle" not in cells and "age" in cells:
            cells["triangle"] = self._triangles(cells["age"])
        self.label_of_row, named, first = _combinations(size, cells)
        self.labels = [self._label(cell, row) for cell, row in zip(named, first, strict=True)]
        for role in keys.keys() & {name for name, value in vars(options).items() if value is not None}:
            notes.append(
                Note(
                    "warning",
                    "option_unused",
                    f"{table.name} gives the {role} itself, so --{role} is not used.",
                )
            )

    def _triangles(self, ages: tuple[Ints, list[Any]]) -> tuple[Ints, list[Any]]:
        codes, cohorts = self.table.parsed("cohort", labels.parse_whole)
        years = np.array([key.get("year") or self.options.year for key in self.keys], dtype=float)[
            self.key_of_row
        ]
        age = np.array(
            [band[0] if band and band[0] >= 0 and band[1] != labels.OPEN else None for band in ages[1]],
            dtype=float,
        )
        lag = np.nan_to_num(years - age[ages[0]] - np.array(cohorts, dtype=float)[codes], nan=0.5)
        if (wrong := (lag < 0) | (lag > 1)).any():
            raise self.table.refusal(
                wrong.argmax(), "the cohort must be the year less the age, or one before. Mend it."
            )
        return (2 * lag).astype(np.int64), ["lower", None, "upper"]

    def _label(self, cell: dict[str, Any], row: int) -> Label:
        if cell.get("age") is None and "age" in cell and "age_width" not in cell:
            raise self.table.refusal(row, "the age is blank. Write it, or unknown, or total.")
        age, below = cell.get("age") or (labels.UNKNOWN_AGE, labels.UNKNOWN_AGE)
        for role, base in (("age_to", 1), ("age_below", 0), ("age_width", age)):
            if role in cell and below is None:
                below = labels.OPEN if cell[role] is None else cell[role] + base
                if below <= age or labels.OLDEST_AGE + 1 < below != labels.OPEN:
                    raise self.table.refusal(
                        row, f"the {role} does not fit age {age}. Leave it blank for an open group."
                    )
        return Label(age, below, cell.get("triangle"), cell.get("cause"))

    def _series_key(self, number: int, column: str) -> dict[str, Any]:
        given, options = self.keys[number], self.options
        key = {
            name: given.get(name) or getattr(options, name) or default for name, default in _DEFAULTS.items()
        }
        measure = column if column != "value" else given.get("measure") or options.measure
        if measure is None:
            raise InputError(f"{self.table.name} does not say what its figures count. Give --measure.")
        year, day = given.get("year"), given.get("date")
        if self.is_dated and not (year or day):
            raise self.table.refusal(self.first_row[number], "the year is blank. Fill it in on every row.")
        if not day and options.date and year in (None, int(options.date[:4])):
            day = date.fromisoformat(options.date)
        year = year or (day.year if day else options.year)
        if "month" in given:
            if measure != "births" or not year:
                raise InputError(
                    f"{self.table.name}: only births with a year are read by month. Sum the months."
                )
            measure, day = MONTHLY_BIRTHS, given["month"] and date(year, given["month"], 1)
        elif measure != "population":
            day = None
        elif day:
            year = day.year
        elif year:
            day = date(year, 7, 1)
            self.codes.add("mid_year_assumed")
        if year is None:
            self.codes.add("no_year")
        if "sex" not in given and not options.sex:
            self.codes.add("no_sex")
        return key | {"year": year, "measure": measure, "date": day}

    def _life_tables(self) -> Iterator[Block]:
        per = self.options.per or 1
        figures = {c: v / per if c in ("mx", "qx") else v for c, v in self.figures.items()}
        ages = np.array([label.age for label in self.labels])[self.label_of_row]
        rows = np.flatnonzero((ages != labels.TOTAL_AGE) & ~np.isnan(list(figures.values())).all(axis=0))
        rows = rows[np.lexsort((ages[rows], self.key_of_row[rows]))]
        alike: dict[tuple[str, tuple[Cell, ...]], list[tuple[dict[str, Any], Floats]]] = {}
        for own in filter(len, np.split(rows, np.flatnonzero(np.diff(self.key_of_row[rows])) + 1)):
            key = self._series_key(self.key_of_row[own[0]], "lx")
            for column, cells, values in table_columns(
                [self.labels[number] for number in self.label_of_row[own]],
                {column: values[own] for column, values in figures.items()},
                lambda position, problem, own=own: self.table.refusal(own[position], problem),
            ):
                alike.setdefault((column, cells), []).append((key | {"measure": column}, values))
        for (_, cells), members in alike.items():
            keys, stack = zip(*members, strict=True)
            yield Block(pa.Table.from_pylist(list(keys), SERIES_KEY), cells, np.array(stack))

    def blocks(self) -> Iterator[Block]:
        if self.figures.keys() <= set(TABLE_COLUMNS):
            yield from self._life_tables()
            return
        for column, values in self.figures.items():
            distinct: dict[tuple[Any, ...], int] = {}
            merged = [
                distinct.setdefault(tuple(self._series_key(n, column).values()), len(distinct))
                for n in range(len(self.keys))
            ]
            keys = pa.table(list(zip(*distinct, strict=True)), schema=SERIES_KEY)
            rows = np.flatnonzero(~np.isnan(values))
            if len(rows) < len(values):
                self.codes.add("blank_figures")
            if "month" in self.table.columns:
                has_month = np.array([bool(key["month"]) for key in self.keys])[self.key_of_row[rows]]
                if not has_month.all():
                    self.codes.add("months_left_out")
                rows = rows[has_month]
            series = np.array(merged)[self.key_of_row[rows]]
            rows = rows[np.argsort(series * len(self.labels) + self.label_of_row[rows], kind="stable")]
            sizes, measures = np.bincount(series, minlength=len(keys)), np.array(keys["measure"].to_pylist())
            starts, layouts = np.cumsum(sizes) - sizes, dict[tuple[str, bytes], list[int]]()
            ordered = self.label_of_row[rows]
            for number in np.flatnonzero(sizes).tolist():
                layout = ordered[starts[number] : starts[number] + sizes[number]].tobytes()
                layouts.setdefault((measures[number], layout), []).append(number)
            for members in layouts.values():
                yield self._block(
                    keys.take(members), rows[starts[members, None] + np.arange(sizes[members[0]])], values
                )

    def _block(self, keys: pa.Table, rows: Ints, figures: Floats) -> Block:
        measure, values = keys["measure"][0].as_py(), figures[rows]
        named = [self.labels[number] for number in self.label_of_row[rows[0]]]

        def refuse(series: int, position: int, problem: str) -> InputError:
            key = keys.slice(series, 1).to_pylist()[0]
            who = ", ".join(str(key[name]) for name in ("measure", "area", "sex", "year") if key[name])
            return self.table.refusal(rows[series, position], f"in {who}, {problem}")

        if (wrong := (np.abs(values) > _LARGEST_COUNT) | ((values < 0) & (measure != "migration"))).any():
            series, position = map(int, np.argwhere(wrong)[0])
            raise refuse(
                series,
                position,
                f"{values[series, position]:g} at {named[position]} is no possible count. Mend it.",
            )
        if measure == "population":
            named = [label._replace(triangle=None) for label in named]
        if measure != "deaths":
            named = [label._replace(cause=None) for label in named]
        layout = Layout(named, values, refuse)
        cells, values = layout.resolve()
        self.codes |= layout.notes
        if measure in ("births", MONTHLY_BIRTHS):
            cells, values = (Cell(None, None),), values.sum(axis=1, keepdims=True)
        return Block(keys, cells, values)


def tidy_blocks(table: TextTable, options: ReadOptions, notes: list[Note]) -> list[Block]:
    tidy = _Tidy(table, options, notes)
    blocks = list(tidy.blocks())
    if not blocks:
        raise NotCounts(f"{table.name} has no figure that is not blank, and is left out.")
    notes += [Note(_NOTES[code][0], code, f"{table.name}: {_NOTES[code][1]}") for code in sorted(tidy.codes)]
    return blocks
