"""The labels of a patch's rows: in columns of their own, or as the headings of sections."""

import numpy as np

from lifetab.raw.runs.age_lines import start_of
from lifetab.raw.runs.grid import FOOTNOTES, Grid, Texts
from lifetab.raw.runs.header import heading
from lifetab.raw.runs.levels import Level, section_levels, spread, unnested
from lifetab.raw.shapes.outline import is_remark
from lifetab.raw.words.headers import column_name
from lifetab.transforms.arrays import Ints, Mask

_LONGEST_HEADING, _MOST_CELLS = 120, 3


def _labels(grid: Grid, rows: Ints, column: int, bare: Ints) -> Texts:
    labels: Texts = grid.texts[rows, column]
    marks = [text for text in set(labels) if FOOTNOTES.fullmatch(text)]
    if (is_dash := labels == "-").any() and grid.is_word[rows, column].any():
        # A dash stands where a total has no name, but also for the few whose label is unknown.
        sizes = np.nansum(grid.values[rows, column:], axis=1)
        labels[is_dash & (sizes[is_dash].mean() > sizes[~is_dash].mean())] = "Total"
    if marks and not all(labels):
        labels[np.isin(labels, marks)] = ""
    for row in bare[grid.is_filled[bare, column]][::-1].tolist():
        following = np.searchsorted(rows, row)
        labels[following] = labels[following] or grid.texts[row, column]
    blanks = np.flatnonzero(labels == "").tolist()
    # In a column that is nearly full, a blank means that the label starts further left, as a total's may.
    for at in blanks if 4 * len(blanks) <= len(rows) else ():
        labels[at] = "".join(grid.texts[rows[at], :column][grid.is_word[rows[at], :column]][-1:])
    return labels


def without_remarks(grid: Grid, rows: Ints, columns: list[int], first: int, is_start: Mask) -> list[int]:
    """After the `first` column of figures, one that is mostly blank has labels only where series start."""
    is_filled = grid.is_filled[rows]
    return [
        at
        for at in columns
        if at < first or is_filled[:, at].mean() > 0.5 or is_start[is_filled[:, at]].all()
    ]


def left_levels(
    grid: Grid, header: list[int], rows: Ints, columns: list[int], ages: Texts | None, bare: Ints
) -> list[Level]:
    """A label on one of the `bare` rows, which have no figures, holds for the blank cells under it."""
    levels = [
        Level(f"column {at + 1}", heading(grid, header, at), _labels(grid, rows, at, bare)) for at in columns
    ]
    return [part for level in spread(levels, ages) for part in unnested(level)]


def sections(
    grid: Grid, rows: Ints, headings: Ints, span: Ints, labels: list[int], titles: list[list[str]]
) -> list[Level]:
    """The labels of the rows `headings`, but for those that `left_levels` carries down their own columns."""
    found: dict[int, list[str]] = {}
    for row in headings.tolist():
        following = int(np.searchsorted(rows, row))
        is_label = grid.is_word[row] | (grid.is_year[row] & (grid.is_number[row].sum() == 1))
        is_label[labels] &= grid.is_filled[rows[following], labels] & (rows[following] != row)
        own = span if grid.is_filled[row, span].any() else grid.columns
        texts = grid.words(row, own[is_label[own]])
        texts = [text for text in texts if len(text) < _LONGEST_HEADING and not FOOTNOTES.fullmatch(text)]
        texts = [text for text in texts if own is span or start_of(text) < 0]
        # A row with all its labels and no figures heads nothing.
        if (
            0 < len(texts) <= _MOST_CELLS
            and not is_remark(texts)
            and list(map(column_name, texts)) != ["age"]
        ):
            found.setdefault(following, []).extend(texts)
    return section_levels(
        found,
        [text for cells in titles[-3:] if not is_remark(cells) for text in cells[-_MOST_CELLS:]],
        len(rows),
    )
