"""A program: a file of R, Stata or SPSS on standard input, a zip of its tables as Parquet on the output.

The zip's comment names the code page that had to be assumed.
"""

import io
import re
import sys
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, Literal

import pandas as pd

_MOST_MEMORY, _MOST_TABLES = 6_000_000_000, 500
_WESTERN = "cp1252"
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


def _r_days(unit: Literal["D", "s"], numbers: Any, attributes: Any) -> Any:
    times = pd.to_datetime(pd.Series(numbers).astype(float), unit=unit, utc=True)
    zone = str(next(iter(attributes.get("tzone", ())), "")) or "UTC"
    return times.dt.tz_convert(zone).dt.strftime("%Y-%m-%d").astype("string").array


def _r_labelled(codes: Any, attributes: Any) -> Any:
    """As the package haven keeps the labels of Stata and SPSS. Named vectors come as labelled arrays."""
    labels = attributes.get("labels")
    if not getattr(labels, "coords", None):
        return codes
    names = {code: name for name, code in labels.to_series().items()}
    return pd.Series(codes).astype(object).map(lambda code: names.get(code, code)).pipe(_plain).array


_R_CLASSES = {"Date": partial(_r_days, "D"), "POSIXct": partial(_r_days, "s"), "haven_labelled": _r_labelled}


def _mend_r(root: Any, encoding: str) -> bool:
    """Makes text UTF-8 and drops functions, on which the library fails. True if any text needed it."""
    from rdata.parser import CharFlags, RObject, RObjectType

    things, was_legacy = [root], False
    while things:
        thing = things.pop()
        if isinstance(thing, list | tuple):
            things += thing
        elif not isinstance(thing, RObject):
            continue
        elif thing.info.type == RObjectType.CLO:
            thing.info.type, thing.attributes = RObjectType.NILVALUE, None
        elif thing.info.type != RObjectType.CHAR:
            things += [thing.value, thing.attributes, thing.tag]
        elif thing.value and not thing.info.gp & CharFlags.LATIN1:
            try:
                thing.value.decode()
            except UnicodeError:
                thing.value, was_legacy = thing.value.decode(encoding, "replace").encode(), True
            thing.info.gp = CharFlags.UTF8
    return was_legacy


def _r(data: bytes, encoding: str) -> tuple[Tables, str]:
    """And the code page that had to be assumed, if any."""
    import rdata

    parsed = rdata.parser.parse_data(data, extension=".rda" if data.startswith(b"RD") else ".rds")
    native = parsed.extra.encoding or "UTF-8"
    known = encoding or (native if re.fullmatch(r"(?i)cp\d+|(iso.?8859|latin).*", native) else "")
    was_legacy = _mend_r(parsed.object, known or _WESTERN)
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, **_R_CLASSES}
    tables = _r_tables("", rdata.conversion.convert(parsed, classes, default_encoding="utf-8"))
    return tables, _WESTERN * (was_legacy and not known)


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


def main(kind: str, encoding: str) -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    warnings.simplefilter("ignore")
    data = sys.stdin.buffer.read()
    tables, assumed = (
        _r(data, encoding) if kind == "r" else ({"stata": _stata, "spss": _spss}[kind](data), "")
    )
    written = io.BytesIO()
    with zipfile.ZipFile(written, "w") as archive:
        archive.comment = assumed.encode()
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
    main(*sys.argv[1:])
