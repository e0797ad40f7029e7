"""The Human Mortality Database's input files of deaths, populations and births."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lifetab.raw.columns import Cells, cells_of
from lifetab.raw.reading import InputError, NotCounts, Note
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.text_table import Customs
from lifetab.raw.words.labels import plain

# Some of the database's files give a code where the others give a name.
COUNTRIES = {
    "AUS": "Australia",
    "AUT": "Austria",
    "BEL": "Belgium",
    "BGR": "Bulgaria",
    "BLR": "Belarus",
    "CAN": "Canada",
    "CHE": "Switzerland",
    "CHL": "Chile",
    "CZE": "Czechia",
    "DEUTE": "East Germany",
    "DEUTNP": "Germany",
    "DEUTW": "West Germany",
    "DNK": "Denmark",
    "ESP": "Spain",
    "EST": "Estonia",
    "FIN": "Finland",
    "FRACNP": "France, Civilian Population",
    "FRATNP": "France, Total Population",
    "GBRCENW": "England and Wales, Civilian National Population",
    "GBRTENW": "England and Wales, Total Population",
    "GBR_NIR": "Northern Ireland",
    "GBR_NP": "United Kingdom",
    "GBR_SCO": "Scotland",
    "GRC": "Greece",
    "HKG": "Hong Kong",
    "HRV": "Croatia",
    "HUN": "Hungary",
    "IRL": "Ireland",
    "ISL": "Iceland",
    "ISR": "Israel",
    "ITA": "Italy",
    "JPN": "Japan",
    "KOR": "Republic of Korea",
    "LTU": "Lithuania",
    "LUX": "Luxembourg",
    "LVA": "Latvia",
    "NLD": "Netherlands",
    "NOR": "Norway",
    "NZL_NP": "New Zealand",
    "POL": "Poland",
    "PRT": "Portugal",
    "RUS": "Russia",
    "SVK": "Slovakia",
    "SVN": "Slovenia",
    "SWE": "Sweden",
    "TWN": "Taiwan",
    "UKR": "Ukraine",
    "USA": "The United States of America",
}


_TRIANGLES = {"rr": "", "tl": "lower", "tu": "upper"}
Row = dict[str, str]


def _age(row: Row) -> str:
    age, width = row["age"], row.get("ageinterval", "1")
    if not age.isdigit():
        return age
    return f"{age} to under {int(age) + int(width)}" if width.isdigit() else f"{age}{width}"


def _labels(row: Row, measure: str) -> Row:
    labels = {"area": COUNTRIES.get(row["popname"].upper().replace(" ", "_"), row["popname"].upper())}
    labels |= {"year": row["year"], "sex": row.get("sex", "total")}
    if measure == "births":
        return labels | ({"month": row["month"]} if "month" in row else {})
    if measure == "population":
        return labels | {"year": f"{row['year']}-{row.get('month')}-{row.get('day')}", "age": _age(row)}
    triangle = _TRIANGLES.get(row.get("lexis", "rr"), "") if row["age"].isdigit() else ""
    return labels | {"age": _age(row), "triangle": triangle}


def _rows(frame: Frame, given: dict[str, Cells], measure: str) -> Iterator[tuple[int, Row]]:
    """The rows that the database itself uses (LDB = 1)."""
    for number, *cells in zip(frame.rows, *(column.to_pylist() for column in given.values()), strict=True):
        row = dict(zip(given, map(plain, cells), strict=True))
        if not re.fullmatch(r"[01](\.0+)?", row["ldb"]) or not re.fullmatch(
            r"\d+(\.\d{0,2}|\.\d{4,})?|\.", row[measure]
        ):
            raise InputError(
                f"{frame.name}, row {number}: {measure} or LDB is no plain number. Download it again."
            )
        if float(row["ldb"]) and row[measure] != "." and row.get("month") not in ("tot", "unk"):
            yield number, row


def _is_unusable(row: Row) -> bool:
    """Parallelograms, and periods of several years, need the database's own splitting."""
    is_shaped = (
        row.get("lexis", "rr") in _TRIANGLES
        or not row.get("age", "").isdigit()
        or row.get("ageinterval") == "+"
    )
    return not is_shaped or row.get("yearinterval", "1") not in ("1", ".")


def hmd_input_frame(frame: Frame, notes: list[Note]) -> Frame | None:
    """Events are summed over their years of registration."""
    if not frame.column("popname", "pop name") or not frame.column("ldb"):
        return None
    given = {plain(column.name).replace(" ", ""): column.cells for column in frame.columns}
    measure = next((name for name in ("births", "deaths", "population") if name in given), None)
    if not measure or "year" not in given or (measure != "births" and "age" not in given):
        raise NotCounts(f"{frame.name} is an input file of the Human Mortality Database without counts.")
    rows = list(_rows(frame, given, measure))
    if years := {(row["popname"], row["year"]) for _, row in rows if _is_unusable(row)}:
        listed = ", ".join(sorted({year for _, year in years})[:20])
        message = (
            f"{frame.name}: years with deaths by cohort parallelogram, or over several years, are left out: "
            f"{listed}."
        )
        notes.append(Note("warning", "series_left_out", message))
    sums: dict[tuple[str, ...], tuple[int, float]] = {}
    labels: Row = {}
    for number, row in rows:
        if (row["popname"], row["year"]) not in years:
            labels = _labels(row, measure)
            # Two counts of one population are not added, so the second meets the first as a repeat.
            key = (*labels.values(), str(number) * (measure == "population"))
            sums[key] = number, sums.get(key, (0, 0))[1] + float(row[measure])
    if not sums:
        raise NotCounts(f"{frame.name} has no counts that can be used as they are, and is left out.")
    columns = {name: [key[at] for key in sums] for at, name in enumerate(labels)}
    columns[measure] = [repr(round(total, 6)) for _, total in sums.values()]
    return replace(
        frame,
        columns=[
            Column(name, (name,), cells_of(texts), is_dimension=name != measure)
            for name, texts in columns.items()
        ],
        rows=np.array([number for number, _ in sums.values()], dtype=np.int64),
        decimal="point",
        customs=Customs(is_compilation=True),
    )
