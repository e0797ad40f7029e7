"""Numbers a batch's arrays, so that those which are the same bit for bit are stored once."""

from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np
import pyarrow as pa

from lifetab.transforms.arrays import Floats, Ints


def as_lists(values: Floats, of: pa.DataType | None = None) -> pa.Array:
    """One list a row, with NULL for NaN."""
    flat = values.ravel()
    items = pa.array(flat, mask=np.isnan(flat)).cast(of or pa.float64())
    return pa.ListArray.from_arrays(np.arange(len(values) + 1, dtype=np.int32) * values.shape[1], items)


class Numbering:
    """Gives the same number to the same bytes, and a new one from `numbers` to others."""

    def __init__(self, numbers: Iterator[int]) -> None:
        self._numbers, self.known = numbers, dict[bytes, int]()

    def of(self, contents: Iterable[bytes]) -> Ints:
        known, numbers = self.known, self._numbers
        return np.array([known.get(each) or known.setdefault(each, next(numbers)) for each in contents])


class SharedArrays(Numbering):
    def of_rows(self, values: Floats) -> Ints:
        rows = np.ascontiguousarray(values, dtype=float)
        if (rows.view(np.int64) == rows[0].view(np.int64)).all():
            rows = rows[:1]
        return self.of(rows.view(f"V{rows[0].nbytes}").ravel().tolist())

    def tables(self, of: pa.DataType) -> Iterator[pa.Table]:
        """The rows of stored_figures or stored_integers."""
        for size, alike in groupby(self.known, len):
            contents = list(alike)
            values = np.frombuffer(b"".join(contents)).reshape(-1, size // 8)
            yield pa.table({"id": [self.known[each] for each in contents], "items": as_lists(values, of)})
