"""The candidate readings of a workbook, a sheet and a table, each in the order in which they are tried."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from lifetab.raw.blocks.merging import merged_blocks
from lifetab.raw.blocks.naming import told_apart
from lifetab.raw.contents.compound_labels import with_labels_apart
from lifetab.raw.contents.figure_columns import with_figures_chosen
from lifetab.raw.contents.headings import with_ages_across
from lifetab.raw.contents.label_columns import with_label_roles, without_idle_headings
from lifetab.raw.contents.panels import panels_by_ages
from lifetab.raw.contents.sections import with_sections
from lifetab.raw.files.sheets import Sheet, unfolded
from lifetab.raw.formats.prevalence import prevalence_table
from lifetab.raw.formats.publishers import as_published
from lifetab.raw.judging import Candidate, each_sound, first_sound
from lifetab.raw.reading import (
    InputError,
    NoFigures,
    NoTable,
    NotCounts,
    Note,
    Understood,
)
from lifetab.raw.settings import FileSettings
from lifetab.raw.shapes.body import sheet_frame, unread_rows
from lifetab.raw.shapes.censuses import censuses_apart
from lifetab.raw.shapes.frame import Frame
from lifetab.raw.shapes.long_form import long_tables
from lifetab.raw.shapes.outline import Outline, filled, find_outline
from lifetab.raw.shapes.records import counted_records, may_be_records
from lifetab.raw.shapes.regions import Regions, holds_ages
from lifetab.raw.shapes.selecting import renamed_columns, without_repeated_names
from lifetab.raw.text_table import joined
from lifetab.raw.trial import Trial

_MOST_ROWS_SEARCHED = 200_000


def _read_as(given: Frame, frames: Callable[[list[Note]], list[Frame]], trial: Trial) -> None:
    headings = {column.place: column.name or ", ".join([*column.sample[:3], "…"]) for column in given.columns}
    trial.seen.append(seen := Understood(given.name, given.header_rows, headings))
    tables = (long_tables(frame, trial.settings, trial.notes, seen) for frame in frames(trial.notes))
    for table in joined([table for own in tables for table in own]):
        if "age" in seen.constants:
            trial.of_one_age.append(table)
        else:
            trial.test(table, given.sheet, (*given.title_lines, *given.corner))


def _with_labels(frame: Frame, settings: FileSettings) -> Frame:
    return with_label_roles(with_labels_apart(with_sections(frame)), settings)


def _by_contents(given: Frame, settings: FileSettings, notes: list[Note]) -> list[Frame]:
    panels = panels_by_ages(with_ages_across(given))
    return [
        with_figures_chosen(without_idle_headings(_with_labels(panel, settings)), settings)
        for panel in panels
    ]


def _roles(
    given: Frame, settings: FileSettings, only_headed: bool
) -> Iterator[Callable[[list[Note]], list[Frame]]]:
    """The ways to give roles to the columns of a table."""
    labelled = _with_labels(given, settings)
    yield partial(censuses_apart, labelled)
    # To pass over a column of units, causes or sexes would change what the figures are.
    if labelled is not given and not any(c.role in ("unit", "cause", "sex") for c in labelled.columns):
        yield partial(censuses_apart, given)
    if not settings.across and not only_headed and any(column.name for column in given.columns):
        yield partial(_by_contents, given, settings)


def read_frame(given: Frame, kind: str, trial: Trial, only_headed: bool = False) -> None:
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
        first_sound(
            trial,
            (partial(_read_as, given, way) for way in _roles(frame, settings, only_headed)),
            seeks_more=True,
        )


def _read_whole(sheet: Sheet, kind: str, trial: Trial, only_headed: bool = False) -> None:
    outline = find_outline(sheet, trial.settings)
    frame = sheet_frame(sheet, outline, trial.settings.last_row)
    trial.notes += unread_rows(sheet, [frame])
    read_frame(frame, kind, trial, only_headed)


def _read_region(frames: Iterable[Frame], has_ages: bool, kind: str, trial: Trial) -> None:
    try:
        first_sound(trial, (partial(read_frame, frame, kind) for frame in frames))
    except NoTable as error:
        # Figures by age that cannot be read may be the rest of the block before them.
        if has_ages:
            raise InputError(str(error)) from None
        raise


def _read_in_blocks(sheet: Sheet, kind: str, trial: Trial) -> None:
    regions = Regions(sheet)
    each_sound(
        trial, [partial(_read_region, regions.frames(r), regions.has_ages(r), kind) for r in regions.found]
    )
    if not trial.parts and not trial.of_one_age:
        raise trial.left_out[0] if trial.left_out else NoFigures(f"{sheet.name} holds no table of figures.")
    trial.parts = told_apart(trial.parts, trial.notes)
    merged_blocks(trial.parts, [])
    trial.notes += unread_rows(sheet, [next(regions.frames(region)) for region in regions.found])


def _read_as_list(sheet: Sheet, kind: str, trial: Trial) -> None:
    """A list of people may hold only dates and words, and no figures to find it by."""
    at = next((at for at, row in enumerate(sheet.rows) if len(filled(row)) > 1), 0)
    outline = Outline([], sheet.rows[at : at + 1], [at], at + 1)
    frame = sheet_frame(sheet, outline, sheet.numbers[-1]) if any(map(any, sheet.rows[at + 1 :])) else None
    if frame is None or not may_be_records(frame, trial.settings):
        raise NoFigures(f"{sheet.name} holds no table of figures.")
    read_frame(frame, kind, trial)


def _on_copies(sheet: Sheet, kind: str, *ways: Callable[[Sheet, str, Trial], None]) -> Iterator[Candidate]:
    return (partial(read, replace(sheet, rows=list(sheet.rows)), kind) for read in ways)


def _read_in_place(sheet: Sheet, kind: str, trial: Trial) -> None:
    """All the rows if their headings are understood; otherwise, or if that reads more, block by block."""
    as_headed = partial(_read_whole, only_headed=True)
    first_sound(trial, _on_copies(sheet, kind, as_headed, _read_in_blocks), seeks_more=True)


def read_sheet(sheet: Sheet, kind: str, trial: Trial) -> None:
    sheet, settings = unfolded(sheet), trial.settings
    is_placed = settings.header_row or settings.last_row or "column 1" in settings.columns
    is_searched = not is_placed and len(sheet.rows) <= _MOST_ROWS_SEARCHED
    ways = (_read_in_place, _read_whole, _read_as_list) if is_searched else (_read_whole,)
    trial.was_tested = False
    try:
        first_sound(trial, _on_copies(sheet, kind, *ways))
    except InputError as error:
        if isinstance(error, NotCounts) or trial.was_tested or holds_ages(sheet):
            raise
        raise NoFigures(str(error)) from None


def read_sheets(sheets: list[Sheet], trial: Trial) -> None:
    each_sound(trial, [partial(read_sheet, sheet, "workbook") for sheet in sheets])
    trial.parts = told_apart(trial.parts, trial.notes)
