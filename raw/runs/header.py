"""The rows above a patch: which are its header and which its titles, and what they call its columns."""

from collections.abc import Sequence

import numpy as np

from lifetab.raw.runs.grid import FOOTNOTES, Grid, Texts, as_texts, carried, numbered
from lifetab.raw.runs.levels import Level, spread
from lifetab.raw.words.figures import is_figure
from lifetab.raw.words.headers import column_name, known_facts, names_within
from lifetab.raw.words.pieces import pieces_of
from lifetab.transforms.arrays import Ints

PARTS_OF_YEARS = ("week", "month", "quarter")
LABEL_ROLES = {"year", "date", *PARTS_OF_YEARS, "sex", "area", "stratum", "cohort", "cause"}
_MOST_ROWS, _WORDS_OF_A_TITLE, _CELLS_OF_A_TITLE, _WEEKS = 9, 7, 4, (52, 53)


def heading(grid: Grid, header: list[int], column: int) -> str:
    return " ".join(grid.words(header, column))


def names_figures(grid: Grid, header: list[int], column: int) -> bool:
    said = known_facts(heading(grid, header[-1:], column) or heading(grid, header, column))
    return bool(said.keys() & {"measure", "symbol", "value", "year", "sex", "age"})


def named_role(grid: Grid, header: list[int], column: int) -> str | None:
    if not (texts := grid.words(header, column)):
        return None
    if role := column_name(" ".join(texts)) or column_name(texts[-1]):
        return role
    return None if names_figures(grid, header, column) else next(iter(names_within(texts[-1])), None)


def _is_title(text: str) -> bool:
    return len(text.split()) > _WORDS_OF_A_TITLE


def _tells_columns_apart(grid: Grid, header: list[int], figures: Ints) -> bool:
    upper = (carried(texts, texts != "") for texts in grid.texts[header[:-1]][:, figures])
    are_headed = grid.is_filled[header][:, figures].any(axis=0).all()
    return bool(are_headed and numbered(*upper, grid.texts[header[-1], figures]).max() + 1 == len(figures))


def header_among(grid: Grid, rows: range, figures: Ints, known: Sequence[int]) -> list[int]:
    """From the last row with several headings upward, until the columns differ and a gap or a title comes."""
    found = [r for r in rows if r in known or (grid.is_heading(r, figures) and grid.is_filled[r, 1:].any())]
    telling = [row for row in found if row in known or len(grid.words(row, figures)) > 1]
    header = (telling or [row for row in found if len(grid.words(row)) > 1])[-1:]
    for row in (row for row in reversed(found) if header and row < header[0]):
        is_title = any(map(_is_title, grid.words(row, slice(figures[0]))))
        is_apart = (is_title or row < header[0] - 1) and all(row < other for other in known)
        if is_apart and ((is_title and row < header[0] - 1) or _tells_columns_apart(grid, header, figures)):
            break
        header.insert(0, row)
    return header[-_MOST_ROWS:]


def _name_of_row(grid: Grid, header: list[int], row: int, columns: Ints) -> str:
    """A heading over the whole row names it. So does a corner cell, unless it heads a column."""
    at, is_counting = header.index(row), grid.counts_up(row, columns)
    upper = grid.words(header[:at][-1:], columns)
    corner = [grid.texts[row, c] for c in range(columns[0]) if is_counting or grid.words(header[at + 1 :], c)]
    roles = set(PARTS_OF_YEARS) if is_counting else LABEL_ROLES
    for text in upper * (len(upper) == 1) + corner[::-1]:
        if roles & {*names_within(text)[:1]}:
            return str(text)
    is_weeks = (
        is_counting and grid.texts[row, columns[0]] == "1" and np.nanmax(grid.values[row, columns]) in _WEEKS
    )
    return "week" if is_weeks else ""


def top_levels(
    grid: Grid, header: list[int], columns: Ints, ages: Texts | None, start: int = 0
) -> list[Level]:
    """A sex or a year may stand over the labels before its figures. `start` is the table's first column."""
    levels, gaps = [], list(zip([start, *columns[:-1] + 1], columns, strict=True))
    for row in header:
        labels = as_texts("" if FOOTNOTES.fullmatch(text) else text for text in grid.texts[row, columns])
        for at, (after, before) in enumerate(gaps if row != header[-1] else []):
            for text in grid.words(row, slice(after, before))[-1:] if after < before else ():
                if pieces_of((text,), may_be_ages=False)[text].keys() & {"sex", "year"}:
                    labels[at] = labels[at] or text
        name, number = _name_of_row(grid, header, row, columns), grid.sheet.numbers[row]
        # A row that counts up under no name only numbers the columns.
        if any(labels) and (name or not grid.counts_up(row, columns)):
            levels.append(Level(f"row {number}" if number else "the header", name, labels))
    carried_over = spread(levels, ages)
    if ages is None and len(levels) > 1 and len(set(levels[-1].labels)) > 2:
        # The last row's blanks stand under headings that reach down from above.
        carried_over[-1] = levels[-1]
    return carried_over


def titles_among(grid: Grid, rows: range, header: list[int], span: Ints) -> list[list[str]]:
    """Rows with many cells belong to another table, unless they start with a sentence.

    Over tables side by side, each has the cell above it.
    """
    lines = [(grid.words(row, span), grid.words(row)) for row in rows if row not in header]
    lines = [
        (own[:1], whole) if len(own) > _CELLS_OF_A_TITLE and _is_title(own[0]) else (own, whole)
        for own, whole in lines
    ]
    return [
        own or whole
        for own, whole in lines
        if whole and (len(whole) <= _CELLS_OF_A_TITLE or len(own) == 1) and sum(map(is_figure, own)) < 3
    ]


def corner_labels(grid: Grid, header: list[int], rows: Ints, columns: Ints) -> list[list[str]]:
    """In the header, over columns that have no cells of their own, a label holds for the whole table."""
    empty = columns[~grid.is_filled[rows][:, columns].any(axis=0)]
    return [[text] for text in grid.words(header, empty) if not column_name(text)]
