"""The patches of a sheet whose ages run down: in each panel, one under each header."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lifetab.raw.runs.age_lines import NO_AGE, AgeLine, starts_of
from lifetab.raw.runs.grid import Grid, distinct_texts
from lifetab.raw.runs.header import corner_labels, header_among, titles_among, top_levels
from lifetab.raw.runs.panels import Panel, panels_of
from lifetab.raw.runs.patch import Patch, ages_or_labels, with_outer_titles
from lifetab.raw.runs.side import left_levels, sections, without_remarks
from lifetab.raw.runs.summaries import are_of_infancy, are_summaries
from lifetab.raw.words.age_runs import whole_run
from lifetab.raw.words.ages import band_of
from lifetab.raw.words.headers import Facts, column_name
from lifetab.raw.words.labels import sex_of
from lifetab.transforms.arrays import Ints, Mask

_MANY_REPEATS, _NEAR, _FIRST_ROWS = 20, 3, 8
# Some offices fill an empty row with count1, count2 … for the sake of screen readers.
_FILLER = re.compile(r"[A-Za-z]+\d\d?")


class _Top(NamedTuple):
    """`above` are the rows between the ages before and the first of this table's."""

    above: range
    header: list[int]


def _columns_of_figures(grid: Grid, rows: Ints, columns: Ints) -> Ints:
    """Those with numbers in these rows, but for one year that labels them all."""
    values, has_numbers = grid.values[rows][:, columns], grid.is_number[rows][:, columns].any(axis=0)
    is_label = (values == values[0]).all(axis=0) & grid.is_year[rows[0], columns] & (len(rows) > 1)
    return np.asarray(columns[has_numbers & ~is_label])


def _are_counts(panel: Panel, header: list[int], before: _Top) -> bool:
    """A section's total may have the size of years, but neither steps as they do nor repeats those before."""
    grid, row = panel.grid, header[-1]
    years = panel.others[grid.is_year[row, panel.others]]
    is_named = column_name(grid.texts[row, panel.line.at]) == "age"
    is_new = not set(grid.words(row, years)) <= set(grid.words(before.header))
    return (
        len(header) == 1
        and len(years) > 2
        and is_new
        and not is_named
        and not grid.runs_through_years(row, years)
    )


def _tops(panel: Panel) -> list[_Top]:
    """A header starts another table, unless it is the same again: alone, as the ages go on, or many times."""
    grid, rows, tops = panel.grid, np.flatnonzero(panel.ages != ""), list[_Top]()
    for at in np.flatnonzero(np.diff(rows, prepend=-2) > 1).tolist():
        above = range(rows[at - 1] + 1 if at else 0, rows[at])
        figures = _columns_of_figures(grid, rows[at : at + _FIRST_ROWS], panel.others)
        named = [row for row in above[-_NEAR:] if column_name(grid.texts[row, panel.line.at]) == "age"]
        header = header_among(
            grid, above, figures, [row for row in named if grid.is_number[row, figures].any()]
        )
        is_again = tops and grid.words(header[-1:]) == grid.words(tops[-1].header[-1:])
        is_new_page = is_again and set(grid.words(list(above))) <= set(grid.words(tops[-1].header))
        goes_on = is_new_page or (is_again and 0 < panel.starts[rows[at - 1]] < panel.starts[rows[at]])
        is_filler = len(words := grid.words(header, figures)) > _NEAR and all(map(_FILLER.fullmatch, words))
        if not tops or (
            header and not goes_on and not is_filler and not _are_counts(panel, header, tops[-1])
        ):
            tops.append(_Top(above, header))
    are_alike = len({tuple(grid.words(top.header)) for top in tops}) == 1
    return tops[:1] if are_alike and len(tops) > _MANY_REPEATS else tops


def _body(panel: Panel, first: int, last: int, columns: Ints) -> Ints:
    """The rows with figures from `first` to the `last` age, and the few that follow it directly."""
    grid, rows = panel.grid, np.arange(first, min(last + 1 + _NEAR, len(panel.ages)))
    has_age = panel.ages[rows] != ""
    is_stray = grid.is_number[rows][:, columns].any(axis=1) & ~has_age
    for at in np.flatnonzero(is_stray).tolist():
        is_year_alone = grid.is_filled[rows[at]].sum() == 1 and grid.is_year[rows[at]].any()
        is_stray[at] = not (is_year_alone or (len(columns) > _NEAR and grid.is_heading(rows[at], columns)))
    return np.asarray(rows[(has_age | is_stray) & np.logical_and.accumulate((rows <= last) | is_stray)])


def _opening_rows(panel: Panel, rows: Ints, columns: Ints) -> Mask:
    """A row such as `Males 4,100` before the youngest age is both a section's heading and its total."""
    starts, texts = panel.starts[rows], panel.grid.texts[rows, panel.line.at]
    is_youngest = starts == starts[starts >= 0].min()
    is_opening: Mask = np.append(is_youngest[1:] & (starts[:-1] < 0), False) & (texts != "")
    names, first = distinct_texts(texts[is_opening]), int(is_youngest.argmax())
    if all(map(band_of, names)) or not is_opening[first - 1]:
        return np.zeros(len(rows), dtype=bool)
    values = panel.grid.values[rows][:, columns]
    ages = panel.ages[rows]
    is_part = np.isin(ages, run) if (run := whole_run(ages)) else starts >= 0
    sums = np.nansum(values[is_part & (np.cumsum(ages == ages[first]) == 1)], axis=0)
    # Sections may stand within others, each under its own total.
    is_outer = np.append(is_opening[1:] & (values[:-1] > values[1:]).all(axis=1), False) & (starts == NO_AGE)
    is_opening |= is_outer & (texts != "") & (first > 1 and is_outer[first - 2] and is_outer.sum() > 1)
    return is_opening & bool(len(names) > 1 or np.isclose(values[first - 1], sums, rtol=0.05).any())


