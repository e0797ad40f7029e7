"""The tables among the objects of R. `statistical_tables.py` calls this, in its own process."""

import re
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

_WESTERN, _DAYS_OF_A_YEAR = "cp1252", 365.25
_SHORT_TEXT = re.compile(r"\D{1,40}")


class Table(NamedTuple):
    name: str
    cells: pd.DataFrame
    titles: list[str]


def _days(unit: Literal["D", "s"], numbers: Any, attributes: Any) -> Any:
    times = pd.to_datetime(pd.Series(numbers).astype(float), unit=unit, utc=True)
    zone = str(next(iter(attributes.get("tzone", ())), "")) or "UTC"
    return times.dt.tz_convert(zone).dt.strftime("%Y-%m-%d").astype("string").array


def _labelled(codes: Any, attributes: Any) -> Any:
    """As the package haven keeps the labels of Stata and SPSS."""
    if not getattr(labels := attributes.get("labels"), "coords", None):
        return codes
    names = {code: str(name) for name, code in labels.to_series().items()}
    texts = pd.Series(codes).map(
        lambda code: names.get(code, str(code).removesuffix(".0")), na_action="ignore"
    )
    return texts.astype("string").array


def _demogdata(parts: Any, _: Any) -> Any:
    """Of the package demography. Its rates may also be those of births or of migration."""
    rates = {"death rates" if parts["type"][0] == "mortality" else "rate": parts.get("rate")}
    return {"area": parts["label"], "population": parts.get("pop")} | rates


def _stmomo_data(parts: Any, _: Any) -> Any:
    if parts["type"][0] != "central":
        sys.exit("its exposures are initial ones; convert them with initial2central")
    return {"area": parts["label"], "sex": parts["series"], "deaths": parts["Dxt"], "exposure": parts["Ext"]}


def _ratetable(hazards: Any, _: Any) -> Any:
    """Of the packages survival and relsurv, which keep -log(1 - q) / 365.25 for each day."""
    return (1 - np.exp(-_DAYS_OF_A_YEAR * hazards)).rename("qx") if hasattr(hazards, "coords") else hazards


_CLASSES = {
    "Date": partial(_days, "D"),
    "POSIXct": partial(_days, "s"),
    "haven_labelled": _labelled,
    "demogdata": _demogdata,
    "StMoMoData": _stmomo_data,
    "ratetable": _ratetable,
}


def _has_row_names(table: pd.DataFrame) -> bool:
    """R numbers rows from 1, and a choice of them keeps its numbers."""
    names = list(map(str, table.index))
    if pd.api.types.is_integer_dtype(table.index):
        return names[:2] == ["0", "1"]
    return names != [str(n + 1) for n in range(len(table))]


def _as_array(thing: Any) -> "pd.Series[Any] | None":
    """The figures of an array whose rows and columns have names, or of a data frame that stands for one."""
    if hasattr(thing, "coords"):
        return pd.Series(thing.to_series()) if thing.ndim == len(thing.coords) > 0 else None
    is_frame = isinstance(thing, pd.DataFrame) and _has_row_names(thing)
    return thing.stack() if is_frame and all(str(name).isdecimal() for name in thing.columns) else None


def _long(columns: "dict[str, pd.Series[Any]]") -> pd.DataFrame:
    table = pd.DataFrame(columns).reset_index()
    return table.rename(
        columns=lambda heading: "" if re.fullmatch(r"(dim|level)_\d+", str(heading)) else heading
    )


def _titles(parts: dict[str, Any]) -> Iterator[str]:
    """Single words beside the tables of a list, or in a list of such, say what they hold."""
    for key, part in parts.items():
        if isinstance(part, np.ndarray) and part.shape == (1,) and _SHORT_TEXT.fullmatch(str(part[0])):
            yield f"{key}: {part[0]}" if key in ("area", "sex") else str(part[0])
        elif isinstance(part, dict) and all(isinstance(inner, np.ndarray) for inner in part.values()):
            yield from _titles(part)


def _tables(name: str, thing: Any, titles: list[str]) -> Iterator[Table]:
    """At any depth of a list. Its arrays with the same rows and columns make one table."""
    if isinstance(thing, dict):
        titles = [*titles, *_titles(thing)] if name else titles
        arrays = {str(key): array for key, part in thing.items() if (array := _as_array(part)) is not None}
        first = next(iter(arrays.values()), pd.Series())
        alike = {key: array for key, array in arrays.items() if array.index.equals(first.index)}
        if alike := alike if len(alike) > 1 and all(array.name is None for array in alike.values()) else {}:
            yield Table(name or ", ".join(alike), _long(alike), titles)
        for key in (key for key in thing if key not in alike):
            yield from _tables(f"{name}${key}" if name else str(key), thing[key], titles)
    elif isinstance(thing, pd.DataFrame):
        yield Table(name, thing.reset_index(names="") if _has_row_names(thing) else thing, titles)
    elif (array := _as_array(thing)) is not None:
        yield Table(name, _long({str(array.name or "value"): array}), titles)


def _mend(root: Any, encoding: str) -> bool:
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


def r_tables(data: bytes, encoding: str) -> tuple[Iterator[Table], str]:
    """And the code page that had to be assumed, if any."""
    import rdata

    is_workspace = data.startswith(b"RD")
    parsed = rdata.parser.parse_data(data, extension=".rda" if is_workspace else ".rds")
    native = parsed.extra.encoding or "UTF-8"
    known = encoding or (native if re.fullmatch(r"(?i)cp\d+|(iso.?8859|latin).*", native) else "")
    was_legacy = _mend(parsed.object, known or _WESTERN)
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, **_CLASSES}
    whole = rdata.conversion.convert(parsed, classes, default_encoding="utf-8")
    titles = list(_titles(whole)) if isinstance(whole, dict) and not is_workspace else []
    return _tables("", whole, titles), _WESTERN * (was_legacy and not known)
