"""The candidate readings of a workbook, a sheet and a table, each in the order in which they are tried."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from lifetab.raw.blocks.merging import merged_blocks
from lifetab.raw.contents.figure_columns import (
    has_unknown_headings,
    with_deaths_and_people,
    without_idle_words,
)
from lifetab.raw.contents.headings_across import with_ages_across, with_odd_ages_across, with_sexes_across
from lifetab.raw.contents.label_columns import with_label_roles
from lifetab.raw.contents.sections import with_sections
from lifetab.raw.files.sheets import Sheet, unfolded
from lifetab.raw.formats.prevalence import prevalence_table
from lifetab.raw.formats.publishers import as_published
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
from lifetab.raw.trial import Trial

_MOST_ROWS_SEARCHED = 200_000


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
    labelled = with_sexes_across(with_label_roles(with_sections(with_ages_across(given)), settings))
    # To pass over a column of units or causes would change what the figures are.
    as_headed = labelled if any(column.role in ("unit", "cause") for column in labelled.columns) else given
    tried: list[Frame] = []
    guessed = (with_odd_ages_across(labelled), without_idle_words(labelled))
    for frame in (with_deaths_and_people(labelled), labelled, as_headed, *guessed):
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


def _of_area(frame: Frame, name: str) -> Frame:
    return replace(frame, stated={"area": name}) if name else frame


def _may_be_areas(names: list[str]) -> bool:
    """Two or three could as well be the sexes, and numbered ones are tables of any kind."""
    is_numbered = re.compile(r"(?i)\W*(tab|sheet|cuadro|hoja|blatt|feuil|fig)\w*\W*\d|\W*\d*\W*$").match
    return (
        len(set(names)) == len(names) > 3
        and 2 * sum(not is_numbered(name) for name in names) > len(names)
        and all(names)
    )


def _read_region(frames: Iterable[Frame], has_ages: bool, kind: str, trial: Trial) -> None:
    try:
        trial.first_sound(partial(read_frame, frame, kind) for frame in frames)
    except NoTable as error:
        # Figures by age that cannot be read may be the rest of the block before them.
        if has_ages:
            raise InputError(str(error)) from None
        raise


def _read_in_blocks(sheet: Sheet, kind: str, trial: Trial, are_areas: bool = False) -> None:
    regions = Regions(sheet)
    names = regions.names() if are_areas else [""] * len(regions.found)
    if are_areas and not _may_be_areas(names):
        raise NoFigures(f"{sheet.name} has no blocks with names of their own.")
    for region, name in zip(regions.found, names, strict=True):
        with trial.part():
            frames = (_of_area(frame, name) for frame in regions.frames(region))
            _read_region(frames, regions.has_ages(region), kind, trial)
    if not trial.parts and not trial.of_one_age:
        raise trial.left_out[0] if trial.left_out else NoFigures(f"{sheet.name} holds no table of figures.")
    merged_blocks(trial.parts, [])
    trial.notes += unread_rows(sheet, [next(regions.frames(region)) for region in regions.found])
    if are_areas:
        message = f"{sheet.name}: the title of each block, such as {names[-1][:40]!r}, is taken for its area."
        trial.notes.append(Note("warning", "role_from_contents", message))


def _read_as_list(sheet: Sheet, kind: str, trial: Trial) -> None:
    """A list of people may hold only dates and words, and no figures to find it by."""
    at = next((at for at, row in enumerate(sheet.rows) if len(filled(row)) > 1), 0)
    outline = Outline([], sheet.rows[at : at + 1], [at], at + 1)
    frame = sheet_frame(sheet, outline, sheet.numbers[-1]) if any(map(any, sheet.rows[at + 1 :])) else None
    if frame is None or not may_be_records(frame, trial.settings):
        raise NoFigures(f"{sheet.name} holds no table of figures.")
    read_frame(frame, kind, trial)


_LAYOUTS: tuple[Callable[[Sheet, str, Trial], None], ...] = (
    _read_whole,
    _read_in_blocks,
    partial(_read_in_blocks, are_areas=True),
    _read_as_list,
)


def read_sheet(sheet: Sheet, kind: str, trial: Trial) -> None:
    sheet, settings = unfolded(sheet), trial.settings
    is_placed = settings.header_row or settings.last_row or "column 1" in settings.columns
    readings = _LAYOUTS[:1] if is_placed or len(sheet.rows) > _MOST_ROWS_SEARCHED else _LAYOUTS
    candidates = (partial(read, replace(sheet, rows=list(sheet.rows)), kind) for read in readings)
    trial.was_tested = False
    try:
        trial.first_sound(candidates, seeks_more=True)
    except InputError as error:
        if isinstance(error, NotCounts) or trial.was_tested or holds_ages(sheet):
            raise
        raise NoFigures(str(error)) from None


def read_sheets(sheets: list[Sheet], trial: Trial) -> None:
    """Sheets that give other figures for the same series may each be for the area that they are named for."""

    def read_all(trial: Trial) -> None:
        for sheet in sheets:
            with trial.part():
                read_sheet(sheet, "workbook", trial)

    def as_they_are(trial: Trial) -> None:
        read_all(trial)
        merged_blocks(trial.parts, [])

    def as_areas(trial: Trial) -> None:
        trial.settings = trial.settings.model_copy(update={"sheets_are": "area"})
        as_they_are(trial)
        message = (
            f"{sheets[-1].name}: the name of each sheet is taken for its area; `sheets_are` can say "
            "otherwise."
        )
        trial.notes.append(Note("warning", "role_from_contents", message))

    are_named = not trial.settings.sheets_are and _may_be_areas([sheet.title for sheet in sheets])
    trial.first_sound([as_they_are, as_areas] if are_named else [read_all])
