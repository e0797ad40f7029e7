"""Numbers a batch's arrays, so that those which are the same bit for bit are stored once."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import pyarrow as pa

from lifetab.transforms.arrays import Floats, Ints, Mask


def with_nulls(values: Floats) -> pa.Array:
    """Flat, with NULL for NaN. Arrow would turn a mask into bits far more slowly."""
    flat = np.ascontiguousarray(values, dtype=float).ravel()
    is_known = np.packbits(~np.isnan(flat), bitorder="little")
    return pa.Array.from_buffers(pa.float64(), len(flat), [pa.py_buffer(is_known), pa.py_buffer(flat)])


def as_lists(values: Floats, of: pa.DataType | None = None) -> pa.Array:
    """One list a row, with NULL for NaN."""
    items = with_nulls(values).cast(of or pa.float64())
    return pa.ListArray.from_arrays(np.arange(len(values) + 1, dtype=np.int32) * values.shape[1], items)


class SharedTables:
    """Gives the same number to the same table. A checksum finds its likely twin, and every bit must agree."""

    def __init__(self, numbers: Iterator[int]) -> None:
        self._numbers = numbers
        self._stacks: list[tuple[list[Ints], Ints]] = []
        self._firsts: dict[tuple[int, int], tuple[int, int]] = {}

    def of_rows(self, columns: list[Floats | Ints | Mask]) -> tuple[Ints, Mask]:
        """A number for each row of some columns, which broadcast against each other; and which are new."""
        bits = [column.view(f"i{column.itemsize}") for column in np.broadcast_arrays(*columns)]
        (size, ages), own = bits[0].shape, len(self._stacks)
        ids, is_new = np.fromiter(self._numbers, np.int64, size), np.ones(size, dtype=bool)
        self._stacks.append((bits, ids))
        checksums = enumerate(np.sum([column.sum(axis=1) for column in bits], axis=0).tolist())
        stacks, twins = np.transpose([self._firsts.setdefault((ages, c), (own, row)) for row, c in checksums])
        has_twin = (stacks != own) | (twins != np.arange(size))
        for stack in np.unique(stacks[has_twin]):
            rows, (their_bits, their_ids) = np.flatnonzero(has_twin & (stacks == stack)), self._stacks[stack]
            for ours, theirs in zip(bits, their_bits, strict=True):
                rows = rows[(ours[rows] == theirs[twins[rows]]).all(axis=1)]
            ids[rows], is_new[rows] = their_ids[twins[rows]], False
        return ids, is_new


class SharedArrays:
    """Gives the same number to the same bytes, and a new one from `numbers` to others."""

    def __init__(self, numbers: Iterator[int]) -> None:
        self._numbers, self._known = numbers, dict[bytes, int]()
        self._stacks: dict[bytes, tuple[Ints, Ints]] = {}

    def _of(self, contents: list[bytes]) -> Ints:
        known, numbers = self._known, self._numbers
        return np.array([known.get(each) or known.setdefault(each, next(numbers)) for each in contents])

    def of_rows(self, values: Floats) -> Ints:
        """A number for each row, or a single one if all are the same."""
        bits = np.ascontiguousarray(values, dtype=float).view(np.int64)
        if (bits == bits[0]).all():
            bits = bits[:1]
        # Whole stacks often come again, and comparing one is far quicker than looking up its rows.
        first = bits[0].tobytes()
        if first not in self._stacks or not np.array_equal(self._stacks[first][0], bits):
            self._stacks[first] = bits.copy(), self._of(bits.view(f"V{len(first)}").ravel().tolist())
        return self._stacks[first][1]

    def tables(self, of: pa.DataType) -> Iterator[pa.Table]:
        """The rows of stored_figures or stored_integers."""
        for size, alike in groupby(self._known, len):
            contents = list(alike)
            values = np.frombuffer(b"".join(contents)).reshape(-1, size // 8)
            yield pa.table({"id": [self._known[each] for each in contents], "items": as_lists(values, of)})
