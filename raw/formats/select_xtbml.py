"""The select and the ultimate rates of an XTbML file."""

import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

from lifetab.raw import limits
from lifetab.raw.files.decoding import as_utf8
from lifetab.raw.formats.xtbml import axes_of, column_of, parsed
from lifetab.raw.reading import InputError

# The Continuous Mortality Investigation's 92 series lists q_[x−t]+t, and only some of its files say so.
_BY_ATTAINED_AGE = re.compile(r"\[x ?- ?t\] ?\+ ?t|^92 Series|^[A-Z]{2,3}92\b")


@dataclass(frozen=True)
class SelectFile:
    """`select` is q by age and duration, and `ultimate` q by age."""

    select: dict[tuple[int, int], float]
    ultimate: dict[int, float]
    by_attained_age: bool


def _rates(name: str, table: Element) -> dict[tuple[int, int], float]:
    """By age and duration. A table of one duration may leave that out of its values."""
    if table.findtext("MetaData/ScalingFactor", "0").strip() not in ("0", "0.0"):
        raise InputError(f"{name} has a ScalingFactor other than 0. Pass its rates as a DataFrame.")
    only = table.findtext("MetaData/AxisDef[@id='Duration']/MinScaleValue", "0")
    rates: dict[tuple[int, int], float] = {}
    for axis in table.iterfind("Values/Axis"):
        for cell in axis.iter("Y"):
            outer, inner, text = axis.get("t"), cell.get("t", ""), (cell.text or "").strip()
            age, duration = (inner, only) if outer is None else (outer, inner)
            try:
                if text and rates.setdefault((int(age), int(duration)), float(text)) != float(text):
                    raise ValueError
            except ValueError:
                raise InputError(
                    f"{name}, age {age}, duration {duration}: {text!r} is not its one rate. Mend it."
                ) from None
    return rates


def read_select_xtbml(path: Path) -> SelectFile:
    """The last table of the file is the ultimate one, and those before it are select."""
    try:
        limits.check_limit(path.name, path.stat().st_size, limits.FILE_BYTES, "bytes")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path and its permissions.") from None
    root = parsed(path.name, as_utf8(path.name, data, None, []).decode().lstrip())
    tables = root.findall("Table")
    is_select = len(tables) > 1 and all(axes_of(table) == ["Age", "Duration"] for table in tables[:-1])
    if (
        is_select
        and column_of(path.name, root) == "qx"
        and axes_of(tables[-1]) in (["Age"], ["Age", "Duration"])
    ):
        parts, last = [_rates(path.name, table) for table in tables[:-1]], _rates(path.name, tables[-1])
        select = {key: rate for part in parts for key, rate in part.items()}
        ultimate = {age: rate for (age, _), rate in last.items()}
        if select and len(select) == sum(map(len, parts)) and 0 < len(ultimate) == len(last):
            named = " ".join(
                [
                    root.findtext("ContentClassification/TableName", ""),
                    *(t.findtext("MetaData/TableDescription", "") for t in tables),
                ]
            )
            return SelectFile(select, ultimate, bool(_BY_ATTAINED_AGE.search(named)))
    raise InputError(
        f"{path.name} is not one select table with its ultimate rates. Read a table by age with lifetab.run."
    )
