"""XTbML, in which the Society of Actuaries publishes its tables."""

import re
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import pyarrow as pa
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from lifetab.raw.reading import InputError, NotCounts
from lifetab.raw.text_table import TextTable

# By ContentType's code. The other codes are lapses, claims, improvement scales and the like.
_COLUMN_OF_CONTENT = {"57": "lx"} | dict.fromkeys(("1", "2", "3", "4", "78", "83", "84", "85"), "qx")
_AGE_AXES = ("Age", "Attained Age")


def parsed(name: str, text: str) -> Element:
    try:
        return fromstring(text, forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(f"{name} has a DOCTYPE, which XTbML does not use. Remove it.") from None
    except ParseError as error:
        raise InputError(f"{name}, row {error.position[0]}: the XML is broken. Download it again.") from None


def column_of(name: str, root: Element) -> str:
    content = root.find("ContentClassification/ContentType")
    column = None if content is None else _COLUMN_OF_CONTENT.get(content.get("tc", ""))
    if column is None:
        kind = "no stated kind" if content is None else repr(content.text)
        raise NotCounts(f"{name} is a table of {kind}, not of mortality, and is left out.")
    return column


def _sex(title: str) -> str:
    """A blend such as 80% male has no one sex."""
    named = set(re.findall(r"\b(female|male)s?\b", title.lower()))
    return named.pop() if len(named) == 1 and "%" not in title else ""


def axes_of(table: Element) -> list[str]:
    return ["Age" if axis.get("id") in _AGE_AXES else axis.get("id", "") for axis in table.iter("AxisDef")]


def _cells(name: str, table: Element, column: str, row_of: dict[Element, int]) -> list[dict[str, str]]:
    """A table by age, or by age and calendar year."""
    if table.findtext("MetaData/ScalingFactor", "0").strip() not in ("0", "0.0"):
        raise InputError(f"{name} has a ScalingFactor other than 0. Save its rates as a CSV of age and qx.")
    steps = {
        axis.findtext("Increment", "1").strip()
        for axis in table.iter("AxisDef")
        if axis.get("id") in _AGE_AXES
    }
    if column == "qx" and steps != {"1"}:
        raise NotCounts(
            f"{name} gives one-year rates at some ages only, which make no table; it is left out."
        )
    *outer, inner = (axis.lower() for axis in axes_of(table))
    return [
        {inner: cell.get("t", ""), column: cell.text or "", "row": str(row_of[cell])}
        | dict.fromkeys(outer, axis.get("t", ""))
        for axis in table.iterfind("Values/Axis")
        for cell in axis.iter("Y")
    ]


def xtbml_table(name: str, data: bytes) -> TextTable | None:
    """None if the file is of another format. Of a select table, the ultimate rates are read."""
    if not data.lstrip().startswith(b"<") or b"<XTbML" not in data[:10_000]:
        return None
    text = data.decode()
    root = parsed(name, text.lstrip())
    column = column_of(name, root)
    everything = root.findall("Table")
    tables = [table for table in everything if sorted(axes_of(table)) in (["Age"], ["Age", "Year"])]
    if not tables or axes_of(tables[0]) != axes_of(tables[-1]):
        raise NotCounts(f"{name} has no rates by age alone, or by age and year, and is left out.")
    lines = [row for row, line in enumerate(text.splitlines(), 1) for _ in re.findall(r"<Y\b", line)]
    row_of = dict.fromkeys(root.iter("Y"), 1) | dict(zip(root.iter("Y"), lines, strict=False))
    # lifetab's own exports keep the key, and each a_x that is not half the band, in keywords.
    keywords = dict((word.text or "").partition("=")[::2] for word in root.iter("KeyWord"))
    title = root.findtext("ContentClassification/TableName", "").strip()
    named = {"area": title, "sex": _sex(title), "stratum": "ultimate" * (len(tables) < len(everything))}
    named |= {role: keywords[role] for role in ("area", "stratum", "sex", "year") if keywords.get(role)}
    rows: list[dict[str, str]] = []
    for number, table in enumerate(tables, 1):
        part = {"stratum": f"table {number}"} if len(tables) > 1 else {}
        rows += [named | part | cell for cell in _cells(name, table, column, row_of)]
    if not rows:
        raise NotCounts(f"{name} has no values, and is left out.")
    columns = {role: [row[role] for row in rows] for role in rows[0] if rows[0][role] or role == column}
    if any(word.startswith("ax ") for word in keywords):
        columns["ax"] = [keywords.get(f"ax {row['age']}", "0.5") for row in rows]
    numbers = np.array(columns.pop("row"), dtype=np.int64)
    return TextTable(
        name,
        {role: pa.chunked_array([cells], pa.string()) for role, cells in columns.items()},
        numbers,
        decimal="point",
    )