def _bare_rows(grid: Grid, header: list[int], first: int, rows: Ints) -> Ints:
    """Those among the body that have no figures, and are not the header again."""
    headers = [grid.words(row) for row in header]
    bare = np.setdiff1d(np.arange(first, rows[-1]), rows).tolist()
    return np.array([row for row in bare if grid.words(row) not in [[], *headers]], dtype=np.int64)


def _between_series(panel: Panel, bare: Ints, rows: Ints) -> Ints:
    """Between two ages of one series stand only notes and subheadings."""
    before, after = (panel.starts[rows[np.searchsorted(rows, bare) - back]] for back in (1, 0))
    return np.asarray(bare[(bare < rows[0]) | (before < 0) | (before >= after)])


def _said(line: AgeLine, text: str) -> Facts:
    """A sex may stand under its age, in the same column."""
    return line.said.get(text) or ({"sex": text} if sex_of(text) else {})


def _patch(panel: Panel, top: _Top, end: int) -> Patch | None:
    grid, (above, header) = panel.grid, top
    first = header[-1] + 1 if header else max(above.stop - 1, above.start)
    aged = first + np.flatnonzero(panel.starts[first:end] >= 0)
    if len(set(panel.ages[aged])) < 2:
        return None
    labels, columns = panel.columns(header, aged)
    if not len(columns):
        return None
    rows = _body(panel, first, np.flatnonzero(panel.ages[:end] != "")[-1], columns)
    summaries = rows[are_summaries(panel.ages[rows]) | are_of_infancy(grid.texts[rows, panel.line.at])]
    rows = np.setdiff1d(rows, summaries)
    is_opening = _opening_rows(panel, rows, columns)
    bare = np.setdiff1d(_bare_rows(grid, header, first, rows), summaries)
    texts = grid.texts[rows, panel.line.at]
    titles = titles_among(grid, range(above.start, first), header, panel.span)
    titles += corner_labels(grid, header, rows, panel.span[panel.span < columns[0]])
    titles += [[text] for text in texts[is_opening] if is_opening.sum() == 1]
    texts = np.where(is_opening, "", texts)
    ages, headings = (
        ages_or_labels(panel.ages[rows], texts),
        np.union1d(_between_series(panel, bare, rows), rows[is_opening]),
    )
    starts = panel.starts[rows]
    labels = without_remarks(grid, rows, labels, columns[0], starts <= starts[starts >= 0][0])
    left = left_levels(grid, header, rows, labels, ages, bare)
    left += sections(grid, rows, headings, panel.span, labels, titles)
    said = [_said(panel.line, text) if age else {} for text, age in zip(texts, panel.ages[rows], strict=True)]
    upper = top_levels(grid, header, columns, None, panel.span[0])
    return Patch(titles, header, rows, columns, left, upper, True, panel.line.at, ages, said)


def _patches(panel: Panel) -> Iterator[Patch]:
    tops = _tops(panel)
    ends = [*(top.above.start for top in tops[1:]), len(panel.ages)]
    return filter(None, (_patch(panel, top, end) for top, end in zip(tops, ends, strict=False)))


def _continues(first: Patch, later: Patch) -> bool:
    """Whether it has the same headings, and older ages. Broad groups may close either."""
    if first.header != later.header or len(first.columns) != len(later.columns):
        return False
    headings = [[list(level.labels) for level in own.top] for own in (first, later)]
    before, after = (own.ages[starts_of(own.ages) >= 0] for own in (first, later))
    is_older = starts_of(after)[0] > max(starts_of(before)[0], np.median(starts_of(before)))
    return bool(headings[0] == headings[1] and is_older and not set(before) & set(after))


def _joined(first: Patch, later: Patch) -> Patch:
    """The later rows take the labels of those beside them."""
    order = np.argsort(first.rows, kind="stable")
    beside = order[np.maximum(np.searchsorted(first.rows[order], later.rows, side="right") - 1, 0)]
    shift = later.columns[0] - first.columns[0]
    return replace(
        first,
        rows=np.concatenate([first.rows, later.rows]),
        left=[level.only(np.concatenate([np.arange(len(first.rows)), beside])) for level in first.left],
        ages=np.concatenate([first.ages, later.ages]),
        said=first.said + later.said,
        shifts=np.concatenate([np.broadcast_to(first.shifts, len(first.rows)), [shift] * len(later.rows)]),
    )


def patches_down(grid: Grid, lines: list[AgeLine]) -> list[Patch]:
    patches: list[Patch] = []
    for panel in panels_of(grid, lines):
        for patch in with_outer_titles(list(_patches(panel))):
            if (at := next((at for at, own in enumerate(patches) if _continues(own, patch)), None)) is None:
                patches.append(patch)
            else:
                patches[at] = _joined(patches[at], patch)
    return patches
