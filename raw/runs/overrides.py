"""Applies the settings that place and name a table to a sheet, before its patches are found again."""

from dataclasses import replace

import numpy as np

from lifetab.raw.files.sheets import Sheet
from lifetab.raw.reading import NoTable, Note
from lifetab.raw.runs.grid import Grid
from lifetab.raw.runs.header import heading
from lifetab.raw.runs.patch import Patch
from lifetab.raw.settings import FileSettings
from lifetab.raw.words.headers import IGNORE
from lifetab.raw.words.labels import plain


def cropped(sheet: Sheet, settings: FileSettings) -> Sheet:
    """Above the header only titles stay."""
    top, last = max(settings.header_row, default=0), settings.last_row or max(sheet.numbers, default=0)
    rows = [
        row if number > top or number in settings.header_row or sum(map(bool, row)) < 2 else []
        for number, row in zip(sheet.numbers, sheet.rows, strict=True)
        if number <= last
    ]
    return replace(sheet, rows=rows, numbers=sheet.numbers[: len(rows)])


def _answers_to(name: str, grid: Grid, header: list[int], column: int) -> bool:
    return plain(name) in (f"column {column + 1}", plain(heading(grid, header, column)))


def renamed(grid: Grid, patches: list[Patch], settings: FileSettings, notes: list[Note]) -> Sheet:
    """A whole column takes its new heading, as does any one cell of a header."""
    texts, headers = grid.texts.copy(), {tuple(patch.header) for patch in patches if patch.header}
    for old, new in settings.columns.items():
        is_found = False
        for header, column in ((list(header), at) for header in headers for at in grid.columns.tolist()):
            cells = [row for row in header if plain(grid.texts[row, column]) == plain(old)]
            if _answers_to(old, grid, header, column):
                texts[header[-1], column], is_found = new, True
                if plain(new) == IGNORE:
                    texts[header[-1] :, column] = ""
            elif cells:
                texts[cells, column], is_found = new, True
        if not is_found:
            notes.append(
                Note("warning", "setting_unused", f"{grid.sheet.name} has no column {old!r} to rename.")
            )
    return replace(grid.sheet, rows=texts.tolist())


def with_rows_kept(grid: Grid, patch: Patch, settings: FileSettings) -> Patch:
    """Only the rows that `keep` asks for."""
    for name, labels in settings.keep.items():
        for level in (own for own in patch.left if plain(name) in (own.place, plain(own.name))):
            if not (kept := np.isin(list(map(plain, level.labels)), list(map(plain, labels)))).any():
                raise NoTable(f"{grid.sheet.name}: no row has the {name} that `keep` asks for.")
            patch = patch.only(kept)
            break
    return patch
