"""Operations on columns of text that look at each distinct label once."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from lifetab.transforms.arrays import Ints, Mask

Cells: TypeAlias = pa.ChunkedArray


def cells_of(texts: Sequence[str]) -> Cells:
    return pa.chunked_array([texts], pa.string())


def coded(codes: Ints, texts: Sequence[str]) -> Cells:
    return pa.chunked_array(
        [pa.DictionaryArray.from_arrays(codes.astype(np.int32, copy=False), pa.array(texts, pa.string()))]
    )


def encoded(cells: Cells) -> tuple[Ints, list[str]]:
    """Each row's place in a list of the column's labels."""
    if not len(cells):
        return np.zeros(0, dtype=np.int64), []
    cells = cells if pa.types.is_dictionary(cells.type) else cells.dictionary_encode()
    whole = cells.chunk(0) if cells.num_chunks == 1 else cells.combine_chunks()
    return whole.indices.to_numpy(), whole.dictionary.to_pylist()


def distinct(cells: Cells) -> list[str]:
    return list(dict.fromkeys(encoded(cells)[1]))


def constant(text: str, size: int) -> Cells:
    return coded(np.zeros(size, dtype=np.int64), [text])


def mapped(cells: Cells, change: Callable[[str], str]) -> Cells:
    codes, texts = encoded(cells)
    return coded(codes, list(map(change, texts)))


def where(cells: Cells, test: Callable[[str], object]) -> Mask:
    codes, texts = encoded(cells)
    return np.array([bool(test(text)) for text in texts], dtype=bool)[codes]


def selected(cells: Cells, rows: Mask | Ints) -> Cells:
    """Some rows, without the labels that only the others had."""
    if not pa.types.is_dictionary(cells.type):
        return cells.filter(rows) if rows.dtype == bool else cells.take(rows)
    codes, texts = encoded(cells)
    kept, used = pd.factorize(codes[rows])
    return coded(kept, [texts[code] for code in used])


def groups(columns: Sequence[Cells], size: int) -> Ints:
    """A number for each row, the same for rows with the same labels, counting up from 0 as they appear."""
    codes = np.zeros(size, dtype=np.int64)
    for own, texts in map(encoded, columns):
        # A dictionary may hold one label twice.
        codes = pd.factorize(codes * len(texts) + pd.factorize(np.array(texts, dtype=object))[0][own])[0]
    return codes


def first_rows(codes: Ints) -> Ints:
    """Where each of the `groups` first appears."""
    highest = np.maximum.accumulate(codes)
    return np.flatnonzero(np.append(highest[:1] >= 0, highest[1:] != highest[:-1]))


def combined(columns: Sequence[Cells], join: Callable[[list[str]], str]) -> Cells:
    """One label a row, made from that row's labels in several columns."""
    parts, codes = list(map(encoded, columns)), groups(columns, len(columns[0]))
    return coded(codes, [join([texts[own[row]] for own, texts in parts]) for row in first_rows(codes)])


def stacked(columns: Sequence[Cells]) -> Cells:
    if len(columns) == 1:
        return columns[0]
    if all(pa.types.is_dictionary(cells.type) for cells in columns):
        return pa.chunked_array([chunk for cells in columns for chunk in cells.chunks])
    return pa.chunked_array(
        [chunk.cast(pa.string()) for cells in columns for chunk in cells.chunks], pa.string()
    )
