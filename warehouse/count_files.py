"""A source's counts in Parquet: one file of figures, and an index that says where each series lies."""

import hashlib
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from lifetab.transforms.arrays import Floats, Ints
from lifetab.warehouse.sources import fingerprint
from lifetab.warehouse.workspace import flush_to_disk

COUNTS_FILE, INDEX_FILE = "counts.parquet", "series.parquet"
CELLS = pa.schema(
    [("age", pa.int32()), ("age_width", pa.int32()), ("triangle", pa.string()), ("cause", pa.string())]
)
_ROWS_PER_GROUP = 120_000
_TEXT = (pa.string(), pa.large_string())


def as_frame(rows: pa.Table) -> pd.DataFrame:
    """Years stay whole numbers though some are missing, and dates become pandas's own."""
    frame: pd.DataFrame = rows.to_pandas(types_mapper={pa.int32(): pd.Int32Dtype()}.get, date_as_object=False)
    return frame


def repeated(table: pa.Table, rows: Ints) -> dict[str, pa.Array]:
    """The columns of `table` at `rows`, text as dictionaries, so that a key costs four bytes a row."""
    columns = {name: table[name].combine_chunks() for name in table.column_names}
    columns |= {name: column.dictionary_encode() for name, column in columns.items() if column.type in _TEXT}
    if len(rows) == len(table) and (rows == np.arange(len(table))).all():
        return columns
    places = pa.array(rows)
    return {name: column.take(places) for name, column in columns.items()}


def figure_tables(keys: pa.Table, cells: pa.Table, values: Floats) -> Iterator[pa.Table]:
    """One row a figure, a few whole series at a time."""
    step = max(1, _ROWS_PER_GROUP // len(cells))
    series, cell = np.indices(values[:step].shape).reshape(2, -1)
    every_cell = repeated(cells, cell)
    for start in range(0, len(values), step):
        figures = values[start : start + step].ravel()
        labels = repeated(keys.slice(start, step), series[: len(figures)])
        labels |= {name: column[: len(figures)] for name, column in every_cell.items()}
        yield pa.table(labels | {"value": figures})


def write_counts(folder: Path, blocks: Iterable[tuple[pa.Table, pa.Table, Floats]]) -> None:
    """Store blocks of (keys, cells, values). Series of one `layout` have the same cells."""
    if not (blocks := list(blocks)):
        return
    with ThreadPoolExecutor(1) as pool:
        index = pool.submit(_index, blocks)
        _write_figures(folder / COUNTS_FILE, (part for block in blocks for part in figure_tables(*block)))
    pq.write_table(index.result(), folder / INDEX_FILE)
    for name in (COUNTS_FILE, INDEX_FILE):
        flush_to_disk(folder / name)


def _index(blocks: Iterable[tuple[pa.Table, pa.Table, Floats]]) -> pa.Table:
    index, written = [], 0
    for keys, cells, values in blocks:
        layout = fingerprint(cells.to_pydict())
        hashes = [
            hashlib.sha256(f"{layout}{period or ''}".encode() + row.tobytes()).hexdigest()[:16]
            for period, row in zip(keys["period_years"].to_pylist(), values, strict=True)
        ]
        described = {
            "layout": [layout] * len(values),
            "first_row": written + len(cells) * np.arange(len(values)),
            "cells": np.full(len(values), len(cells)),
            "total": values.sum(axis=1),
            "fingerprint": hashes,
        }
        index.append(pa.table(dict(zip(keys.column_names, keys.columns, strict=True)) | described))
        written += values.size
    return pa.concat_tables(index)


def _write_figures(path: Path, tables: Iterator[pa.Table]) -> None:
    """Each table is written while the next is being made."""
    first = next(tables)
    options = {"use_dictionary": first.column_names[:-1], "store_schema": False, "write_statistics": False}
    # The figures are read again by every batch, and LZ4 gives them back four times as fast as Snappy.
    options |= {"compression": "lz4", "write_batch_size": 32_768}
    with pq.ParquetWriter(path, first.schema, **options) as writer, ThreadPoolExecutor(1) as pool:
        writing = pool.submit(writer.write_table, first)
        for table in tables:
            writing.result()
            writing = pool.submit(writer.write_table, table)
        writing.result()


def _locate(file: pq.ParquetFile, first_rows: Ints) -> tuple[Ints, Ints]:
    """The row group of each series, and its place there."""
    starts = np.cumsum([0, *(file.metadata.row_group(n).num_rows for n in range(file.num_row_groups))])
    groups = np.searchsorted(starts, first_rows, side="right") - 1
    return groups, first_rows - starts[groups]


def read_figures(folder: Path, first_rows: Ints, sizes: Ints) -> pa.ChunkedArray:
    """A list of values for each of some series of any layouts, which are in the file's order."""
    lists = []
    with pq.ParquetFile(folder / COUNTS_FILE) as file:
        groups, offsets = _locate(file, first_rows)
        for group in np.unique(groups):
            column = file.read_row_group(group, ["value"], use_threads=False)["value"].to_numpy()
            own = groups == group
            edges = np.r_[0, np.cumsum(sizes[own])]
            places = np.repeat(offsets[own] - edges[:-1], sizes[own]) + np.arange(edges[-1])
            lists.append(pa.ListArray.from_arrays(edges, column[places]))
    return pa.chunked_array(lists)


def read_series(folder: Path, first_rows: Ints, size: int) -> tuple[pa.Table, Floats]:
    """The cells and values of some series of one layout, reading only the row groups that hold them."""
    with pq.ParquetFile(folder / COUNTS_FILE) as file:
        groups, offsets = _locate(file, first_rows)
        # A row group holds whole series of one layout, so its first rows will do.
        cells = pa.table(next(file.iter_batches(size, [groups[0]], CELLS.names, use_threads=False)))
        values = np.empty((len(first_rows), size))
        for group in np.unique(groups):
            column = file.read_row_group(group, ["value"], use_threads=False)["value"].to_numpy()
            values[groups == group] = column.reshape(-1, size)[offsets[groups == group] // size]
    return cells, values
