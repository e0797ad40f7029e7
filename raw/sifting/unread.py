"""Names the rows and columns of figures that no patch gave, and warns of those that look wanted."""

from collections.abc import Iterator

import numpy as np

from lifetab.raw.contents.profiles import is_like_one_of
from lifetab.raw.reading import Note, Understood
from lifetab.raw.runs.age_lines import starts_of
from lifetab.raw.runs.grid import Grid, distinct_texts
from lifetab.raw.runs.header import heading, names_figures
from lifetab.raw.runs.patch import Patch
from lifetab.raw.sifting.account import listed
from lifetab.raw.sifting.statistics import FEW_AGES
from lifetab.raw.words.labels import is_total, sex_of
from lifetab.transforms.arrays import Ints, Mask

_NEAR = 4


def _is_wanted(grid: Grid, header: list[int], column: int, is_used: Mask) -> bool:
    """It lacks only a heading, or only sound figures."""
    read = is_used.any(axis=1)
    if not grid.is_number[read, column].any():
        return names_figures(grid, header, column) or is_total(heading(grid, header[-1:], column))
    sizes = np.nansum(grid.values[read], axis=0)
    return not heading(grid, header[-1:], column) and is_like_one_of(
        sizes[column], sizes[is_used.any(axis=0)]
    )


def _unread_columns(grid: Grid, patch: Patch, is_used: Mask, seen: list[Understood]) -> Iterator[Note]:
    read, labels = is_used.any(axis=1), {place for own in seen for place in own.meanings}
    has_figures = grid.is_number[read].any(axis=0) | (grid.is_spoilt[read].mean(axis=0) > 0.9)
    columns = np.flatnonzero(has_figures & ~is_used.any(axis=0)).tolist()
    if columns := [at for at in columns if f"column {at + 1}" not in labels]:
        names = listed(heading(grid, patch.header, at) or f"column {at + 1}" for at in columns)
        is_lost = patch.is_down and any(
            _is_wanted(grid, patch.header, at, is_used) for at in columns[:100] if at
        )
        message = f"{grid.sheet.name}: these columns are not used: {names}."
        yield Note("warning" if is_lost else "info", "columns_unused", message)


def _unread_sexes(grid: Grid, is_read: Mask, seen: list[Understood]) -> Iterator[Note]:
    """Without them, one sex would pass for both."""
    if any("sex" in own.constants or "sex" in " ".join(own.meanings.values()) for own in seen):
        return
    for at in np.flatnonzero(grid.is_word[is_read].all(axis=0) & is_read.any()).tolist():
        words = distinct_texts(grid.texts[is_read, at])
        if all(len(text) > 1 and sex_of(text) in ("female", "male") for text in words):
            message = (
                f"column {at + 1} names a sex, and is not used. Give --sex, or name it under `[columns]`."
            )
            yield Note("warning", "columns_unused", f"{grid.sheet.name}: {message}")


def _go_on_from(grid: Grid, patch: Patch, rows: Ints, outside: Ints, is_read: Mask) -> bool:
    """Whether they give the rest of its ages or series, or those `outside` any patch its ages again."""
    if not patch.is_down:
        under = outside[(outside > patch.rows[-1]) & (outside <= patch.rows[-1] + _NEAR)]
        are_full = grid.is_number[under][:, patch.columns].mean(axis=1) > 0.9
        return bool(len(patch.columns) > FEW_AGES and are_full.sum() > 1)
    starts = starts_of(grid.texts[:, patch.age_line])
    older = starts[rows][starts[rows] > starts[is_read].max(initial=0)]
    again = sum(map(set(patch.ages).__contains__, grid.texts[outside, patch.age_line]))
    return max(again, len(set(older.tolist()))) > FEW_AGES


def _has_twin_unread(grid: Grid, patches: list[Patch], is_read: Mask) -> bool:
    """Whether a patch that gave nothing has whole figures of the size of one that did, in its columns."""
    sizes: dict[bool, list[tuple[bytes, float]]] = {True: [], False: []}
    for patch in patches:
        values = np.nan_to_num(grid.values[patch.rows][:, patch.columns])
        if not (values % 1).any():
            sizes[bool(is_read[patch.rows].any())].append((patch.columns.tobytes(), values.mean()))
    return any(
        is_like_one_of(size, [other for place, other in sizes[True] if place == columns])
        for columns, size in sizes[False]
    )


def _unread_rows(grid: Grid, patches: list[Patch], is_read: Mask) -> Iterator[Note]:
    rows = np.flatnonzero((grid.is_number & ~grid.is_year)[:, 1:].any(axis=1) & ~is_read)
    if len(rows := np.setdiff1d(rows, [row for patch in patches for row in patch.header])):
        names = listed(
            f"{grid.sheet.numbers[row]} ({next(filter(None, grid.texts[row]))[:30]})" for row in rows
        )
        outside = np.setdiff1d(rows, np.concatenate([patch.rows for patch in patches]))
        is_lost = any(_go_on_from(grid, patch, rows, outside, is_read) for patch in patches)
        is_lost = is_lost or _has_twin_unread(grid, patches, is_read)
        message = f"{grid.sheet.name}: these rows have numbers, and are not read: {names}."
        yield Note("warning" if is_lost else "info", "rows_unused", message)


def unread_figures(grid: Grid, patches: list[Patch], is_used: Mask, seen: list[Understood]) -> Iterator[Note]:
    """`is_used` marks the cells that were read."""
    yield from _unread_columns(grid, patches[0], is_used, seen)
    yield from _unread_sexes(grid, is_read := np.asarray(is_used.any(axis=1)), seen)
    yield from _unread_rows(grid, patches, is_read)
