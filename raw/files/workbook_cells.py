"""A program: a workbook on standard input, its sheets as JSON on standard output.

It runs in a process of its own, since a damaged or hostile workbook can make the library abort.
"""

import datetime
import io
import json
import re
import sys
import zipfile
from contextlib import suppress

from defusedxml.ElementTree import fromstring
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_MOST_MEMORY = 3_000_000_000
_FORMULA = re.compile(r'<c r="([A-Z]+)(\d+)"([^>]*)><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v>([^<]*))?')


def _text(value: object) -> str:
    if isinstance(value, float):
        # The sign tells a true number from text, whose marks are open to doubt.
        return str(int(value)) if value.is_integer() else f"={value:.15g}"
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value).strip()


def _uncalculated(data: bytes) -> dict[str, list[tuple[str, str]]]:
    """By sheet, the column and row of each formula of an xlsx with no result.

    A library that writes formulas stores none, or stores 0 for all and asks for them to be calculated.
    """
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(names):
            return {}
        book = archive.read("xl/workbook.xml")
        paths = {
            link.get("Id"): link.get("Target", "")
            for link in fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        }
        formulas = {}
        for sheet in fromstring(book).iterfind(".//{*}sheet"):
            path = next((paths.get(link, "") for key, link in sheet.items() if key.endswith("}id")), "")
            if (path := "xl/" + path.removeprefix("/xl/")) in names:
                formulas[sheet.get("name", "")] = _FORMULA.findall(
                    archive.read(path).decode(errors="replace")
                )
    results = {result for found in formulas.values() for *_, result in found}
    blanks = ("", "0") if b'fullCalcOnLoad="1"' in book and results <= {"", "0"} else ("",)
    return {
        title: [
            (column, row) for column, row, rest, result in found if result in blanks and 't="str"' not in rest
        ]
        for title, found in formulas.items()
    }


def _put(rows: list[list[str]], letters: str, number: str, text: str) -> None:
    column = sum(26**place * (ord(letter) - 64) for place, letter in enumerate(reversed(letters))) - 1
    # One past the table is enough to be noticed.
    if int(number) <= len(rows) + 1 and column <= max(map(len, rows[:1]), default=0):
        rows += [[""] * len(rows[0]) if rows else []] * (int(number) - len(rows))
        rows[int(number) - 1] += [""] * (column + 1 - len(rows[int(number) - 1]))
        rows[int(number) - 1][column] = text


def main(most_cells: int, mark: str) -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    data = sys.stdin.buffer.read()
    workbook, formulas = CalamineWorkbook.from_filelike(io.BytesIO(data)), _uncalculated(data)
    sheets, cells = [], 0
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        if cells > most_cells:
            sys.exit(f"it has over {most_cells:,} cells")
        rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
        for column, row in formulas.get(about.name, []):
            _put(rows, column, row, f"{mark} in {column}{row}")
        sheets.append((about.name, about.visible == SheetVisibleEnum.Visible, rows))
    sys.stdout.write(json.dumps(sheets))


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
