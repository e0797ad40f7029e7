"""Life tables as XTbML, one a file."""

import re
from pathlib import Path
from statistics import mode
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from lifetab.exports.files import file_stem, write_texts
from lifetab.exports.selection import Row, Selected, TableKey

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _add(parent: Element, tag: str, text: object = None, **attributes: str) -> Element:
    element = SubElement(parent, tag, attributes)
    element.text = None if text is None else _NOT_IN_XML.sub("\ufffd", str(text))
    return element


def _document(key: TableKey, rows: list[Row]) -> str:
    """XTbML's rates are for one year, so a table on wider bands is given by its survivors."""
    are_single = all(row["age_width"] in (1, None) for row in rows)
    values = {row["age"]: row["qx" if are_single else "lx"] for row in rows}
    # The format has no place for a_x, without which e_x is lost at birth and in the open group.
    ax = {row["age"]: row["ax"] for row in rows if row["ax"] != 0.5 or row is rows[0]}
    if not are_single and (last := rows[-1])["qx"] < 1:
        values[last["age"] + last["age_width"]] = last["lx"] - last["dx"]
        ax[max(values)] = ""
    description = f"{key}. Minimum Age: {min(values)} Maximum Age: {max(values)}"
    root = Element("XTbML")
    about = _add(root, "ContentClassification")
    _add(about, "TableIdentity", 0)
    _add(about, "ProviderDomain", "")
    _add(about, "ProviderName", "lifetab")
    _add(about, "TableReference", f"Dataset {key.dataset}, recipe {key.recipe}")
    kind, code = ("Population Mortality", "84") if are_single else ("Life Table", "57")
    _add(about, "ContentType", kind, tc=code)
    _add(about, "TableName", key)
    _add(about, "TableDescription", description)
    _add(about, "Comments", "The keywords ax give the years lived by those who die at an age, where not 0.5.")
    named = {role: getattr(key, role) for role in ("area", "stratum", "sex", "year") if getattr(key, role)}
    for name, value in (named | {f"ax {age}": years for age, years in ax.items()}).items():
        _add(about, "KeyWord", f"{name}={value}")
    table = _add(root, "Table")
    meta = _add(table, "MetaData")
    _add(meta, "ScalingFactor", 0)
    _add(meta, "DataType", "Floating Point", tc="2")
    _add(meta, "Nation", "Unknown", tc="0")
    _add(meta, "TableDescription", description)
    ages = _add(meta, "AxisDef", id="Age")
    _add(ages, "ScaleType", "Age", tc="3")
    _add(ages, "AxisName", "Age")
    _add(ages, "MinScaleValue", min(values))
    _add(ages, "MaxScaleValue", max(values))
    _add(ages, "Increment", mode(row["age_width"] or 1 for row in rows))
    axis = _add(_add(table, "Values"), "Axis")
    for age, value in values.items():
        _add(axis, "Y", repr(value), t=str(age))
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'


def write_xtbml(selected: Selected, out: Path) -> list[Path]:
    return write_texts(
        out, ".xml", ((file_stem(key), _document(key, rows)) for key, rows in selected.life_tables())
    )
