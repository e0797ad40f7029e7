"""The historical tables that ship with lifetab, with their sources and errata."""

import hashlib
import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from lifetab.transforms.errors import LifetabError

FOLDER = Path(__file__).parent / "historical"
_TEXT_COLUMNS = {"country", "method", "note", "year_of_life"}
# A dash is a gap in the print; "end" is the age of Lambert's last row, when all have died.
_NOT_NUMBERS = {"": np.nan, "—": np.nan, "end": np.inf}


@dataclass(frozen=True)
class Entry:
    citation: str
    notes: str
    sha256: str


@cache
def catalogue() -> dict[str, Entry]:
    listed = tomllib.loads((FOLDER / "catalogue.toml").read_text(encoding="utf-8"))
    return {
        name: Entry(f"{listed['papers'][table['paper']]}, {table['place']}", table["notes"], table["sha256"])
        for name, table in listed["tables"].items()
    }


def _entry(name: str) -> Entry:
    if name not in catalogue():
        raise LifetabError(f"There is no bundled table {name!r}. Choose from: {', '.join(catalogue())}.")
    return catalogue()[name]


def citation(name: str) -> str:
    return _entry(name).citation


def table_path(name: str) -> Path:
    """The table as transcribed, without its errata, once its checksum is verified."""
    expected, path = _entry(name).sha256, FOLDER / f"{name}.csv"
    if not path.is_file() or hashlib.sha256(path.read_bytes()).hexdigest() != expected:
        raise LifetabError(f"{path} is missing or does not match its checksum. Reinstall lifetab.")
    return path


def _read_text(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def errata() -> pd.DataFrame:
    """Every correction: table, row (its leading cells), column, as_read, corrected and evidence."""
    listed = _read_text(FOLDER / "errata.csv")
    if unknown := sorted(set(listed["table"]) - set(catalogue())):
        raise LifetabError(f"errata.csv corrects {unknown[0]!r}, which is not bundled. Mend or remove it.")
    return listed


def apply_errata(table: pd.DataFrame, corrections: pd.DataFrame) -> pd.DataFrame:
    """Correct a table of text. A corrected column keeps its first reading in `<column>_as_read`."""
    table = table.copy()
    for erratum in corrections.to_dict("records"):
        key, column = re.split("[ -]", erratum["row"]), erratum["column"]
        cell = (table.iloc[:, : len(key)] == key).all(axis=1) & (table.get(column) == erratum["as_read"])
        if cell.sum() != 1:
            raise LifetabError(
                f"errata.csv: {erratum['table']} has no one cell that reads {erratum['as_read']} in row "
                f"{erratum['row']}, column {column}. Mend or remove the erratum."
            )
        if f"{column}_as_read" not in table:
            table[f"{column}_as_read"] = table[column]
        table.loc[cell, column] = erratum["corrected"]
    return table


def _number(text: str) -> float:
    if text in _NOT_NUMBERS:
        return _NOT_NUMBERS[text]
    above, _, below = text.replace(" ½", ".5").partition("/")
    return float(above) / float(below or 1)


def load_table(name: str) -> pd.DataFrame:
    """A bundled table with its errata applied and its figures as floats; NaN where there is none."""
    listed = errata()
    table = apply_errata(_read_text(table_path(name)), listed[listed["table"] == name])
    return pd.DataFrame(
        {
            column: cells if column in _TEXT_COLUMNS else [_number(cell) for cell in cells]
            for column, cells in table.items()
        }
    )


def printed_figures() -> pd.DataFrame:
    """Every figure of every table, one a row, with the first reading of those that an erratum corrects."""
    parts: list[pd.DataFrame] = []
    for name in catalogue():
        table, labels = load_table(name), _read_text(table_path(name)).iloc[:, 0]
        for column in table.columns.difference(list(_TEXT_COLUMNS), sort=False):
            if not column.endswith("_as_read"):
                as_read = table.get(f"{column}_as_read", table[column])
                place = {
                    "name": name,
                    "row_number": table.index + 1,
                    "row_label": labels,
                    "column_name": column,
                }
                figures = {"value": table[column], "as_read": as_read.where(as_read != table[column])}
                parts.append(pd.DataFrame(place | figures)[np.isfinite(table[column])])
    return pd.concat(parts, ignore_index=True)
