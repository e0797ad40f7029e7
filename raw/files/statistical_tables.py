"""A program: a file of R, Stata or SPSS on standard input, a zip of its tables as Parquet on the output.

The zip's comment names the code page that had to be assumed, and each table's comment lists its titles.
"""

import io
import json
import sys
import tempfile
import warnings
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import pandas as pd

from lifetab.raw.files.r_objects import Table, r_tables

_MOST_MEMORY, _MOST_TABLES, _MOST_TITLES = 6_000_000_000, 500, 20


def _spss(data: bytes) -> pd.DataFrame:
    import pyreadstat

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "data.sav")).write_bytes(data)
        return pd.DataFrame(pyreadstat.read_sav(path, apply_value_formats=True)[0])


def _tables(kind: str, data: bytes, encoding: str) -> tuple[Iterable[Table], str]:
    if kind == "r":
        return r_tables(data, encoding)
    return [Table("", _spss(data) if kind == "spss" else pd.read_stata(io.BytesIO(data)), [])], ""


def _plain(column: pd.Series) -> pd.Series:
    """Numbers stay numbers. Labels, which may mix numbers and text, become text."""
    if pd.api.types.is_numeric_dtype(column):
        return column
    return (
        column.astype(object)
        .map(lambda cell: str(cell).removesuffix(".0"), na_action="ignore")
        .astype("string")
    )


def main(kind: str, encoding: str) -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    warnings.simplefilter("ignore")
    tables, assumed = _tables(kind, sys.stdin.buffer.read(), encoding)
    written = io.BytesIO()
    with zipfile.ZipFile(written, "w") as archive:
        archive.comment = assumed.encode()
        for number, (name, table, titles) in enumerate(tables):
            if number >= _MOST_TABLES:
                sys.exit(f"it has over {_MOST_TABLES} tables")
            # Parquet needs distinct headings; blanks of different lengths are all read as none.
            columns = {
                str(h) or " " * (at + 1): _plain(table.iloc[:, at]) for at, h in enumerate(table.columns)
            }
            entry = zipfile.ZipInfo(f"{number} {name}")
            entry.comment = json.dumps(titles[:_MOST_TITLES]).encode()
            archive.writestr(entry, pd.DataFrame(columns).to_parquet(index=False))
    sys.stdout.buffer.write(written.getvalue())


if __name__ == "__main__":
    main(*sys.argv[1:])
