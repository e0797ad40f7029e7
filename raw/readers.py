"""Takes a file through the steps of reading: unpack, decode, find its tables, and make blocks of them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath

from lifetab.raw import limits
from lifetab.raw.blocks.merging import merged_blocks, sex_total_notes
from lifetab.raw.blocks.tidy import tidy_blocks
from lifetab.raw.files import workbooks
from lifetab.raw.files.decoding import as_utf8
from lifetab.raw.files.sheets import ALIGNED, HEAD_ROWS, Sheet, find_delimiter, text_sheet, unfolded
from lifetab.raw.files.unpacking import Unpacker
from lifetab.raw.formats.eurostat import eurostat_frame
from lifetab.raw.formats.genesis import genesis_frame
from lifetab.raw.formats.hmd import hmd_table
from lifetab.raw.formats.hmd_input import hmd_input_frame
from lifetab.raw.formats.india import india_frame
from lifetab.raw.formats.ine import ine_frame
from lifetab.raw.formats.pcaxis import pcaxis_frame
from lifetab.raw.formats.prevalence import prevalence_table
from lifetab.raw.formats.undata import undata_frame
from lifetab.raw.formats.wonder import wonder_frame
from lifetab.raw.formats.wpp import wpp_frame
from lifetab.raw.formats.xtbml import xtbml_table
from lifetab.raw.reading import (
    Block,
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
from lifetab.raw.shapes.body import sheet_frame
from lifetab.raw.shapes.frame import Frame
from lifetab.raw.shapes.large_tables import clean_frame, parquet_frame
from lifetab.raw.shapes.long_form import long_tables
from lifetab.raw.shapes.outline import find_outline
from lifetab.raw.shapes.selecting import kept_rows
from lifetab.raw.text_table import TextTable, joined

_DOCUMENTS = {".md", ".pdf", ".html", ".doc", ".docx", ".png", ".jpg", ".py", ".r", ".toml"}
_HEAD_BYTES, _SMALL_BYTES = 2_000_000, 250_000
# Each returns None for a file that is not its own.
_TEXT_FORMATS: dict[str, Callable[[str, bytes], TextTable | None]] = {"hmd": hmd_table, "xtbml": xtbml_table}
# Each knows a publisher's tables in any kind of file, and returns None for others.
_PUBLISHERS: dict[str, Callable[[Frame, list[Note]], Frame | None]] = {
    "eurostat": eurostat_frame,
    "hmd": hmd_input_frame,
    "genesis": genesis_frame,
    "undata": undata_frame,
    "wonder": wonder_frame,
    "wpp": wpp_frame,
    "india-census": india_frame,
    "ine": ine_frame,
}


def _refuse_documents(name: str) -> None:
    path = PurePosixPath(name)
    if described := described_file(Path(path.name)):
        raise InputError(
            f"{name} holds settings for a file called {described}. Put it beside that file, outside any "
            "archive, under the file's whole name."
        )
    if path.suffix.lower() in _DOCUMENTS or path.stem.lower() == "readme":
        raise NotCounts(f"{name} is a document, not a table of counts, and is left out.")


class _Reader:
    def __init__(self, settings: FileSettings, seen: list[Understood]) -> None:
        self.settings, self.seen = settings, seen
        self.notes: list[Note] = []
        self.formats: list[str] = []
        self.parts: list[tuple[str, list[Block]]] = []
        self.left_out: list[InputError] = []

    @contextmanager
    def _part(self) -> Iterator[None]:
        """A sheet or member with nothing to load does not stop the others."""
        before = len(self.notes)
        try:
            yield
        except (NoTable, NotCounts) as reason:
            del self.notes[before:]
            self.left_out.append(reason)

    def _frame_tables(self, frame: Frame, kind: str) -> list[TextTable]:
        if frame.footers and kind != "pc-axis":
            message = (
                f"{frame.name}: the rows after {frame.rows[-1]} are taken as notes: "
                f"{frame.footers[0][:60]!r}."
            )
            self.notes.append(Note("info", "footnote", message))
        # A publisher's reader drops some columns and makes others, and `keep` may name either.
        early = {name: labels for name, labels in self.settings.keep.items() if frame.column(name)}
        late = {name: labels for name, labels in self.settings.keep.items() if name not in early}
        frame = kept_rows(frame, early, self.notes)
        if survey := prevalence_table(frame, self.notes, self.seen):
            self.formats.append(kind)
            return [survey]
        for publisher, adapt in _PUBLISHERS.items():
            if adapted := adapt(frame, self.notes):
                frame, kind = adapted, kind if kind == "pc-axis" else publisher
                # The publishers' own code page is the one that is tried first.
                self.notes[:] = [
                    n for n in self.notes if not (frame.name in n.message and "as cp1252" in n.message)
                ]
                break
        tables = long_tables(kept_rows(frame, late, self.notes), self.settings, self.notes, self.seen)
        self.formats.append(kind)
        return tables

    def _sheet_frame(self, sheet: Sheet) -> Frame:
        sheet = unfolded(sheet)
        return sheet_frame(sheet, find_outline(sheet, self.settings), self.settings.last_row)

    def _text_frame(self, name: str, data: bytes) -> Frame:
        head = data[:_HEAD_BYTES].decode(errors="ignore")
        if not head.strip():
            raise NoTable(f"{name} is empty. Remove it, or save it again.")
        if head.lstrip().startswith(
            ("<!", "<?", "<html", "<HTML", "<table", '{"', "{\n", "{\r", "[{", "[\n")
        ):
            raise NoTable(f"{name} is a web page, XML or JSON, which is not read. Download the table as CSV.")
        delimiter = self.settings.delimiter or find_delimiter(head)
        if len(data) > _SMALL_BYTES and delimiter != ALIGNED and not self.settings.last_row:
            start = text_sheet(name, head, delimiter, HEAD_ROWS + max(self.settings.header_row, default=0))
            is_split = any(any(row[1:]) for row in start.rows)
            if is_split and (frame := clean_frame(data, start, find_outline(start, self.settings))):
                return frame
        limits.check_limit(name, len(data), limits.UNTIDY_BYTES, "bytes for text with irregular rows")
        return self._sheet_frame(text_sheet(name, data.decode(), delimiter))

    def _workbook_tables(self, name: str, data: bytes) -> list[TextTable]:
        whole: list[TextTable] = []
        of_one_age: list[TextTable] = []
        for sheet in workbooks.workbook_sheets(name, data, self.settings.sheet, self.notes):
            with self._part():
                tables = self._frame_tables(self._sheet_frame(sheet), "workbook")
                (of_one_age if "age" in self.seen[-1].constants else whole).extend(tables)
        return whole + joined(of_one_age)

    def _tables(self, name: str, data: bytes, stem: str) -> list[TextTable]:
        if data.startswith(b"PAR1"):
            return self._frame_tables(replace(parquet_frame(name, data), sheet=stem), "parquet")
        if data.startswith(workbooks.MARKS):
            return self._workbook_tables(name, data)
        data = as_utf8(name, data, self.settings.encoding, self.notes)
        for kind, reader in _TEXT_FORMATS.items():
            if table := reader(name, data):
                self.formats.append(kind)
                return [table]
        if frame := pcaxis_frame(name, data):
            return self._frame_tables(replace(frame, sheet=stem), "pc-axis")
        frame = self._text_frame(name, data)
        return self._frame_tables(
            replace(frame, sheet=stem), "aligned" if frame.delimiter == ALIGNED else "csv"
        )

    def _members(self, path: Path) -> Iterator[TextTable]:
        size = path.stat().st_size
        limits.check_limit(path.name, size, limits.FILE_BYTES, "bytes")
        members = Unpacker(path.name, size, self.settings.member).members(path.name, path.read_bytes())
        for name, data in members:
            tables = []
            with self._part():
                _refuse_documents(name)
                tables = self._tables(
                    name, data, PurePosixPath(name).stem if self.settings.sheets_are else ""
                )
            yield from tables

    def read(self, path: Path) -> Reading:
        for table in list(self._members(path)):
            with self._part():
                self.parts.append((table.name, tidy_blocks(table, self.settings, self.notes)))
        if not self.parts:
            # A sheet of notes has no table either, but says less about why there is nothing to load.
            telling = [reason for reason in self.left_out if not isinstance(reason, NoFigures)]
            reasons = sorted(telling, key=lambda reason: isinstance(reason, NotCounts)) or self.left_out
            raise reasons[0] if reasons else InputError(f"{path.name} is empty. Remove it, or save it again.")
        for reason in self.left_out:
            is_harmless = isinstance(reason, NotCounts | NoFigures)
            message = str(reason) if isinstance(reason, NotCounts) else f"Left out: {reason}"
            self.notes.append(Note("info" if is_harmless else "warning", "part_left_out", message))
        blocks = merged_blocks(self.parts, self.notes)
        self.notes += sex_total_notes(path.name, blocks)
        return Reading(", ".join(dict.fromkeys(self.formats)), blocks, list(dict.fromkeys(self.notes)))


def read_file(path: Path, options: ReadOptions, seen: list[Understood] | None = None) -> Reading:
    """Reads a file with the settings beside it. `seen` gets each table's layout, even on a refusal."""
    _refuse_documents(path.name)
    try:
        settings = load_settings(path, options)
        try:
            return _Reader(settings, [] if seen is None else seen).read(path)
        except InputError as error:
            if "`" not in str(error):
                raise
            where = f"Settings go in {settings_path(path).name}; lifetab inspect --write-settings starts it."
            raise type(error)(f"{error} {where}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path and its permissions.") from None
