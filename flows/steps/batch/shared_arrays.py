"""Numbers a batch's arrays, so that those which are the same bit for bit are stored once."""

from collections.abc import Iterable, Iterator
from hashlib import sha256
from itertools import groupby

import numpy as np
import pyarrow as pa

from lifetab.transforms.arrays import Floats, Ints, Mask

_ROWS_HASHED_AT_ONCE = 64


def as_lists(values: Floats, of: pa.DataType | None = None) -> pa.Array:
    """One list a row, with NULL for NaN."""
    flat = values.ravel()
    items = pa.array(flat, mask=np.isnan(flat)).cast(of or pa.float64())
    return pa.ListArray.from_arrays(np.arange(len(values) + 1, dtype=np.int32) * values.shape[1], items)


def digests(columns: list[Floats | Ints | Mask]) -> Iterator[bytes]:
    """A hash of each row of some columns, which broadcast against each other."""
    columns = list(np.broadcast_arrays(*columns))
    # A few rows at a time stay in the processor's cache.
    for start in range(0, len(columns[0]), _ROWS_HASHED_AT_ONCE):
        rows = np.hstack([column[start : start + _ROWS_HASHED_AT_ONCE] for column in columns])
        yield from (sha256(row.data).digest() for row in np.ascontiguousarray(rows))


class Numbering:
    """Gives the same number to the same bytes, and a new one from `numbers` to others."""

    def __init__(self, numbers: Iterator[int]) -> None:
        self._numbers, self.known = numbers, dict[bytes, int]()

    def of(self, contents: Iterable[bytes]) -> Ints:
        known, numbers = self.known, self._numbers
        return np.array([known.get(each) or known.setdefault(each, next(numbers)) for each in contents])


class SharedArrays(Numbering):
    def __init__(self, numbers: Iterator[int]) -> None:
        super().__init__(numbers)
        self._stacks: dict[bytes, tuple[Ints, Ints]] = {}

    def of_rows(self, values: Floats) -> Ints:
        """A number for each row, or a single one if all are the same."""
        bits = np.ascontiguousarray(values, dtype=float).view(np.int64)
        if (bits == bits[0]).all():
            bits = bits[:1]
        # Whole stacks often come again, and comparing one is far quicker than looking up its rows.
        first = bits[0].tobytes()
        if first not in self._stacks or not np.array_equal(self._stacks[first][0], bits):
            self._stacks[first] = bits.copy(), self.of(bits.view(f"V{len(first)}").ravel().tolist())
        return self._stacks[first][1]

    def tables(self, of: pa.DataType) -> Iterator[pa.Table]:
        """The rows of stored_figures or stored_integers."""
        for size, alike in groupby(self.known, len):
            contents = list(alike)
            values = np.frombuffer(b"".join(contents)).reshape(-1, size // 8)
            yield pa.table({"id": [self.known[each] for each in contents], "items": as_lists(values, of)})
