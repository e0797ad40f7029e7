"""A program: a workbook on standard input, its sheets as JSON on standard output.

It runs in a process of its own, since a damaged or hostile workbook can make the library abort.
"""

import datetime
import io
import json
import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_MOST_MEMORY = 3_000_000_000


def _text(value: object) -> str:
    if isinstance(value, float):
        # The sign tells a true number from text, whose marks are open to doubt.
        return str(int(value)) if value.is_integer() else f"={value:.15g}"
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value).strip()


def main(most_cells: int) -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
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
        sheets.append((about.name, about.visible == SheetVisibleEnum.Visible, rows))
    sys.stdout.write(json.dumps(sheets))


if __name__ == "__main__":
    main(int(sys.argv[1]))
