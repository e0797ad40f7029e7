"""The sheets of an xls, xlsx, xlsb or ods workbook."""

import json
import subprocess
import sys
from pathlib import Path

from lifetab.raw.files.sheets import Sheet, checked_sheet
from lifetab.raw.limits import WORKBOOK_CELLS
from lifetab.raw.reading import InputError, Note
from lifetab.raw.words.labels import plain

MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SECONDS = 600


def _cells(name: str, data: bytes) -> list[tuple[str, bool, list[list[str]]]]:
    program = [sys.executable, "-P", str(Path(__file__).with_name("workbook_cells.py")), str(WORKBOOK_CELLS)]
    try:
        done = subprocess.run(program, input=data, capture_output=True, timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        cause = f"it takes over {_SECONDS} seconds"
    else:
        if not done.returncode:
            return list(json.loads(done.stdout))
        said = done.stderr.decode(errors="replace").strip()
        cause = said.rpartition("\n")[2].rpartition("Error: ")[2][:200].replace("`", "'")
        if any(sign in said for sign in ("memory allocation", "MemoryError", "Cannot detect")):
            cause = f"it is damaged, of another kind, or has over {WORKBOOK_CELLS:,} cells"
    raise InputError(f"{name} is not a readable workbook ({cause}). Save it again, or the table as CSV.")


def workbook_sheets(name: str, data: bytes, wanted: list[str], notes: list[Note]) -> list[Sheet]:
    """The sheets that are wanted, by name or number; otherwise all that are shown and not empty."""
    found = _cells(name, data)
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
        else:
            message = f"{name}: the hidden sheet {title!r} is left out; `sheet` can name it."
            notes.append(Note("warning", "part_left_out", message))
    return sheets
