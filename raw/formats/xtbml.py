"""XTbML, in which the Society of Actuaries publishes its tables."""

import re
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import pyarrow as pa
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from lifetab.raw.reading import InputError, NotCounts
from lifetab.raw.text_table import TextTable
from lifetab.raw.words.figures import number

# By ContentType's code. The other codes are lapses, claims, improvement scales and the like.
_COLUMN_OF_CONTENT = {"57": "lx"} | dict.fromkeys(("1", "2", "3", "4", "78", "83", "84", "85"), "qx")
_AGE_AXES = ("Age", "Attained Age")
# A ContentType names a family of tables, which may include factors and other decrements.
_NOT_MORTALITY = re.compile(
    r"\b(factors?|scale|improvement|remarriage|lapse|withdrawal|turnover)\b", re.IGNORECASE
)


def parsed(name: str, text: str) -> Element:
    try:
        return fromstring(text, forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(f"{name} has a DOCTYPE, which XTbML does not use. Remove it.") from None
    except ParseError as error:
        raise InputError(f"{name}, row {error.position[0]}: the XML is broken. Download it again.") from None


def check_is_mortality(name: str, title: str) -> None:
    if _NOT_MORTALITY.search(re.split(r"\b(?:with|projected|using)\b", title, flags=re.IGNORECASE)[0]):
        raise NotCounts(f"{name} is {title!r}, which is not a table of mortality, and is left out.")


def column_of(name: str, root: Element) -> str:
    content = root.find("ContentClassification/ContentType")
    column = None if content is None else _COLUMN_OF_CONTENT.get(content.get("tc", ""))
    if column is None:
        kind = "no stated kind" if content is None else repr(content.text)
        raise NotCounts(f"{name} is a table of {kind}, not of mortality, and is left out.")
    check_is_mortality(name, root.findtext("ContentClassification/TableName", "").strip())
    return column


def sex_in(title: str) -> str:
    """A blend such as 80% male has no one sex."""
    named = set(re.findall(r"\b(female|male)s?\b", title.lower()))
    return named.pop() if len(named) == 1 and "%" not in title else ""


def axes_of(table: Element) -> list[str]:
    return ["Age" if axis.get("id") in _AGE_AXES else axis.get("id", "") for axis in table.iter("AxisDef")]


def _step(table: Element) -> set[str]:
    axes = (axis for axis in table.iter("AxisDef") if axis.get("id") in _AGE_AXES)
    return {axis.findtext("Increment", "1").strip() for axis in axes}


def _is_abridged(tables: list[Element]) -> bool:
    """An axis has one step, so ages 0 and 1 are a table of their own before 5, 10, 15 and so on."""
    ages = [[cell.get("t") for cell in table.iter("Y")] for table in tables]
    return len(ages) == 2 and ages[0] == ["0", "1"] and ages[1][:2] == ["5", "10"]


def _are_survivors(rows: list[dict[str, str]]) -> bool:
    """Figures that start at 1 and never rise."""
    last = [row for row in rows if row.get("year") == rows[-1].get("year") and row["qx"].strip()]
    values = [number(row["qx"], "point") or 0 for row in last]
    return len(values) > 2 and values[0] == 1 > values[-1] and values == sorted(values, reverse=True)


def _cells(name: str, table: Element, column: str, row_of: dict[Element, int]) -> list[dict[str, str]]:
    """A table by age, or by age and calendar year."""
    if table.findtext("MetaData/ScalingFactor", "0").strip() not in ("0", "0.0"):
        raise InputError(f"{name} has a ScalingFactor other than 0. Save its rates as a CSV of age and qx.")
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
    column, title = column_of(name, root), root.findtext("ContentClassification/TableName", "").strip()
    everything = root.findall("Table")
    tables = [table for table in everything if sorted(axes_of(table)) in (["Age"], ["Age", "Year"])]
    if not tables or axes_of(tables[0]) != axes_of(tables[-1]):
        raise NotCounts(f"{name} has no rates by age alone, or by age and year, and is left out.")
    is_abridged = _is_abridged(tables)
    if column == "qx" and not is_abridged and any(_step(table) != {"1"} for table in tables):
        raise NotCounts(
            f"{name} gives one-year rates at some ages only, which make no table; it is left out."
        )
    lines = [row for row, line in enumerate(text.splitlines(), 1) for _ in re.findall(r"<Y\b", line)]
    row_of = dict.fromkeys(root.iter("Y"), 1) | dict(zip(root.iter("Y"), lines, strict=False))
    # lifetab's own exports keep the key, and each a_x that is not half the band, in keywords.
    keywords = dict((word.text or "").partition("=")[::2] for word in root.iter("KeyWord"))
    sex = sex_in(title) or sex_in(f"{title} {root.findtext('ContentClassification/TableDescription', '')}")
    named = {"area": title, "sex": sex, "stratum": "ultimate" * (len(tables) < len(everything))}
    named |= {role: keywords[role] for role in ("area", "stratum", "sex", "year") if keywords.get(role)}
    rows: list[dict[str, str]] = []
    for place, table in enumerate(tables, 1):
        part = {"stratum": f"table {place}"} if len(tables) > 1 and not is_abridged else {}
        rows += [named | part | cell for cell in _cells(name, table, column, row_of)]
    if not rows:
        raise NotCounts(f"{name} has no values, and is left out.")
    columns = {role: [row[role] for row in rows] for role in rows[0] if rows[0][role] or role == column}
    if any(word.startswith("ax ") for word in keywords):
        columns["ax"] = [keywords.get(f"ax {row['age']}", "0.5") for row in rows]
    are_survivors = column == "qx" and _are_survivors(rows)
    if are_survivors:
        columns["lx"] = columns.pop("qx")
    numbers = np.array(columns.pop("row"), dtype=np.int64)
    return TextTable(
        name,
        {role: pa.chunked_array([cells], pa.string()) for role, cells in columns.items()},
        numbers,
        decimal="point",
        # Survivors do not run down a calendar year, but through the life of those born in it.
        timings=frozenset({"cohort"} if are_survivors and "year" in columns else ()),
    )
