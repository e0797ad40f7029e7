"""The reading by runs of ages. Each patch of a sheet becomes long tables, which are tested as any others."""

from dataclasses import replace
from functools import partial

import numpy as np

from lifetab.raw.blocks.merging import merged_blocks
from lifetab.raw.blocks.naming import told_apart
from lifetab.raw.columns import encoded
from lifetab.raw.faulty_parts import each_sound
from lifetab.raw.files.sheets import ALIGNED, Sheet
from lifetab.raw.limits import SEARCHED_CELLS
from lifetab.raw.reading import NoFigures, NoTable
from lifetab.raw.runs.across import patches_across
from lifetab.raw.runs.age_lines import age_lines, starts_of
from lifetab.raw.runs.down import patches_down
from lifetab.raw.runs.grid import Grid, as_texts, distinct_texts
from lifetab.raw.runs.levels import SECTIONS
from lifetab.raw.runs.overrides import cropped, renamed, with_rows_kept
from lifetab.raw.runs.patch import Patch
from lifetab.raw.shapes.body import check_width
from lifetab.raw.shapes.coverage import as_its_titles_limit_it
from lifetab.raw.shapes.frame import Frame
from lifetab.raw.shapes.long_form import constants_of
from lifetab.raw.sifting.account import Account, headings_of
from lifetab.raw.sifting.choice import choose, only_chosen
from lifetab.raw.sifting.counts import undated_counts
from lifetab.raw.sifting.series import Found, series_of
from lifetab.raw.sifting.strays import without_strays
from lifetab.raw.sifting.subject import measures_mentioned, measures_wanted
from lifetab.raw.sifting.tables import labels_of, long_tables
from lifetab.raw.sifting.unread import unread_figures
from lifetab.raw.text_table import Ground, TextTable, are_own_headings
from lifetab.raw.trial import Trial
from lifetab.raw.words.dates import is_year
from lifetab.raw.words.headers import facts
from lifetab.raw.words.titles import give_a_year, implied_facts, labelled_notes, timings
from lifetab.transforms.arrays import Mask

_WORDS_OF_A_HEADING, _MOST_RANKS = 3, 4


def patches_of(grid: Grid) -> list[Patch]:
    lines, is_down = age_lines(grid)
    return (patches_down if is_down else patches_across)(grid, lines) if lines else []


def _check_widths(sheet: Sheet, patch: Patch) -> None:
    """A stray delimiter shifts the figures after it, and a download may break off. Some trim every row."""
    if sheet.delimiter in ("", ALIGNED) or not patch.header:
        return
    most, least = max(len(sheet.rows[row]) for row in patch.header), patch.columns[-1] + 1
    rows = patch.rows[starts_of(patch.ages) >= 0] if patch.is_down else patch.rows
    is_trimmed = 10 * sum(len(sheet.rows[row]) < least for row in rows) > len(rows) + 10
    for row in rows.tolist():
        check_width(sheet, sheet.numbers[row], sheet.rows[row], 0 if is_trimmed else least, most)


def _check_is_table(name: str, found: Found) -> None:
    """A log or a report may print figures by age among other text."""
    if sum(names.place == SECTIONS and names.size > 1 for names in found.names) > _MOST_RANKS:
        raise NoTable(f"{name} has too much text among its figures to be a table. Save the table alone.")


def _lines_for_all(patch: Patch, frame: Frame, corner: list[str]) -> list[str]:
    """The titles, and the labels and notes that hold for every figure as a title does."""
    levels = [*patch.top, *(level for level in patch.left if not level.name)]
    shared = [level.labels[0] for level in levels if len(set(level.labels)) == 1]
    titles = [text for text in corner if len(text.split()) > _WORDS_OF_A_HEADING]
    titles += [text for text in corner if (facts(text) or {}).keys() & {"measure", "symbol"}]
    titles += [text for text in corner if (facts(text) or {}).get("unit", "").isdigit()]
    return distinct_texts([*frame.title_lines, *shared, *titles, frame.sheet, *labelled_notes(frame.footers)])


def _labels_the_table(corner: str) -> bool:
    """A year or a sex may stand over the labels of the rows, in place of their name."""
    said = facts(corner) or {}
    return is_year(corner) or (len(corner) > 1 and "sex" in said and said.keys() <= {"sex", "year", "total"})


def _names_of(patch: Patch, frame: Frame, kept: Found) -> tuple[str, ...]:
    """What may tell it from other tables of the same series, the likeliest last."""
    shared = [names.words[0] for names in kept.names if names.size == 1]
    return *frame.title_lines, *(cells[-1] for cells in patch.titles if cells[1:]), *filter(None, shared)


