"""Picks the reader for a file."""

from pathlib import Path

from lifetab.raw.decoding import as_utf8
from lifetab.raw.formats.hmd import hmd_table
from lifetab.raw.formats.xtbml import xtbml_table
from lifetab.raw.reading import InputError, NotCounts, Note, Reading, ReadOptions
from lifetab.raw.text_table import TextTable, csv_table, parquet_table
from lifetab.raw.tidy import tidy_blocks

_DOCUMENTS = {".md", ".pdf", ".html", ".docx", ".png", ".jpg", ".py", ".r", ".toml"}
# Each returns None for a file that is not its own. What none claims is read as tidy CSV.
_TEXT_FORMATS = {"hmd": hmd_table, "xtbml": xtbml_table}


def _table(path: Path, options: ReadOptions, notes: list[Note]) -> tuple[str, TextTable]:
    with path.open("rb") as file:
        magic = file.read(4)
    if magic == b"PAR1":
        return "parquet", parquet_table(path, notes)
    if magic.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(f"{path.name} is a workbook or an archive. Unpack it, or save the sheet as CSV.")
    data = as_utf8(path, options.encoding, notes)
    for name, reader in _TEXT_FORMATS.items():
        if table := reader(path.name, data):
            return name, table
    return "csv", csv_table(path.name, data, notes)


def read_file(path: Path, options: ReadOptions) -> Reading:
    if path.suffix.lower() in _DOCUMENTS or path.stem.lower() == "readme":
        raise NotCounts(f"{path.name} is a document, not a table of counts, and is left out.")
    notes: list[Note] = []
    try:
        name, table = _table(path, options, notes)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path and its permissions.") from None
    return Reading(name, tidy_blocks(table, options, notes), notes)
