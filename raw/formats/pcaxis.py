"""PC-Axis: keywords that describe a cube, then its cells with the last variable running fastest."""

import math
import re
from dataclasses import dataclass

import numpy as np

from lifetab.raw import limits
from lifetab.raw.columns import cells_of, coded
from lifetab.raw.formats.cubes import places_along
from lifetab.raw.reading import InputError
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.text_table import Customs
from lifetab.raw.words.dates import MONTHS, day_in
from lifetab.raw.words.headers import column_name, names_within
from lifetab.raw.words.labels import plain
from lifetab.raw.words.measures import unit_of
from lifetab.transforms.arrays import Ints

_START = re.compile(rb"\s*[A-Z][A-Z-]+(\[[\w-]+\])?\s*=")
_ENTRY = re.compile(r'\s*([A-Za-z][\w.-]*)\s*(?:\[([\w-]+)\])?\s*(?:\(((?:"[^"]*"|[\s,])*+)\))?\s*=')
_VALUE = re.compile(r'((?:"[^"]*"|[^";])*+);')
_MONTHS = {number: name for name, number in MONTHS.items()}
_QUARTER = re.compile(r"^(\d{4})Q([1-4])$")
_DATUM = re.compile(r'"[^"]*"|[^\s,;"]+')


def _strings(value: str) -> list[str]:
    """Commas divide the items of a list; quoted pieces without one between them make one item."""
    items = [""]
    for quoted, bare in re.findall(r'"([^"]*)"|([^"\s,]+|,)', value):
        if bare == ",":
            items.append("")
        else:
            items[-1] += quoted or bare
    return items


@dataclass(frozen=True)
class _Keywords:
    """The entries, by keyword, language and subject. The default language is ``."""

    entries: dict[tuple[str, str, str], str]
    language: str = ""

    def get(self, keyword: str, subject: str = "") -> list[str]:
        value = self.entries.get((keyword, self.language, subject))
        value = self.entries.get((keyword, "", subject)) if value is None else value
        return [] if value is None else _strings(value)

    @property
    def variables(self) -> list[str]:
        return self.get("STUB") + self.get("HEADING")

    def values(self, variable: str) -> list[str]:
        times = self.entries.get(("TIMEVAL", self.language, variable), "")
        if span := re.search(r'"(\d{4})"\s*-\s*"(\d{4})"|"(\d{4})-(\d{4})"', times):
            first, last = map(int, filter(None, span.groups()))
            times = ",".join(f'"{year}"' for year in range(first, last + 1))
        return self.get("VALUES", variable) or re.findall(r'"([^"]*)"', times)


def _read_keywords(name: str, text: str) -> tuple[_Keywords, int]:
    """In the language whose variables are best recognised, and where the data start."""
    entries, at = {}, 0
    while (entry := _ENTRY.match(text, at)) and entry[1].upper() != "DATA":
        if not (value := _VALUE.match(text, entry.end())):
            break
        entries[entry[1].upper(), entry[2] or "", _strings(entry[3] or "")[0]] = value[1]
        at = value.end()
    if not entry or entry[1].upper() != "DATA":
        row = text.count("\n", 0, at) + 2
        raise InputError(f"{name}, row {row}: the PC-Axis keywords break off before DATA. Download it again.")
    languages = dict.fromkeys(language for keyword, language, _ in entries if keyword == "VALUES")
    versions = [_Keywords(entries, language) for language in ("", *languages)]
    return max(
        versions, key=lambda keywords: sum(bool(names_within(v)) for v in keywords.variables)
    ), entry.end()


def _data(text: str, start: int) -> tuple[list[str], Ints]:
    lines = [_DATUM.findall(line) for line in text[start:].rstrip("\x1a").splitlines()]
    rows = np.repeat(np.arange(len(lines)) + text.count("\n", 0, start) + 1, list(map(len, lines)))
    return [datum.strip('"') for line in lines for datum in line], rows


