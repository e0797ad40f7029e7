"""Figures from text, with the decimal mark settled by the whole file."""

import re
import unicodedata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lifetab.raw.labels import MISSING, is_total, plain
from lifetab.raw.reading import InputError, Note
from lifetab.raw.text_table import FIGURES, TextTable
from lifetab.transforms.arrays import Floats

_AMBIGUOUS = r"^\s*-?[1-9]\d{0,2}[.,]\d{3}\s*$"
_MARKS = {"point": (r"\.", ","), "comma": (",", r"\.")}
_PATTERNS = {
    style: rf"^\s*[-+]?(\d+|[1-9]\d{{0,2}}(({thousands}|[ '’\xa0 ])\d{{3}})+)?({mark}\d*)?([eE][-+]?\d+)?\s*$"
    for style, (mark, thousands) in _MARKS.items()
}


def _parse(text: str, style: str) -> float:
    if plain(text) in MISSING:
        return np.nan
    spelt = unicodedata.normalize("NFKC", re.sub("([¼-¾⅐-⅞])", r" \1", text)).strip()
    if (match := re.fullmatch(r"(?:(.*\d) +)?(\d+)[/⁄](\d+)", spelt)) and int(match[2]) < int(match[3]):
        return _parse(match[1] or "0", style) + int(match[2]) / int(match[3])
    if not re.match(_PATTERNS[style], text) or not re.match(r"\s*[-+.,]*\d", text):
        raise ValueError(f"Write a number with a decimal {style}, or give --decimal")
    return float(re.sub(rf"{_MARKS[style][1]}|[\s'’]", "", text).replace(",", "."))


def _parsed(table: TextTable, role: str, style: str) -> Floats:
    codes, numbers = table.parsed(role, lambda text: _parse(text, style))
    return np.array(numbers)[codes]


def _style_that_adds_up(table: TextTable) -> str | None:
    """The one reading, if there is one, under which the totals over age match the other rows."""
    if "age" not in table.columns:
        return None
    codes, totals = table.parsed("age", is_total)
    signs, roles = np.where(np.array(totals)[codes], -1, 1), table.columns.keys() & FIGURES
    fitting = [
        style
        for style in _MARKS
        if all(abs(np.nansum(signs * _parsed(table, role, style))) < 1e-6 for role in roles)
    ]
    return fitting[0] if len(fitting) == 1 else None


def _decimal_style(table: TextTable, cells: pa.ChunkedArray, notes: list[Note]) -> str:
    marked = cells.filter(pc.or_(pc.match_substring(cells, "."), pc.match_substring(cells, ",")))
    for chunk in marked.chunks:
        for text in (
            chunk.filter(pc.invert(pc.match_substring_regex(chunk, _AMBIGUOUS))).slice(0, 200).to_pylist()
        ):
            fitting = [
                style for style, pattern in _PATTERNS.items() if re.match(pattern, text) and text.strip(" .")
            ]
            if len(fitting) == 1:
                return fitting[0]
    doubtful = marked.filter(pc.match_substring_regex(marked, _AMBIGUOUS))
    if not len(doubtful):
        return "point"
    example = doubtful[0].as_py()
    if pc.any(pc.match_substring_regex(cells, r"^\s*\d{4,}\s*$")).as_py():
        return "point" if "." in example else "comma"
    if style := _style_that_adds_up(table):
        return style
    if table.delimiter not in ",;":
        position = pc.index(cells, example).as_py() % len(table.rows)
        raise table.refusal(
            position, f"the mark in {example} may be decimal or of thousands. Give --decimal point or comma."
        )
    style = "point" if table.delimiter == "," else "comma"
    message = (
        f"{table.name}: by its separator, {example} is read with a decimal {style}. If wrong, give --decimal."
    )
    notes.append(Note("warning", "decimal_mark_assumed", message))
    return style


def read_figures(table: TextTable, decimal: str | None, notes: list[Note]) -> dict[str, Floats]:
    """Each column of figures; NaN where a cell is marked as missing."""
    columns = {role: column for role, column in table.columns.items() if role in FIGURES}
    if not len(table.rows):
        raise InputError(f"{table.name} has a header and no rows. Remove it, or save it again.")
    cells = pa.chunked_array([chunk for column in columns.values() for chunk in column.chunks])
    style = table.decimal or decimal or _decimal_style(table, cells, notes)

    def convert(role: str) -> Floats:
        if style == "point":
            try:
                return np.asarray(columns[role].cast(pa.float64()).to_numpy())
            except pa.ArrowInvalid:
                pass
        return _parsed(table, role, style)

    return {role: convert(role) for role in columns}
