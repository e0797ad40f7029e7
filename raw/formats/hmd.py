"""The Human Mortality Database's text files: counts, period life tables and births by month."""

import csv
import re
from collections import defaultdict

import numpy as np
import pyarrow as pa

from lifetab.raw.formats.hmd_countries import COUNTRIES
from lifetab.raw.reading import InputError, NotCounts
from lifetab.raw.text_table import TextTable

_HEADER = re.compile(
    r"^\s*Year\s+(Age\s+)?(Cohort\s+)?(Female\s+Male\s+Total|mx\s+qx\b.*)\s*$", re.IGNORECASE
)
_COUNTS_TITLE = re.compile(r"(.*?),\s*(Deaths|Population|Exposure|Births)s?\b(.*)", re.IGNORECASE)
_TABLE_TITLE = re.compile(r"(.*?),\s*(Life tables)\b(.*)", re.IGNORECASE)
_SEXES = ("female", "male", "total")
_CAPITALS = {"Lx": "person_years", "Tx": "person_years_above"}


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


def _births_by_month(name: str, text: str) -> TextTable:
    """Only the rows that the database itself uses (LDB = 1), summed over years of registration."""
    header, *records = ([cell.strip() for cell in cells] for cells in csv.reader(text.splitlines()))
    if not {"Month", "Births", "LDB"} <= set(header):
        raise NotCounts(f"{name} is from the Human Mortality Database's input data, which are not used.")
    lines = {row: cells for row, cells in enumerate(records, 2) if cells}
    given = _columns(name, header, lines)
    births: defaultdict[tuple[str, ...], float] = defaultdict(float)
    rows = {}
    wanted = ("PopName", "Year", "Month", "Births", "LDB")
    for row, code, year, month, count, used in zip(lines, *(given[role] for role in wanted), strict=True):
        if used == "1" and month not in ("TOT", "UNK") and count != ".":
            if not re.fullmatch(r"\d+(\.\d*)?", count):
                raise InputError(
                    f"{name}, row {row}: {count[:60]!r} is no count of births. Download it again."
                )
            key = COUNTRIES.get(code, code), year, month
            births[key] += float(count)
            rows[key] = row
    columns = {role: [key[at] for key in births] for at, role in enumerate(("area", "year", "month"))}
    figures = {"births": list(map(repr, births.values())), "sex": ["total"] * len(births)}
    return _table(name, columns | figures, list(rows.values()))


def hmd_table(name: str, data: bytes) -> TextTable | None:
    """None if the file is of another format."""
    head = data[:2000].decode(errors="ignore").splitlines()
    if head and head[0].replace(" ", "").startswith("PopName,Area,Year"):
        return _births_by_month(name, data.decode())
    at = next((number for number, line in enumerate(head[:8]) if _HEADER.match(line)), None)
    title = " ".join(head[:at]).strip()
    if at is None or not title:
        return None
    described = (_TABLE_TITLE if "qx" in head[at].lower() else _COUNTS_TITLE).match(title)
    if not described or re.search(
        r"cohort|x(5|10)\b", re.split("\t|Last mod", described[3])[0], re.IGNORECASE
    ):
        raise NotCounts(
            f"{name} is left out: {title.split('Last mod')[0].strip()!r} is neither a year's counts nor a "
            "year's life table."
        )
    area, measure, details = described[1], described[2].lower(), described[3]
    lines = {
        row: line.split()
        for row, line in enumerate(data.decode().splitlines(), 1)
        if row > at + 1 and line.strip()
    }
    given = _columns(name, [_CAPITALS.get(cell, cell.lower()) for cell in head[at].split()], lines)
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
    columns["area"] = [area] * len(columns["sex"])
    return _table(name, columns, list(lines) * len(_SEXES))
