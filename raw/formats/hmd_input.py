"""The Human Mortality Database's input files, of which only the births by month are read."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from lifetab.raw.columns import cells_of
from lifetab.raw.reading import InputError, NotCounts, Note
from lifetab.raw.shapes.frame import Column, Frame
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


def hmd_input_frame(frame: Frame, notes: list[Note]) -> Frame | None:
    """Only the rows that the database itself uses (LDB = 1), summed over years of registration."""
    if not frame.column("popname", "pop name") or not frame.column("ldb"):
        return None
    given = {plain(column.name).replace(" ", ""): column.cells for column in frame.columns}
    wanted = ("popname", "year", "month", "births", "ldb")
    if not given.keys() >= set(wanted):
        raise NotCounts(
            f"{frame.name} is from the Human Mortality Database's input data, which are not used."
        )
    births: defaultdict[tuple[str, ...], float] = defaultdict(float)
    rows = {}
    for row, *cells in zip(frame.rows, *(given[name].to_pylist() for name in wanted), strict=True):
        code, year, month, count, used = map(plain, cells)
        if not re.fullmatch(r"[01](\.0+)?", used) or not re.fullmatch(r"\d+(\.\d{0,2})?|\.", count):
            raise InputError(f"{frame.name}, row {row}: Births or LDB is no plain number. Download it again.")
        if float(used) and month not in ("tot", "unk") and count != ".":
            key = COUNTRIES.get(code.upper().replace(" ", "_"), cells[0]), year, month
            births[key] += float(count)
            rows[key] = row
    columns = {name: [key[at] for key in births] for at, name in enumerate(("area", "year", "month"))}
    columns |= {"sex": ["total"] * len(births), "births": list(map(repr, births.values()))}
    return replace(
        frame,
        columns=[
            Column(name, (name,), cells_of(texts), is_named_by_user=True) for name, texts in columns.items()
        ],
        rows=np.array(list(rows.values()), dtype=np.int64),
        decimal="point",
    )
