"""dBase tables, written as the format lays them out. All figures are made up."""

import struct

import pytest

from lifetab.raw.reading import InputError
from readings import found

COLUMNS = [(b"AREA", b"C", 14), (b"AGE", b"C", 4), (b"DEATHS", b"N", 8)]
ROWS = [
    (b" ", b"S\xe3o Jos\xe9, SP", b"0", b"12"),
    (b"*", b"Deleted", b"0", b"7"),
    (b" ", b"S\xe3o Jos\xe9, SP", b"1+", b"340.5"),
]


def dbase(rows=ROWS, columns=COLUMNS):
    widths = [1, *(width for _, _, width in columns)]
    entries = b"".join(struct.pack("<11sc4xB15x", *column) for column in columns) + b"\r"
    head = struct.pack("<4BIHH20x", 3, 120, 6, 30, len(rows), 32 + len(entries), sum(widths))
    return (
        head
        + entries
        + b"".join(cell.rjust(width) for row in rows for cell, width in zip(row, widths, strict=True))
    )


def test_its_rows_are_read_but_for_those_marked_as_deleted(read):
    assert found(read(dbase() + b"\x1a"), "area", "age") == {
        ("São José, SP", 0, 12),
        ("São José, SP", 1, 340.5),
    }


@pytest.mark.parametrize(
    ("data", "problem"),
    [
        (dbase()[:-3], "breaks off"),
        (dbase(columns=[*COLUMNS[:2], (b"DEATHS", b"B", 8)]), "'DEATHS' is not stored as text"),
        (dbase([(b" ", b"A", b"0", b"1"), (b" ", b"A", b"1+", b"1o")]), "'1o' is not understood"),
    ],
    ids=["cut", "binary", "no number"],
)
def test_damage_is_refused(read, data, problem):
    with pytest.raises(InputError, match=problem):
        read(data)
