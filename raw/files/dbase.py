"""dBase tables, as Brazil's DATASUS and the attributes of maps come. Their cells are text of fixed widths.

They are handed on as text, since the libraries for them make a blank of a figure that is no number.
"""

import csv
import io
import re
import struct

from lifetab.raw import limits
from lifetab.raw.reading import InputError

# A version, a day, three lengths, and the name and the type of the first column.
_MARK = re.compile(
    rb"[\x03\x30\x31\x83\x8b\xf5].[\x00-\x0c][\x00-\x1f].{8}\x00\x00.{18}[^\x00-\x20].{10}[A-Z]", re.DOTALL
)
_ENTRY, _DELETED, _TEXT_TYPES = 32, b"*", b"CNFDL"


def is_dbase(data: bytes) -> bool:
    return bool(_MARK.match(data))


def _columns(name: str, header: bytes) -> list[tuple[str, slice]]:
    columns, start = [], len(_DELETED)
    for at in range(_ENTRY, len(header) - _ENTRY, _ENTRY):
        if header[at : at + 1] == b"\r":
            break
        heading, kind, width = struct.unpack_from("<11sc4xB", header, at)
        heading = heading.partition(b"\x00")[0].decode("latin-1")
        if kind not in _TEXT_TYPES:
            raise InputError(f"{name}: its column {heading!r} is not stored as text. Save the table as CSV.")
        columns.append((heading, slice(start, start := start + width)))
    return columns


def dbase_as_csv(name: str, data: bytes) -> bytes:
    """In the file's own code page. A row that is marked as deleted is no part of the table."""
    size, first, width = struct.unpack_from("<IHH", data, 4)
    columns = _columns(name, data[:first])
    if not columns or columns[-1][1].stop > width or len(data) < first + size * width:
        raise InputError(f"{name} is a dBase table that is damaged or breaks off. Download it again.")
    limits.check_limit(name, size * len(columns), limits.CUBE_CELLS, "cells")
    records = (data[at : at + width] for at in range(first, first + size * width, width))
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(heading for heading, _ in columns)
    writer.writerows(
        [record[cell].strip(b" \x00").decode("latin-1") for _, cell in columns]
        for record in records
        if not record.startswith(_DELETED)
    )
    return text.getvalue().encode("latin-1")
