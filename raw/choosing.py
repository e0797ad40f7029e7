"""Chooses a reading: candidates are tried in turn, and the first that passes every test is kept."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial

from lifetab.raw.blocks.tidy import tidy_blocks
from lifetab.raw.contents.figure_columns import (
    has_unknown_headings,
    with_ages_across,
    with_deaths_and_people,
    without_idle_words,
)
from lifetab.raw.contents.label_columns import with_label_roles
from lifetab.raw.files.sheets import Sheet, unfolded
from lifetab.raw.formats.prevalence import prevalence_table
from lifetab.raw.formats.publishers import as_published
from lifetab.raw.reading import (
    Block,
    InputError,
    NoFigures,
    NoTable,
    NotCounts,
    Note,
    Understood,
    UnknownLabels,
)
from lifetab.raw.settings import FileSettings
from lifetab.raw.shapes.body import sheet_frame, unread_rows
from lifetab.raw.shapes.censuses import censuses_apart
from lifetab.raw.shapes.frame import Frame
from lifetab.raw.shapes.long_form import long_tables
from lifetab.raw.shapes.outline import Outline, filled, find_outline
from lifetab.raw.shapes.records import counted_records, may_be_records
from lifetab.raw.shapes.regions import Region, Regions, holds_ages
from lifetab.raw.shapes.selecting import renamed_columns, without_repeated_names
from lifetab.raw.text_table import TextTable


@dataclass
class Trial:
    """What one candidate has read so far. Nothing of it is kept unless it passes."""

    settings: FileSettings
    notes: list[Note] = field(default_factory=list)
    seen: list[Understood] = field(default_factory=list)
    formats: list[str] = field(default_factory=list)
    parts: list[tuple[str, list[Block]]] = field(default_factory=list)
    of_one_age: list[TextTable] = field(default_factory=list)
    """Tables that can be tested only together with those of the other ages."""
    left_out: list[InputError] = field(default_factory=list)
    was_tested: bool = False

    def test(self, table: TextTable) -> None:
        self.was_tested = True
        try:
            self.parts.append((table.name, tidy_blocks(table, self.settings, self.notes)))
        except UnknownLabels as error:
            for understood in self.seen[-1:]:
                understood.unknown_labels |= error.labels
            raise

    @contextmanager
    def part(self) -> Iterator[None]:
        """A block, sheet or member with nothing to load does not stop the others."""
        before = len(self.notes), len(self.formats)
        try:
            yield
        except (NoTable, NotCounts) as reason:
            del self.notes[before[0] :], self.formats[before[1] :]
            self.left_out.append(reason)

    @property
    def leaves_figures_out(self) -> bool:
        return any(note.code == "columns_unused" and note.severity == "warning" for note in self.notes)

    @property
    def figures(self) -> int:
        return sum(block.values.size for _, blocks in self.parts for block in blocks)

    def first_sound(self, candidates: Iterable["Candidate"], seeks_more: bool = False) -> None:
        """With `seeks_more`, one that passes but leaves figures out yields to a later one that reads more.

        If none passes, the refusal is that of the first which got as far as the tests.
        """
        failures: list[tuple[Trial, InputError]] = []
        passed: list[Trial] = []
        for candidate in candidates:
            trial = Trial(self.settings)
            try:
                candidate(trial)
            except InputError as error:
                failures += [(trial, error)] * (not passed)
            else:
                passed.append(trial)
                if not (seeks_more and trial.leaves_figures_out):
                    break
        if not passed:
            trial, refusal = max(failures, key=lambda failure: failure[0].was_tested)
            self.seen.extend(trial.seen)
            self.was_tested = trial.was_tested
            raise refusal
        best = max(passed, key=lambda trial: trial.figures)
        for understood in best.seen[:1]:
            understood.rejected[:0] = dict.fromkeys(str(error) for _, error in failures)
        for name in ("notes", "seen", "formats", "parts", "of_one_age", "left_out"):
            getattr(self, name).extend(getattr(best, name))


Candidate = Callable[[Trial], None]


def _read_as(given: Frame, frames: Callable[[list[Note]], list[Frame]], trial: Trial) -> None:
    headings = {column.place: column.name or ", ".join([*column.sample[:3], "…"]) for column in given.columns}
    trial.seen.append(seen := Understood(given.name, given.header_rows, headings))
    for frame in frames(trial.notes):
        for table in long_tables(frame, trial.settings, trial.notes, seen):
            if "age" in seen.constants:
                trial.of_one_age.append(table)
            else:
                trial.test(table)


def _roles(given: Frame, settings: FileSettings) -> Iterator[Frame]:
    """The frame with roles for its columns, each time with more taken from the contents."""
    labelled = with_label_roles(with_ages_across(given), settings)
    plainer = without_idle_words(labelled)
    tried: list[Frame] = []
    for frame in (with_deaths_and_people(labelled), labelled, given, plainer):
        if not any(frame is other for other in tried):
            tried.append(frame)
            yield frame
    if not given.axes and has_unknown_headings(labelled):
        yield replace(labelled, spare_axes=("stratum",) if settings.area else ("area", "stratum"))


def read_frame(given: Frame, kind: str, trial: Trial) -> None:
    settings = trial.settings
    given, publisher = as_published(given, settings, trial.notes)
    frame = without_repeated_names(renamed_columns(given, settings, trial.notes))
    trial.formats.append(kind if kind == "pc-axis" else publisher or kind)
    if not publisher and (survey := prevalence_table(frame, trial.notes, trial.seen)):
        trial.test(survey)
    elif may_be_records(frame, settings):
        trial.was_tested = True
        _read_as(given, lambda notes: [counted_records(frame, settings, notes)], trial)
    else:
        frames = _roles(frame, settings)
        trial.first_sound(partial(_read_as, given, partial(censuses_apart, one)) for one in frames)


def _read_whole(sheet: Sheet, kind: str, trial: Trial) -> None:
    outline = find_outline(sheet, trial.settings)
    frame = sheet_frame(sheet, outline, trial.settings.last_row)
    trial.notes += unread_rows(sheet, [frame])
    read_frame(frame, kind, trial)


def _read_region(regions: Regions, region: Region, kind: str, trial: Trial) -> None:
    try:
        trial.first_sound(partial(read_frame, frame, kind) for frame in regions.frames(region))
    except NoTable as error:
        # Figures by age that cannot be read may be the rest of the block before them.
        if regions.has_ages(region):
            raise InputError(str(error)) from None
        raise


def _read_in_blocks(sheet: Sheet, kind: str, trial: Trial) -> None:
    regions = Regions(sheet)
    for region in regions.found:
        with trial.part():
            _read_region(regions, region, kind, trial)
    if not trial.parts and not trial.of_one_age:
        raise trial.left_out[0] if trial.left_out else NoFigures(f"{sheet.name} holds no table of figures.")
    trial.notes += unread_rows(sheet, [next(regions.frames(region)) for region in regions.found])


def _read_as_list(sheet: Sheet, kind: str, trial: Trial) -> None:
    """A list of people may hold only dates and words, and no figures to find it by."""
    at = next((at for at, row in enumerate(sheet.rows) if len(filled(row)) > 1), 0)
    outline = Outline([], sheet.rows[at : at + 1], [at], at + 1)
    frame = sheet_frame(sheet, outline, sheet.numbers[-1]) if any(map(any, sheet.rows[at + 1 :])) else None
    if frame is None or not may_be_records(frame, trial.settings):
        raise NoFigures(f"{sheet.name} holds no table of figures.")
    read_frame(frame, kind, trial)


def read_sheet(sheet: Sheet, kind: str, trial: Trial) -> None:
    sheet, settings = unfolded(sheet), trial.settings
    is_placed = settings.header_row or settings.last_row or "column 1" in settings.columns
    readings = (_read_whole,) if is_placed else (_read_whole, _read_in_blocks, _read_as_list)
    candidates = (partial(read, replace(sheet, rows=list(sheet.rows)), kind) for read in readings)
    try:
        trial.first_sound(candidates, seeks_more=True)
    except InputError as error:
        if isinstance(error, NotCounts) or trial.was_tested or holds_ages(sheet):
            raise
        raise NoFigures(str(error)) from None
