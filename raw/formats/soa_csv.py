"""The CSV that the Society of Actuaries offers beside XTbML: the same tables, under lines of properties."""

import csv
import io
import re

import numpy as np

from lifetab.raw.columns import cells_of, constant
from lifetab.raw.formats.xtbml import check_is_mortality, sex_in
from lifetab.raw.reading import NotCounts
from lifetab.raw.text_table import TextTable

_START, _HEAD_BYTES = re.compile(rb'^"?Table Name: ?"?([,;\t])', re.IGNORECASE | re.MULTILINE), 2000
_MORTALITY = re.compile("mortality|life table|cso|group life", re.IGNORECASE)


def soa_csv_table(name: str, data: bytes) -> TextTable | None:
    """None if the file is of another format. Of a select table, the ultimate rates are read."""
    if not (start := _START.search(data[:_HEAD_BYTES])) or b"Row\\Column" not in data:
        return None
    text = data[start.start() :].decode().replace("\xa0", " ")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=start[1].decode())
    above = data[: start.start()].count(b"\n")
    about: dict[str, str] = {}
    tables: list[tuple[dict[str, str], list[tuple[int, str, str]]]] = []
    for label, *cells in filter(any, reader):
        cells = list(filter(None, map(str.strip, cells)))
        if label == "Row\\Column":
            tables.append((dict(about), []))
        elif label.isdigit() and tables and cells:
            tables[-1][1].append((above + reader.line_num, label, cells[0]))
        else:
            about[label.rpartition(">")[2].strip(": ").lower()] = " ".join(cells)
    title, kind = about["table name"], about.get("content type", "")
    if not _MORTALITY.search(kind):
        raise NotCounts(f"{name} is a table of {kind!r}, not of mortality, and is left out.")
    check_is_mortality(name, title)
    by_age = [
        rows
        for own, rows in tables
        if (own.get("id"), own.get("increment"), own.get("scaling factor")) == ("Age", "1", "0") and rows
    ]
    if len(by_age) != 1:
        raise NotCounts(f"{name} has not just one table by single ages, and is left out. Get it as XTbML.")
    numbers, ages, rates = zip(*by_age[0], strict=True)
    labels = {"area": title, "sex": sex_in(title), "stratum": "ultimate" * (len(tables) > 1)}
    columns = {role: constant(label, len(ages)) for role, label in labels.items() if label}
    columns |= {"age": cells_of(ages), "lx" if kind == "Life Table" else "qx": cells_of(rates)}
    return TextTable(name, columns, np.array(numbers), decimal="point")
