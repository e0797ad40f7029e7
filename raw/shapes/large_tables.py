"""Frames that Arrow reads whole: Parquet, and large delimited text with only rows of figures."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from lifetab.raw import limits
from lifetab.raw.columns import Cells
from lifetab.raw.files.sheets import Sheet, split_line
from lifetab.raw.reading import InputError
from lifetab.raw.shapes.body import bare_frame, body_end
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.outline import Outline
from lifetab.raw.words.figures import is_figure
from lifetab.raw.words.headers import column_name

_TAIL_BYTES, _LARGEST_BLOCK = 200_000, 16_000_000


def _labels(cells: Cells) -> Cells:
    """Text in which each label of the column occurs."""
    return pa.chunked_array([cells.chunk(0).dictionary]) if pa.types.is_dictionary(cells.type) else cells


def _shortest(name: str, cells: Cells) -> int:
    lengths = pc.min_max(pc.binary_length(_labels(cells))).as_py()
    limits.check_limit(name, lengths["max"] or 0, limits.CELL_CHARACTERS, "characters in a cell")
    return int(lengths["min"] or 0)


def clean_frame(data: bytes, head: Sheet, outline: Outline) -> Frame | None:
    """None if there are blank rows, headings or ragged rows, which need the slower reader."""
    sample, width = head.rows[outline.start :], len(outline.header[0])
    if not sample or not head.delimiter.isascii() or re.search(rb'[,;\t|] +"', data[:10_000]):
        return None
    tail = data[-_TAIL_BYTES:].splitlines(keepends=True)[1:]
    tail_rows = [split_line(line.decode().rstrip("\r\n"), head.delimiter) for line in tail]
    if not (end := body_end(tail_rows)):
        return None
    headers = list(zip(*outline.header, strict=True))
    types = {
        str(at): pa.dictionary(pa.int32(), pa.string())
        if any(map(column_name, headers[at])) or not any(map(is_figure, sample[0][at : at + 1]))
        else pa.string()
        for at in range(width)
    }
    first_row = head.numbers[outline.start]
    # Each block has dictionaries of its own, so a few large ones are quicker.
    block = max(min(len(data) // 8, _LARGEST_BLOCK), _TAIL_BYTES * 5)
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(data).slice(0, len(data) - sum(map(len, tail[end:])))),
            pyarrow.csv.ReadOptions(skip_rows=first_row - 1, column_names=list(types), block_size=block),
            pyarrow.csv.ParseOptions(delimiter=head.delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=types),
        )
    except pa.ArrowInvalid:
        return None
    columns, always_filled = [], 0
    for at, cells in enumerate(table.columns):
        if pa.types.is_dictionary(cells.type):
            cells = pa.chunked_array([cells.combine_chunks()])
            texts = _labels(cells)
            is_repeat = headers[at][-1] and pc.index(texts, headers[at][-1]).as_py() >= 0
            if (is_repeat and column_name(headers[at][-1]) != "area") or pc.any(
                pc.match_substring_regex(texts, r"[\r\n\x00]|^# ")
            ).as_py():
                return None
        always_filled += _shortest(head.name, cells) > 0
        columns.append(Column(f"column {at + 1}", headers[at], cells))
    if always_filled < 2:
        return None
    rows = np.arange(first_row, first_row + len(table))
    return replace(bare_frame(head, outline, tail_rows[end:]), columns=columns, rows=rows)


def parquet_frame(name: str, data: bytes) -> Frame:
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        limits.check_limit(name, about.num_columns, limits.COLUMNS, "columns")
        limits.check_limit(name, about.num_rows * about.num_columns, limits.PARQUET_CELLS, "cells")
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        limits.check_limit(name, size, limits.UNPACKED_BYTES, "unpacked bytes")
        table = file.read()
        columns = [
            Column(f"column {at}", (header,), pc.fill_null(cells.cast(pa.string()), ""))
            for at, (header, cells) in enumerate(zip(table.column_names, table.columns, strict=True), 1)
            if not pa.types.is_nested(cells.type)
        ]
        for column in columns:
            column.cells.validate(full=True)
            _shortest(name, column.cells)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{name} is not a readable Parquet table ({error}). Write it again.") from None
    if not len(table):
        raise InputError(f"{name} has a header and no rows. Remove it, or save it again.")
    fractional = {
        f"column {at}"
        for at, kind in enumerate(table.schema.types, 1)
        if pa.types.is_floating(kind) or pa.types.is_decimal(kind)
    }
    rows = np.arange(1, len(table) + 1)
    marked = [
        c for c in columns if any(is_figure(text) and re.search(r"\d[.,]\d", text) for text in c.sample)
    ]
    if all(column.place in fractional for column in marked):
        return Frame(name, columns, rows, "", "point")
    # Figures stored as text are open to doubt. As in a workbook, a sign marks the true numbers.
    columns = [
        replace(c, cells=pc.replace_substring_regex(c.cells, r"^(.*\..*)$", r"=\1"))
        if c.place in fractional
        else c
        for c in columns
    ]
    return Frame(name, columns, rows, "")
