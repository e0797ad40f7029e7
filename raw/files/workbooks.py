"""The sheets of an xls, xlsx, xlsb or ods workbook."""

import json

from lifetab.raw.files.apart import Failed, run_apart
from lifetab.raw.files.sheets import Sheet, checked_sheet
from lifetab.raw.files.xml_workbooks import is_xml_workbook, xml_sheets
from lifetab.raw.limits import WORKBOOK_CELLS
from lifetab.raw.reading import InputError, Note
from lifetab.raw.words.figures import UNCALCULATED
from lifetab.raw.words.labels import plain

_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def is_workbook(data: bytes) -> bool:
    return data.startswith(_MARKS) or is_xml_workbook(data[:2000])


def _cells(name: str, data: bytes) -> list[tuple[str, bool, list[list[str]]]]:
    try:
        return list(json.loads(run_apart("workbook_cells.py", data, str(WORKBOOK_CELLS), UNCALCULATED)))
    except Failed as failure:
        cause = str(failure)
        if failure.is_out_of_memory or "Cannot detect" in cause:
            cause = f"it is damaged, of another kind, or has over {WORKBOOK_CELLS:,} cells"
    raise InputError(f"{name} is not a readable workbook ({cause}). Save it again, or the table as CSV.")


def workbook_sheets(name: str, data: bytes, wanted: list[str], notes: list[Note]) -> list[Sheet]:
    """The sheets that are wanted, by name or number; otherwise all that are shown and not empty."""
    found = _cells(name, data) if data.startswith(_MARKS) else xml_sheets(name, data)
    titles = [plain(title) for title, _, _ in found]
    numbered = {str(n): n - 1 for n in range(1, len(found) + 1)} | {t: n for n, t in enumerate(titles)}
    if absent := [title for title in wanted if plain(title) not in numbered]:
        held = ", ".join(title for title, _, _ in found)
        raise InputError(f"{name} has no sheet {absent[0]!r}. Set `sheet` to one of {held}.")
    chosen, sheets = {numbered[plain(title)] for title in wanted}, []
    for number, (title, is_shown, rows) in enumerate(found):
        if (wanted and number not in chosen) or not any(map(any, rows)):
            continue
        if is_shown or wanted:
            where = f"{name}, sheet {title!r}" if len(found) > 1 else name
            sheets.append(checked_sheet(where, rows, list(range(1, len(rows) + 1)), "", title))
        elif "://" not in title:
            # Those named as addresses are a spreadsheet's copies of the files that it links to.
            message = f"{name}: the hidden sheet {title!r} is left out; `sheet` can name it."
            notes.append(Note("warning", "part_left_out", message))
    return sheets
