"""The candidate readings of a workbook, a sheet and a table, each in the order in which they are tried."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain

from lifetab.raw.blocks.naming import told_apart
from lifetab.raw.by_runs import read_frame_by_runs, read_sheet_by_runs
from lifetab.raw.contents.label_columns import with_label_roles
from lifetab.raw.faulty_parts import each_sound
from lifetab.raw.files.sheets import Sheet, unfolded
from lifetab.raw.formats.prevalence import prevalence_table
from lifetab.raw.formats.publishers import as_published
from lifetab.raw.formats.select_tables import ultimate_rates
from lifetab.raw.judging import Candidate, first_sound
from lifetab.raw.reading import InputError, NoFigures, NotCounts, Note, Understood
from lifetab.raw.settings import FileSettings
from lifetab.raw.shapes.body import sheet_frame, unread_rows
from lifetab.raw.shapes.censuses import censuses_apart
from lifetab.raw.shapes.frame import Frame
from lifetab.raw.shapes.long_form import long_tables
from lifetab.raw.shapes.outline import Outline, filled, find_outline
from lifetab.raw.shapes.records import counted_records, may_be_records
from lifetab.raw.shapes.selecting import renamed_columns, without_repeated_names
from lifetab.raw.shapes.spans import with_periods_of_years, with_spans_as_years
from lifetab.raw.shapes.wrapped_names import with_names_unwrapped
from lifetab.raw.text_table import joined
from lifetab.raw.trial import Trial
from lifetab.raw.words.figures import is_figure

_LINES_OF_A_PREFACE, _FIGURES_OF_A_TABLE = 4, 30


def _read_as(given: Frame, frames: Callable[[list[Note]], list[Frame]], trial: Trial) -> None:
    headings = {column.place: column.name or ", ".join([*column.sample[:3], "…"]) for column in given.columns}
    trial.seen.append(seen := Understood(given.name, given.header_rows, headings))
    tables = (long_tables(frame, trial.settings, trial.notes, seen) for frame in frames(trial.notes))
    for table in joined([table for own in tables for table in own]):
        if "age" in seen.constants:
            trial.of_one_age.append(table)
        else:
            trial.test(table, given.sheet, (*given.title_lines, *given.corner))


def _with_labels(given: Frame, settings: FileSettings) -> Iterator[Frame]:
    """With the roles that its labels show, and then as it is."""
    labelled = with_label_roles(given, settings)
    yield labelled
    # To pass over a column of units, causes or sexes would change what the figures are.
    if labelled is not given and not any(c.role in ("unit", "cause", "sex") for c in labelled.columns):
        yield given


def _with_years(frame: Frame, trial: Trial) -> Frame:
    """Rows that give both ends of their time stay so, or are refused: another reading would take one end."""
    try:
        spanned = with_periods_of_years(frame) or with_spans_as_years(frame, trial.settings, trial.notes)
    except InputError:
        trial.is_final = True
        raise
    trial.is_final = spanned is not None
    return spanned or frame


def read_frame(given: Frame, kind: str, trial: Trial, is_of_sheet: bool = False) -> None:
    """By its headings, or else by its runs of ages. A sheet's are looked for in all its rows instead."""
    settings = trial.settings
    given, publisher = as_published(given, settings, trial.notes)
    frame = without_repeated_names(renamed_columns(given, settings, trial.notes))
    trial.formats.append(kind if kind == "pc-axis" else publisher or kind)
    if not publisher and (survey := prevalence_table(frame, trial.notes, trial.seen)):
        trial.test(survey)
    elif may_be_records(frame, settings):
        trial.was_tested = trial.is_final = True
        _read_as(given, lambda notes: [counted_records(frame, settings, notes)], trial)
    else:
        frame = _with_years(frame, trial)
        # Another reading would not know what a publisher takes for granted.
        trial.is_final |= bool(publisher)
        headed = (
            partial(_read_as, given, partial(censuses_apart, own)) for own in _with_labels(frame, settings)
        )
        by_runs = [partial(read_frame_by_runs, frame)] * (trial.is_final or not is_of_sheet)
        first_sound(trial, chain(headed, by_runs), seeks_more=True)


def _as_list(sheet: Sheet, settings: FileSettings) -> Frame | None:
    """A list of people may hold only dates and words, and no figures to find it by."""
    at = next((at for at, row in enumerate(sheet.rows) if len(filled(row)) > 1), 0)
    is_placed = settings.header_row or settings.last_row or "column 1" in settings.columns
    if is_placed or not any(map(any, sheet.rows[at + 1 :])) or any(map(is_figure, sheet.rows[at])):
        return None
    with suppress(InputError):
        frame = sheet_frame(sheet, Outline([], sheet.rows[at : at + 1], [at], at + 1), sheet.numbers[-1])
        return (
            frame
            if all(column.name for column in frame.columns) and may_be_records(frame, settings)
            else None
        )
    return None


def _read_by_headings(sheet: Sheet, kind: str, trial: Trial) -> None:
    try:
        frame = sheet_frame(sheet, find_outline(sheet, trial.settings), trial.settings.last_row)
    except InputError:
        if not (listed := _as_list(sheet, trial.settings)):
            raise
        frame = listed
    if not any(column.name for column in frame.columns) or frame.footers:
        frame = _as_list(sheet, trial.settings) or frame
    trial.notes += unread_rows(sheet, frame)
    read_frame(frame, kind, trial, is_of_sheet=True)


def read_sheet(sheet: Sheet, kind: str, trial: Trial) -> None:
    sheet = with_names_unwrapped(ultimate_rates(unfolded(sheet), trial.notes))
    ways = _read_by_headings, read_sheet_by_runs
    trial.was_tested = False
    try:
        first_sound(
            trial,
            (partial(read, replace(sheet, rows=list(sheet.rows)), kind) for read in ways),
            seeks_more=True,
        )
    except InputError as error:
        if isinstance(error, NotCounts) or trial.was_tested or trial.has_ages:
            raise
        raise NoFigures(str(error)) from None


def _preface(sheet: Sheet) -> tuple[str, ...]:
    """The first lines of a sheet of notes say what its workbook holds."""
    figures = sum(is_figure(cell) for row in sheet.rows[:100] for cell in row[:50])
    lines = [", ".join(filter(None, row)) for row in sheet.rows[:100] if any(row)]
    return tuple(lines[:_LINES_OF_A_PREFACE]) if figures < _FIGURES_OF_A_TABLE else ()


def read_parts(parts: Iterable[Candidate], trial: Trial) -> None:
    """The sheets of a workbook, or the tables of another file that has several."""
    each_sound(trial, parts)
    trial.parts = told_apart(trial.parts, trial.notes)


def read_sheets(sheets: list[Sheet], trial: Trial) -> None:
    preface = _preface(sheets[0]) if sheets else ()
    read_parts([partial(read_sheet, replace(sheet, preface=preface), "workbook") for sheet in sheets], trial)
