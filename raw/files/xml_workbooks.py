"""Excel 2003's XML workbooks, which some databases still export under the name xls."""

from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from lifetab.raw import limits
from lifetab.raw.reading import InputError

_SPACE = "urn:schemas-microsoft-com:office:spreadsheet"


def is_xml_workbook(data: bytes) -> bool:
    return data.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<") and _SPACE.encode() in data[:2000]


def _number(element: Element, name: str, most: int) -> int:
    number = int(element.get(f"{{{_SPACE}}}{name}", 0))
    if not 0 <= number <= most:
        raise ValueError(f"its {name} of {number} is over the limit")
    return number


def _text(cell: Element) -> str:
    data = cell.find("{*}Data")
    text = "" if data is None else "".join(data.itertext()).strip()
    # As in other workbooks, a sign tells a true number from text.
    is_fraction = data is not None and data.get(f"{{{_SPACE}}}Type") == "Number" and "." in text
    return f"={text}" if is_fraction else text.removesuffix("T00:00:00.000")


def _rows(name: str, sheet: Element) -> list[list[str]]:
    rows: list[list[str]] = []
    size = 0
    for row in sheet.iterfind("{*}Table/{*}Row"):
        rows += [[] for _ in range(_number(row, "Index", 65_536) - 1 - len(rows))]
        cells: list[str] = []
        for cell in row.iterfind("{*}Cell"):
            cells += [""] * (_number(cell, "Index", limits.COLUMNS) - 1 - len(cells))
            cells += [_text(cell), *[""] * _number(cell, "MergeAcross", limits.COLUMNS)]
            limits.check_limit(name, len(cells), limits.COLUMNS, "columns")
        rows.append(cells)
        size = max(size, len(cells))
        limits.check_limit(name, size * len(rows), limits.WORKBOOK_CELLS, "cells")
    return [row + [""] * (size - len(row)) for row in rows]


def xml_sheets(name: str, data: bytes) -> list[tuple[str, bool, list[list[str]]]]:
    """Each sheet's title, whether it is shown, and its rows."""
    limits.check_limit(name, len(data), limits.MARKUP_BYTES, "bytes for a workbook in XML")
    try:
        return [
            (sheet.get(f"{{{_SPACE}}}Name", ""), sheet.find(".//{*}Visible") is None, _rows(name, sheet))
            for sheet in fromstring(data.strip(), forbid_dtd=True).iterfind("{*}Worksheet")
        ]
    except InputError:
        raise
    except (ParseError, DefusedXmlException, ValueError, LookupError) as error:
        raise InputError(f"{name} is not a readable workbook ({error}). Save it again, or as CSV.") from None
