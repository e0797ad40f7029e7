"""A program: a file of R, Stata or SPSS on standard input, a zip of its tables as Parquet on the output."""

import io
import sys
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

_MOST_MEMORY, _MOST_TABLES = 6_000_000_000, 500
Tables = Iterator[tuple[str, pd.DataFrame]]


def _r_tables(name: str, thing: Any) -> Tables:
    """Data frames, and arrays with named rows and columns, at any depth of a list."""
    if isinstance(thing, dict):
        for key, inner in thing.items():
            yield from _r_tables(f"{name}${key}" if name else str(key), inner)
    elif isinstance(thing, pd.DataFrame):
        is_numbered = list(map(str, thing.index)) == [str(n + 1) for n in range(len(thing))]
        has_labels = not is_numbered and not pd.api.types.is_integer_dtype(thing.index)
        yield name, thing.reset_index(names="") if has_labels else thing
    elif hasattr(thing, "coords") and thing.ndim == len(thing.coords) > 0:
        long = thing.to_dataframe("value").reset_index()
        yield name, long.rename(columns=lambda heading: "" if str(heading).startswith("dim_") else heading)


def _r(data: bytes) -> Tables:
    import rdata

    def dates(days: Any, attributes: Any) -> Any:
        return pd.to_datetime(pd.Series(days), unit="D").dt.date.to_numpy()

    parsed = rdata.parser.parse_data(data, extension=".rda" if data.startswith(b"RD") else ".rds")
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": dates}
    return _r_tables("", rdata.conversion.convert(parsed, classes, default_encoding="utf-8"))


def _stata(data: bytes) -> Tables:
    yield "", pd.read_stata(io.BytesIO(data))


def _spss(data: bytes) -> Tables:
    import pyreadstat

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "data.sav")).write_bytes(data)
        yield "", pyreadstat.read_sav(path, apply_value_formats=True)[0]


def _plain(column: pd.Series) -> pd.Series:
    """Numbers stay numbers. Labels, which may mix numbers and text, become text."""
    if pd.api.types.is_numeric_dtype(column):
        return column
    return (
        column.astype(object)
        .map(lambda cell: str(cell).removesuffix(".0"), na_action="ignore")
        .astype("string")
    )


def main(kind: str) -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    warnings.simplefilter("ignore")
    tables = {"r": _r, "stata": _stata, "spss": _spss}[kind](sys.stdin.buffer.read())
    written = io.BytesIO()
    with zipfile.ZipFile(written, "w") as archive:
        for number, (name, table) in enumerate(tables):
            if number >= _MOST_TABLES:
                sys.exit(f"it has over {_MOST_TABLES} tables")
            # Parquet needs distinct headings; blanks of different lengths are all read as none.
            columns = {
                str(h) or " " * (at + 1): _plain(table.iloc[:, at]) for at, h in enumerate(table.columns)
            }
            archive.writestr(f"{number} {name}", pd.DataFrame(columns).to_parquet(index=False))
    sys.stdout.buffer.write(written.getvalue())


if __name__ == "__main__":
    main(sys.argv[1])
