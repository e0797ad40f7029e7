"""The Human Mortality Database's text files: counts and period life tables."""

import re

import numpy as np
import pyarrow as pa

from lifetab.raw.formats.hmd_input import COUNTRIES
from lifetab.raw.reading import TABLE_COLUMNS, InputError, NotCounts, Note
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.text_table import TextTable

_HEADER = re.compile(
    r"^\s*(PopName\s+)?Year\s+(Age\s+)?(Cohort\s+)?(Female\s+Male\s+Total|mx\s+qx\b.*)\s*$", re.IGNORECASE
)
# The comma after the country is at times lost.
_AREA = r"(?:(.*?)(?:,\s*|(?-i:(?<=[a-z.])(?=[A-Z]))))?"
_COUNTS_TITLE = re.compile(rf"{_AREA}(Deaths|Population|Exposure|Births)s?\b(.*)", re.IGNORECASE)
_TABLE_TITLE = re.compile(rf"{_AREA}(Life tables)\b(.*)", re.IGNORECASE)
_SEXES = ("female", "male", "total")
_CAPITALS = {"Lx": "person_years", "Tx": "person_years_above", "PopName": "area"}


def _population_date(year: str) -> str:
    """`1959-` counts the old territory as 1958 ends, and `1959+` the new one as 1959 starts."""
    if re.fullmatch(r"\d{4}-", year):
        return f"{int(year[:4]) - 1}-12-31"
    return f"{year.removesuffix('+')}-01-01"


def _table(name: str, columns: dict[str, list[str]], rows: list[int]) -> TextTable:
    cells = {role: pa.chunked_array([texts], pa.string()) for role, texts in columns.items()}
    return TextTable(name, cells, np.array(rows, dtype=np.int64), decimal="point")


def _columns(name: str, header: list[str], lines: dict[int, list[str]]) -> dict[str, list[str]]:
    for row, cells in lines.items():
        if len(cells) != len(header):
            raise InputError(
                f"{name}, row {row}: {len(cells)} cells under a header of {len(header)}. Download it again."
            )
    return {role: [cells[position] for cells in lines.values()] for position, role in enumerate(header)}


def hmd_table(name: str, data: bytes) -> TextTable | None:
    """None if the file is of another format."""
    head = data[:2000].decode(errors="ignore").splitlines()
    at = next((number for number, line in enumerate(head[:8]) if _HEADER.match(line)), None)
    title = " ".join(head[:at]).strip()
    if at is None or not title:
        return None
    described = (_TABLE_TITLE if "qx" in head[at].lower() else _COUNTS_TITLE).match(title)
    is_pooled = "PopName" in head[at]
    if not (is_pooled or (described and described[1]) or "last modified" in title.lower()):
        return None
    if not described or re.search(
        r"cohort|x(5|10)\b", re.split("\t|Last mod", described[3])[0], re.IGNORECASE
    ):
        raise NotCounts(
            f"{name} is left out: {title.split('Last mod')[0].strip()!r} is neither a year's counts nor a "
            "year's life table."
        )
    area, measure, details = None if is_pooled else described[1], described[2].lower(), described[3]
    lines = {
        row: line.split()
        for row, line in enumerate(data.decode().splitlines(), 1)
        if row > at + 1 and line.strip()
    }
    given = _columns(name, [_CAPITALS.get(cell, cell.lower()) for cell in head[at].split()], lines)
    if unknown := given.keys() - {"area", "year", "age", "cohort", *_SEXES, *TABLE_COLUMNS}:
        raise InputError(
            f"{name}, row {at + 1}: the heading {min(unknown)!r} is not known. Download it again."
        )
    if is_pooled:
        given["area"] = [COUNTRIES.get(code, code) for code in given["area"]]
    if "mx" in given:
        sex = re.search(r"female|male|total", details, re.IGNORECASE)
        # lifetab's own exports name their stratum last.
        stratum = re.search(r"; stratum: (.+)", details)
        named = {"area": area, "sex": sex and sex[0], "stratum": stratum and stratum[1]}
        return _table(
            name, given | {role: [text] * len(lines) for role, text in named.items() if text}, list(lines)
        )
    if measure == "population":
        given["date"] = list(map(_population_date, given.pop("year")))
    columns = {role: cells * len(_SEXES) for role, cells in given.items() if role not in _SEXES}
    columns[measure] = [cell for sex in _SEXES for cell in given[sex]]
    columns["sex"] = [sex for sex in _SEXES for _ in lines]
    if area:
        columns["area"] = [area] * len(columns["sex"])
    return _table(name, columns, list(lines) * len(_SEXES))


def hmd_r_frame(frame: Frame, notes: list[Note]) -> Frame | None:
    """R's HMDHFDplus gives each year's population at its start, as Female1, and at its end, as Female2."""
    changes: dict[Column, Column | None] = {}
    for sex in _SEXES:
        first, last = frame.column(f"{sex}1"), frame.column(f"{sex}2")
        if not (first and last and frame.column("OpenInterval")):
            return None
        changes |= {first: first.called(f"population 1 January {sex}"), last: None}
    return frame.changed(changes)
