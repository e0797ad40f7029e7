"""A table of text cells that knows its rows' numbers in the file, and reading one from CSV or Parquet."""

import csv
import io
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from lifetab.raw.labels import MEASURES, column_role
from lifetab.raw.reading import TABLE_COLUMNS, InputError, NotCounts, Note
from lifetab.transforms.arrays import Ints

Parsed = TypeVar("Parsed")
FIGURES = (*MEASURES, "value", *TABLE_COLUMNS)
_HEAD_BYTES = 100_000


@dataclass(frozen=True)
class TextTable:
    """`columns` are named by role. `decimal` is the mark, where the format fixes it."""

    name: str
    columns: dict[str, pa.ChunkedArray]
    rows: Ints
    delimiter: str = ","
    decimal: str | None = None

    def refusal(self, position: int | np.integer, problem: str) -> InputError:
        return InputError(f"{self.name}, row {self.rows[position]}: {problem}")

    def parsed(self, role: str, parse: Callable[[str], Parsed]) -> tuple[Ints, list[Parsed]]:
        """Each row's place in a list of the column's distinct labels, parsed."""
        column = self.columns[role]
        encoded = (
            column if pa.types.is_dictionary(column.type) else column.dictionary_encode()
        ).combine_chunks()
        codes, labels = encoded.indices.to_numpy(), []
        for code, text in enumerate(encoded.dictionary.to_pylist()):
            try:
                labels.append(parse(text))
            except ValueError as remedy:
                problem = f"the {role} {text[:60]!r} is not understood. {remedy}."
                raise self.refusal(np.argmax(codes == code), problem) from None
        return codes, labels


def _roles(name: str, header: list[str], row: int, notes: list[Note]) -> dict[str, int]:
    roles = [column_role(cell) for cell in header]
    if set(roles) & {*MEASURES, "value"}:
        roles = [None if role in TABLE_COLUMNS else role for role in roles]
    elif set(roles) & set(TABLE_COLUMNS) and not set(roles) & {"lx", "qx", "mx", "dx"}:
        raise NotCounts(f"{name} holds life expectancies, with no counts or life table, and is left out.")
    if not set(roles) & set(FIGURES) or not {"age", "births"} & set(roles):
        raise InputError(
            f"{name}, row {row}: no header with age and population, deaths or exposure. "
            "Name the columns so, or call the figures value and give --measure."
        )
    if twice := [role for role in roles if role and roles.count(role) > 1]:
        raise InputError(f"{name}, row {row}: two columns give the {twice[0]}. Rename or remove one.")
    if unused := [cell for cell, role in zip(header, roles, strict=True) if not role and cell.strip()]:
        notes.append(
            Note("info", "columns_unused", f"{name}: these columns are not used: {', '.join(unused)}.")
        )
    return {role: position for position, role in enumerate(roles) if role}


def parquet_table(path: Path, notes: list[Note]) -> TextTable:
    try:
        table = pq.ParquetFile(path).read()
        roles = _roles(path.name, table.column_names, 1, notes)
        columns = {role: pc.fill_null(table[at].cast(pa.string()), "") for role, at in roles.items()}
    except pa.ArrowException as error:
        raise InputError(f"{path.name} is not a readable Parquet table ({error}). Write it again.") from None
    return TextTable(path.name, columns, np.arange(1, len(table) + 1), decimal="point")


def _find_header(name: str, head: str) -> tuple[int, str, list[str]]:
    """The line, delimiter and cells that name the most known columns."""
    lines = list(io.StringIO(head, newline=""))[:30]
    candidates = [
        (number, delimiter, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []))
        for number, line in enumerate(lines)
        for delimiter in ",;\t|"
    ]
    if not candidates:
        raise InputError(f"{name} is empty. Remove it, or save it again.")
    return max(candidates, key=lambda candidate: sum(map(bool, map(column_role, candidate[2]))))


def csv_table(name: str, data: bytes, notes: list[Note]) -> TextTable:
    try:
        skipped, delimiter, header = _find_header(name, data[:_HEAD_BYTES].decode(errors="ignore"))
        roles = _roles(name, header, skipped + 1, notes)
        if len(data) > _HEAD_BYTES:
            with suppress(pa.ArrowInvalid):
                return _clean_table(name, data, skipped, delimiter, len(header), roles)
        return _untidy_table(name, data.decode(), skipped, delimiter, len(header), roles, notes)
    except csv.Error as error:
        raise InputError(f"{name} is not readable as CSV ({error}). Check its quotation marks.") from None


def _clean_table(
    name: str, data: bytes, skipped: int, delimiter: str, width: int, roles: dict[str, int]
) -> TextTable:
    labels = pa.dictionary(pa.int32(), pa.string())
    types = {str(at): pa.string() if role in FIGURES else labels for role, at in roles.items()}
    end = len(data) - len(data[-100:]) + len(data[-100:].rstrip(b"\r\n"))
    table = pyarrow.csv.read_csv(
        pa.BufferReader(pa.py_buffer(data).slice(0, end)),
        pyarrow.csv.ReadOptions(skip_rows=skipped + 1, column_names=list(map(str, range(width)))),
        pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(column_types=types, include_columns=list(types)),
    )
    columns = {role: table[str(at)] for role, at in roles.items()}
    if "age" in columns and any("" in chunk.dictionary.to_pylist() for chunk in columns["age"].chunks):
        raise pa.ArrowInvalid("Blank rows and notes need the slower reader.")
    return TextTable(name, columns, np.arange(len(table)) + skipped + 2, delimiter)


def _untidy_table(
    name: str, text: str, skipped: int, delimiter: str, width: int, roles: dict[str, int], notes: list[Note]
) -> TextTable:
    lines = list(io.StringIO(text, newline=""))[skipped + 1 :]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    filled = [(skipped + 1 + reader.line_num, cells) for cells in reader if "".join(cells).strip(" \x1a")]
    while (
        filled
        and not any(filled[-1][1][1:])
        and not filled[-1][1][0].strip()[:1].isdigit()
        and " " in filled[-1][1][0]
    ):
        row, cells = filled.pop()
        notes.append(Note("info", "footnote", f"{name}, row {row}: taken as a footnote: {cells[0][:60]!r}."))
    for row, cells in filled:
        if len(cells) < width or any(cell.strip() for cell in cells[width:]):
            raise InputError(
                f"{name}, row {row}: {len(cells)} cells under a header of {width}. "
                f"Complete the row, and put quotation marks round any cell with a {delimiter!r} in it."
            )
    columns = {
        role: pa.chunked_array([[cells[at] for _, cells in filled]], pa.string())
        for role, at in roles.items()
    }
    return TextTable(name, columns, np.array([row for row, _ in filled], dtype=np.int64), delimiter)