def _filled_out(
    name: str, keywords: _Keywords, data: list[str], rows: Ints, shape: list[int]
) -> tuple[list[str], Ints]:
    """With KEYS each row starts with its labels or codes, and rows of zeros are left out."""
    stub = keywords.get("STUB")
    default = _Keywords(keywords.entries)
    places = [
        {key: at for at, key in enumerate(default.get(default.get("KEYS", v)[0], v))}
        if default.get("KEYS", v)
        else {}
        for v in default.get("STUB")
    ]
    width = math.prod(shape[len(stub) :])
    cells, numbers = ["0"] * math.prod(shape), np.full(math.prod(shape), rows[0] if len(rows) else 1)
    seen = set()
    for at in range(0, len(data), len(stub) + width):
        keys, figures = data[at : at + len(stub)], data[at + len(stub) : at + len(stub) + width]
        found = tuple(own.get(key, -1) for own, key in zip(places, keys, strict=False))
        if len(figures) < width or len(found) != len(stub) or -1 in found or found in seen:
            raise InputError(
                f"{name}, row {rows[at]}: the keys {keys} or their figures do not fit. Download it again."
            )
        seen.add(found)
        first = int(np.ravel_multi_index(found, shape[: len(stub)])) * width
        cells[first : first + width], numbers[first : first + width] = figures, rows[at]
    return cells, numbers


def _variable(keywords: _Keywords, number: int, shape: list[int]) -> Column:
    variable = keywords.variables[number]
    labels, name = keywords.values(variable), variable
    if keywords.get("TIMEVAL", variable):
        name = "year"
        if "first day of the quarter" in plain(" ".join(keywords.get("CONTENTS"))):
            labels = [_QUARTER.sub(lambda q: f"{q[1]}-{3 * int(q[2]) - 2}-1", label) for label in labels]
    elif [variable] == keywords.get("CONTVARIABLE"):
        name = "measure"
        units = [" ".join(keywords.get("UNITS", label)) for label in labels]
        days = [day_in(plain(" ".join(keywords.get("REFPERIOD", label)))) for label in labels]
        labels = [
            label
            + f" ({unit})" * (unit_of(unit) not in ("", "years"))
            + (f" {day[1]} {_MONTHS[day[0]]}" if day else "")
            for label, unit, day in zip(labels, units, days, strict=True)
        ]
    role = column_name(name) or next(iter(names_within(name)), None)
    if role != "area":
        labels = ["Total" if [label] == keywords.get("ELIMINATION", variable) else label for label in labels]
    elif len(set(labels)) < len(labels) == len(codes := keywords.get("CODES", variable)):
        labels = [f"{code} {label}" for code, label in zip(codes, labels, strict=True)]
    return Column(
        f"column {number + 1}", (name,), coded(places_along(shape, number), labels), is_dimension=True
    )


def _titles(keywords: _Keywords) -> list[list[str]]:
    lines = keywords.get("CONTENTS") or keywords.get("TITLE")
    contents = [value for variable in keywords.get("CONTVARIABLE") for value in keywords.values(variable)]
    for subject in ("", *contents[:1] * (len(contents) == 1)):
        lines += [subject, *keywords.get("UNITS", subject)]
        lines += [f"Reference day {day}" for day in keywords.get("REFPERIOD", subject)]
    remarks = "#".join(keywords.get("NOTE") + keywords.get("NOTEX")).split("#")
    lines += [line for line in remarks if re.match("stichtag|reference da|jour de ref", plain(line))]
    return [[line] for line in lines if line]


def pcaxis_frame(name: str, data: bytes) -> Frame | None:
    """None if the file is of another format."""
    if not _START.match(data) or not re.search(rb"\b(STUB|HEADING|MATRIX)\s*=", data[:200_000]):
        return None
    text = data.decode()
    keywords, start = _read_keywords(name, text)
    shape = [len(keywords.values(variable)) for variable in keywords.variables]
    if not shape or not all(shape):
        raise InputError(f"{name}: a variable of its STUB or HEADING has no VALUES. Download it again.")
    limits.check_limit(name, math.prod(shape), limits.CUBE_CELLS, "cells")
    cells, rows = _data(text, start)
    if any(keyword == "KEYS" for keyword, _, _ in keywords.entries) and keywords.get("STUB"):
        cells, rows = _filled_out(name, keywords, cells, rows, shape)
    if len(cells) != math.prod(shape):
        raise InputError(
            f"{name} has {len(cells):,} figures for {math.prod(shape):,} cells. Download it again."
        )
    columns = [_variable(keywords, number, shape) for number in range(len(shape))]
    # A variable of contents with one value only names the table.
    columns = [column for column in columns if column.name != "measure" or len(column.sample) > 1]
    return Frame(
        name,
        [*columns, Column("data", ("value",), cells_of(cells))],
        rows,
        decimal="point",
        titles=_titles(keywords),
        footers=keywords.get("SOURCE"),
        customs=Customs(dash_is_zero=True, is_compilation=True),
        axes=("stratum",),
    )
