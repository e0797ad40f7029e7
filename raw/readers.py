"""Takes a file apart into members, sheets and tables, has a reading chosen for each, and merges them."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

from lifetab.raw import limits
from lifetab.raw.blocks.merging import merged_blocks, sex_total_notes
from lifetab.raw.choosing import read_frame, read_parts, read_sheet, read_sheets
from lifetab.raw.files import workbooks
from lifetab.raw.files.dbase import dbase_as_csv, is_dbase
from lifetab.raw.files.decoding import as_utf8
from lifetab.raw.files.sheets import ALIGNED, HEAD_ROWS, find_delimiter, text_sheet
from lifetab.raw.files.unpacking import Unpacker
from lifetab.raw.files.web_tables import has_web_table, web_sheet
from lifetab.raw.formats.hmd import hmd_table
from lifetab.raw.formats.json_tables import json_frames
from lifetab.raw.formats.pcaxis import pcaxis_frame
from lifetab.raw.formats.soa_csv import soa_csv_table
from lifetab.raw.formats.statistical import statistical_frames, statistical_kind
from lifetab.raw.formats.xtbml import xtbml_table
from lifetab.raw.judging import first_sound
from lifetab.raw.reading import (
    InputError,
    NoFigures,
    NoTable,
    NotCounts,
    Note,
    Reading,
    ReadOptions,
    Understood,
)
from lifetab.raw.settings import FileSettings, described_file, load_settings, settings_path
from lifetab.raw.shapes.frame import Frame
from lifetab.raw.shapes.large_tables import clean_frame, parquet_frame
from lifetab.raw.shapes.outline import find_outline
from lifetab.raw.text_table import TextTable, joined
from lifetab.raw.trial import Trial

_DOCUMENTS = {".md", ".pdf", ".doc", ".docx", ".png", ".jpg", ".py", ".r", ".toml"}
_METADATA = re.compile(r"(?i)meta.?data|metadato|codebook|dictionary")
_HEAD_BYTES, _SMALL_BYTES = 2_000_000, 250_000
# Each returns None for a file that is not its own.
_TEXT_FORMATS: dict[str, Callable[[str, bytes], TextTable | None]] = {
    "hmd": hmd_table,
    "xtbml": xtbml_table,
    "soa": soa_csv_table,
}


def _refuse_documents(name: str) -> None:
    path = PurePosixPath(name)
    if described := described_file(Path(path.name)):
        raise InputError(
            f"{name} holds settings for a file called {described}. Put it beside that file, outside any "
            "archive, under the file's whole name."
        )
    is_metadata = "/" in name and _METADATA.search(path.stem)
    if path.suffix.lower() in _DOCUMENTS or path.stem.lower() == "readme" or is_metadata:
        raise NotCounts(f"{name} is a document, not a table of counts, and is left out.")


def _large_frame(name: str, data: bytes, head: str, delimiter: str, settings: FileSettings) -> Frame | None:
    """Large text with nothing but rows of figures under its header is left to Arrow."""
    if len(data) <= _SMALL_BYTES or delimiter == ALIGNED or settings.last_row:
        return None
    start = text_sheet(name, head, delimiter, HEAD_ROWS + max(settings.header_row, default=0))
    try:
        is_split = any(any(row[1:]) for row in start.rows)
        return clean_frame(data, start, find_outline(start, settings)) if is_split else None
    except InputError:
        if len(data) > _HEAD_BYTES:
            raise
        return None


def _read_text(name: str, data: bytes, stem: str, trial: Trial) -> None:
    head = data[:_HEAD_BYTES].decode(errors="ignore")
    if not head.strip():
        raise NoTable(f"{name} is empty. Remove it, or save it again.")
    if has_web_table(head):
        return read_sheet(replace(web_sheet(name, data.decode()), title=stem), "html", trial)
    if head.lstrip().startswith(("<!", "<?", "<html", "<HTML", "<table")):
        raise NoTable(f"{name} is a web page or XML with no table in it. Download the table as CSV.")
    delimiter = trial.settings.delimiter or find_delimiter(head)
    kind = "aligned" if delimiter == ALIGNED else "csv"

    def by_rows(trial: Trial) -> None:
        limits.check_limit(name, len(data), limits.UNTIDY_BYTES, "bytes for text with irregular rows")
        read_sheet(replace(text_sheet(name, data.decode(), delimiter), title=stem), kind, trial)

    if frame := _large_frame(name, data, head, delimiter, trial.settings):
        # Going through the rows again is worth its time only if they are few.
        others = [by_rows] * (len(data) <= _HEAD_BYTES)
        first_sound(trial, [lambda trial: read_frame(replace(frame, sheet=stem), kind, trial), *others])
    else:
        by_rows(trial)
    return None


def _read_frames(frames: list[Frame], kind: str, stem: str, trial: Trial) -> None:
    parts = [partial(read_frame, replace(frame, sheet=frame.sheet or stem), kind) for frame in frames]
    if len(parts) == 1:
        with trial.part():
            return parts[0](trial)
    return read_parts(parts, trial)


def _read_member(name: str, data: bytes, trial: Trial) -> None:
    settings = trial.settings
    stem = PurePosixPath(name).stem if settings.sheets_are else ""
    if data.startswith(b"PAR1"):
        return _read_frames([parquet_frame(name, data)], "parquet", stem, trial)
    if kind := statistical_kind(data):
        return _read_frames(statistical_frames(name, data, kind, settings, trial.notes), kind, stem, trial)
    if workbooks.is_workbook(data):
        return read_sheets(workbooks.workbook_sheets(name, data, settings.sheet, trial.notes), trial)
    data = dbase_as_csv(name, data) if is_dbase(data) else data
    decoding: list[Note] = []
    data = as_utf8(name, data, settings.encoding, decoding)
    for kind, reader in _TEXT_FORMATS.items():
        if table := reader(name, data):
            trial.formats.append(kind)
            trial.notes += decoding
            return trial.test(table)
    if frame := pcaxis_frame(name, data):
        _read_frames([frame], "pc-axis", stem, trial)
    elif frames := json_frames(name, data):
        _read_frames(frames, "json", stem, trial)
    else:
        _read_text(name, data, stem, trial)
    # The code page that is tried first is that of the publishers who are known.
    is_published = trial.formats[-1:] not in ([], ["csv"], ["aligned"], ["html"], ["pc-axis"])
    trial.notes += [note for note in decoding if not (is_published and "as cp1252" in note.message)]
    return None


def _read(path: Path, trial: Trial) -> Reading:
    size = path.stat().st_size
    limits.check_limit(path.name, size, limits.FILE_BYTES, "bytes")
    for name, data in Unpacker(path.name, size, trial.settings.member).members(path.name, path.read_bytes()):
        with trial.part():
            _refuse_documents(name)
            _read_member(name, data, trial)
    for table in joined(trial.of_one_age):
        with trial.part():
            trial.test(table)
    if not trial.parts:
        # A sheet of notes has no table either, but says less about why there is nothing to load.
        telling = [reason for reason in trial.left_out if not isinstance(reason, NoFigures)]
        reasons = sorted(telling, key=lambda reason: isinstance(reason, NotCounts)) or trial.left_out
        raise reasons[0] if reasons else InputError(f"{path.name} is empty. Remove it, or save it again.")
    notes = trial.notes
    for reason in trial.left_out:
        is_harmless = isinstance(reason, NotCounts | NoFigures)
        message = str(reason) if isinstance(reason, NotCounts) else f"Left out: {reason}"
        notes.append(Note("info" if is_harmless else "warning", "part_left_out", message))
    blocks = merged_blocks(trial.parts, notes)
    notes += sex_total_notes(path.name, blocks)
    return Reading(", ".join(dict.fromkeys(trial.formats)), blocks, list(dict.fromkeys(notes)))


def read_file(path: Path, options: ReadOptions, seen: list[Understood] | None = None) -> Reading:
    """Reads a file with the settings beside it. `seen` gets each table's layout, even on a refusal."""
    _refuse_documents(path.name)
    try:
        settings = load_settings(path, options)
        try:
            return _read(path, Trial(settings, seen=[] if seen is None else seen))
        except InputError as error:
            if "`" not in str(error):
                raise
            where = f"Settings go in {settings_path(path).name}; lifetab inspect --write-settings starts it."
            raise type(error)(f"{error} {where}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path and its permissions.") from None