def _read_patch(grid: Grid, patch: Patch, about: Frame, is_used: Mask, trial: Trial) -> None:
    settings, patch = trial.settings, with_rows_kept(grid, patch, trial.settings)
    trial.seen.append(seen := headings_of(grid, patch))
    _check_widths(grid.sheet, patch)
    corner = grid.words(patch.header, slice(patch.columns[0]))
    frame = replace(about, titles=[*patch.titles, *([text] for text in corner if _labels_the_table(text))])
    lines = _lines_for_all(patch, frame, corner)
    found = series_of(grid, patch, settings, is_dated=bool(settings.year) or give_a_year(lines, frame.sheet))
    wanted = measures_wanted(grid, patch, lines, settings)
    chosen, lost = choose(frame.name, found, wanted, partial(measures_mentioned, grid, lines))
    implied = implied_facts(lines)
    kept = without_strays(only_chosen(found, chosen, implied.get("unit", ""), settings), patch.is_down)
    _check_is_table(frame.name, kept)
    labels, roles = labels_of(kept, settings)
    seen.constants |= constants_of(frame, implied, set(labels.columns), settings, trial.notes)
    account = Account(grid, patch, kept, chosen, lost, undated_counts(found, kept), roles)
    account.explain(seen)
    trial.notes += account.notes()
    grounds: dict[str, Ground] = {role: "labels" for names, role in roles.items() if not names.role}
    grounds |= {own.measure: own.ground or ("option" if settings.measure else "title") for own in chosen}
    bare = TextTable(
        frame.name, {}, patch.rows, frame.delimiter, frame.decimal, frame.customs, grounds=grounds
    )
    bare = replace(
        bare, timings=timings(lines + corner), is_own_layout=are_own_headings(seen.headings.values())
    )
    for table in long_tables(grid, kept, labels, seen.constants, bare):
        table = as_its_titles_limit_it(table, lines, settings, trial.notes)
        trial.test(table, frame.sheet, _names_of(patch, frame, kept), is_by_runs=True)
    is_used.ravel()[kept.cells[kept.cells >= 0]] = True


def _frame_for(sheet: Sheet, patches: list[Patch]) -> Frame:
    after = sheet.rows[max(patch.rows.max() for patch in patches) + 1 :]
    footers = [", ".join(filter(None, row)) for row in after if any(row)]
    return Frame(sheet.name, [], patches[0].rows, sheet.delimiter, footers=footers, sheet=sheet.title)


def _read(sheet: Sheet, about: Frame | None, trial: Trial) -> None:
    """`about` is the frame that the sheet was made from. It has its columns' new names, and its customs."""
    no_ages = NoFigures(f"{sheet.name} holds no figures by age.")
    if not 0 < len(sheet.rows) * max(map(len, sheet.rows), default=0) <= SEARCHED_CELLS:
        raise no_ages
    patches = patches_of(grid := Grid(sheet))
    if patches and trial.settings.columns and not about:
        patches = patches_of(grid := Grid(renamed(grid, patches, trial.settings, trial.notes)))
    if not patches:
        raise no_ages
    trial.has_ages, is_used = True, np.zeros(grid.texts.shape, dtype=bool)
    about = about or _frame_for(sheet, patches)
    each_sound(trial, [partial(_read_patch, grid, patch, about, is_used) for patch in patches])
    if not trial.parts:
        raise trial.left_out[0]
    trial.parts = told_apart(trial.parts, trial.notes)
    merged_blocks(trial.parts, [])
    trial.notes += unread_figures(grid, patches, is_used, trial.seen)


def read_sheet_by_runs(sheet: Sheet, kind: str, trial: Trial) -> None:
    trial.formats.append(kind)
    _read(cropped(sheet, trial.settings), None, trial)


def read_frame_by_runs(frame: Frame, trial: Trial) -> None:
    """For the formats that have columns and no sheet."""
    rows: list[list[str]] = []
    if len(frame.rows) * len(frame.columns) <= SEARCHED_CELLS:
        header = map(list, zip(*(column.headers for column in frame.columns), strict=True))
        columns = [as_texts(texts)[codes] for codes, texts in map(encoded, (c.cells for c in frame.columns))]
        rows = [*([line] for line in frame.title_lines), [], *header, *np.transpose(columns).tolist()]
    numbers = (frame.header_rows[-1:] or [0]) * (len(rows) - len(frame.rows)) + frame.rows.tolist()
    _read(Sheet(frame.name, rows, numbers, frame.delimiter, frame.sheet), frame, trial)
