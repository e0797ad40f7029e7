"""The Human Mortality Database's text files."""

import re

import numpy as np
import pyarrow as pa

from lifetab.raw.reading import InputError, NotCounts
from lifetab.raw.text_table import TextTable

_HEADER = re.compile(
    r"^\s*Year\s+(Age\s+)?(Cohort\s+)?(Female\s+Male\s+Total|mx\s+qx\b.*)\s*$", re.IGNORECASE
)
_TITLE = re.compile(r"(.*?),\s*(Deaths|Population|Exposure|Births)s?\b", re.IGNORECASE)
_SEXES = ("female", "male", "total")


def _population_date(year: str) -> str:
    """`1959-` counts the old territory as 1958 ends, and `1959+` the new one as 1959 starts."""
    if re.fullmatch(r"\d{4}-", year):
        return f"{int(year[:4]) - 1}-12-31"
    return f"{year.removesuffix('+')}-01-01"


def hmd_table(name: str, data: bytes) -> TextTable | None:
    """None if the file is of another format."""
    head = data[:2000].decode(errors="ignore").splitlines()
    if head and head[0].startswith("PopName,Area,Year"):
        raise NotCounts(f"{name} is from the Human Mortality Database's input data, which are not used.")
    at = next((number for number, line in enumerate(head[:8]) if _HEADER.match(line)), None)
    title = " ".join(head[:at]).strip()
    if at is None or not title:
        return None
    header, described = head[at].lower().split(), _TITLE.match(title)
    if (
        not described
        or "mx" in header
        or re.search(r"cohort|x(5|10)\b|death rates|life", title, re.IGNORECASE)
    ):
        raise NotCounts(f"{name} is left out: {title.split('Last mod')[0].strip()!r} is not a year's counts.")
    lines = [
        (row, line.split())
        for row, line in enumerate(data.decode().splitlines(), 1)
        if row > at + 1 and line.strip()
    ]
    for row, cells in lines:
        if len(cells) != len(header):
            raise InputError(
                f"{name}, row {row}: {len(cells)} cells under a header of {len(header)}. Download it again."
            )
    given = {role: [cells[position] for _, cells in lines] for position, role in enumerate(header)}
    measure = described[2].lower()
    if measure == "population":
        given["date"] = list(map(_population_date, given.pop("year")))
    columns = {role: cells * len(_SEXES) for role, cells in given.items() if role not in _SEXES}
    columns[measure] = [cell for sex in _SEXES for cell in given[sex]]
    columns["sex"] = [sex for sex in _SEXES for _ in lines]
    columns["area"] = [described[1]] * len(columns["sex"])
    rows = np.tile([row for row, _ in lines], len(_SEXES))
    return TextTable(
        name,
        {role: pa.chunked_array([cells], pa.string()) for role, cells in columns.items()},
        rows,
        decimal="point",
    )
