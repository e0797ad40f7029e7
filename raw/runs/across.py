"""The patches of a sheet whose ages run across: one under each row of ages."""

from itertools import dropwhile

import numpy as np

from lifetab.raw.runs.age_lines import AgeLine, start_of, starts_of
from lifetab.raw.runs.grid import Grid, Texts, as_texts, carried
from lifetab.raw.runs.header import (
    LABEL_ROLES,
    header_among,
    heading,
    named_role,
    names_figures,
    titles_among,
    top_levels,
)
from lifetab.raw.runs.patch import Patch, ages_or_labels, with_outer_titles
from lifetab.raw.runs.side import left_levels, sections, without_remarks
from lifetab.raw.words.ages import band_of
from lifetab.raw.words.headers import column_name, names_codes, names_within
from lifetab.raw.words.labels import is_total
from lifetab.transforms.arrays import Ints, Mask

_FEW = 4


def _body(grid: Grid, rows: Ints, aged: Ints) -> Ints:
    """The rows with figures under the ages, as far as the header of another table."""
    words, values = grid.is_word[rows][:, aged].sum(axis=1), grid.values[rows][:, aged]
    is_body = grid.is_figure[rows][:, aged].sum(axis=1) > words
    # One row of words between two of figures is spoilt, if it has a label as they have.
    is_spoilt = np.roll(is_body, 1) & np.roll(is_body, -1) & grid.is_filled[rows, : aged[0]].any(axis=1)
    is_spoilt[[0, -1] * bool(len(rows))] = False
    is_spoilt &= 2 * grid.is_spoilt[rows][:, aged].sum(axis=1) > len(aged)
    is_body, words = is_body | is_spoilt, words * ~is_spoilt
    if len(aged) > _FEW:
        # A lone number with no label is a jotting.
        is_body &= grid.is_filled[rows].sum(axis=1) > 1
        # One number for every age is a property of the columns.
        is_body &= ~((values == values[:, :1]).all(axis=1) & (values[:, 0] > 1))
        is_body[[at for at, row in enumerate(rows[:_FEW]) if grid.is_heading(row, aged)]] = False
    has_ended = np.logical_or.accumulate((2 * words > max(len(aged), 2)) & (np.cumsum(is_body) > 0))
    return np.asarray(rows[is_body & ~has_ended])


def _without_labels(grid: Grid, line: AgeLine, aged: Ints, rows: Ints, is_worded: Mask) -> Ints:
    """A number in the heading of a column of labels, as in NUTS2 or `Date (1 July)`, is no age."""

    def heads_labels(at: int) -> bool:
        text, is_among_words = grid.texts[line.at, at], is_worded[at : aged[len(aged) // 2]][:_FEW].any()
        is_label = (
            is_among_words
            or grid.is_year[rows, at].all()
            or names_within(text)[:1] == ["area"]
            or names_codes(text)
        )
        return bool(is_label and not band_of(text) and at < aged[min(_FEW, len(aged) - 2)])

    return np.array(list(dropwhile(heads_labels, aged.tolist())))


def _column_ages(grid: Grid, line: AgeLine, header: list[int], rows: Ints, first: int) -> Texts:
    """An age may span several columns. A total or an open group may stand in other rows of the header."""
    texts = grid.texts[line.at]
    ages, worded = line.ages(texts), [row for row in header if not grid.counts_up(row, grid.columns)]
    if (grid.is_number[rows].any(axis=0) & (texts == "")).sum() >= 0.8 * (ages != "").sum():
        ages = carried(ages, texts != "")
    for at in np.flatnonzero(ages == "").tolist():
        others = grid.words(worded, at)
        choices = [" ".join(others), " ".join(others[-2:]), *(others[::-1] if not texts[at] else [])]
        ages[at] = next(filter(band_of, choices), "")
    is_kept = [
        start_of(age) < 0 or (at == first - 1 and start_of(ages[first]) > 0)
        for at, age in enumerate(ages[:first])
    ]
    ages[:first] = np.where(is_kept, ages[:first], "")
    return ages


def _is_named_a_label(grid: Grid, header: list[int], at: int, is_before: bool) -> bool:
    """After the ages, counts may be headed `natural causes` or `northern region`."""
    role = named_role(grid, header, at)
    is_hint = role in ("area", "stratum", "cause") and not column_name(heading(grid, header, at))
    return role in LABEL_ROLES and (is_before or not is_hint)


def _holds_labels(grid: Grid, header: list[int], rows: Ints, at: int, aged: Ints) -> bool:
    """Numbers before the ages are labels if they are no total, and are years, or repeat or rise."""
    is_before, sums = at < aged[0], np.nansum(grid.values[rows][:, aged], axis=1)
    if np.isclose(grid.values[rows, at], sums, rtol=0.02).mean() > 0.9:
        return False
    values, words = grid.values[rows, at][grid.is_number[rows, at]], grid.is_word[rows, at].sum()
    counts_in_rounds = (
        1 < (values == 1).sum() < len(values) and ((np.diff(values) == 1) | (values[1:] == 1)).all()
    )
    if (
        words > len(values)
        or (is_before and counts_in_rounds)
        or _is_named_a_label(grid, header, at, is_before)
    ):
        return True
    are_years = len(set(values)) > 2 and grid.runs_through_years(rows, at)
    if is_before and (are_years or names_codes(heading(grid, header, at))):
        return True
    if not is_before or names_figures(grid, header, at) or any(map(is_total, grid.words(header, at))):
        return False
    # The numbers of the rows rise too, but are no label.
    is_rising = (
        len(values) >= _FEW and (np.diff(values) > 0).mean() > 0.9 and (np.diff(values) == 1).mean() < 0.99
    )
    is_repeated = 3 * len(set(grid.texts[rows, at])) <= len(rows)
    return bool(words or is_repeated or is_rising or grid.is_year[rows, at].sum() > 0.9 * len(values))


def _units_under(grid: Grid, rows: range, aged: Ints) -> list[list[str]]:
    """A row with 1000 under each age gives the unit, as a title would."""
    return [["(thousands)"] for row in rows if (grid.values[row, aged] == 1000).all()]


def _ends_headings(grid: Grid, row: int) -> bool:
    """Whether it completes some age of the row above, as 1 does under `Under`."""
    cut = ((start, end) for start, end in grid.texts[row - 1 : row + 1].T if start and end)
    return any(start_of(start) < 0 <= start_of(f"{start} {end}") for start, end in cut)


def _patch(grid: Grid, twins: list[AgeLine], start: int, end: int) -> Patch | None:
    """It lies between the rows `start` and `end`. `twins` give the same ages, as in two languages."""
    line, places = max(twins, key=lambda line: line.merit), [twin.at for twin in twins]
    # Sexes in code, or years, may have a row of numbers beside the ages.
    near = range(max(places[0] - 2, start), min(places[-1] + 3, end))
    coded = [row for row in near if {"sex", "year"} & set(map(column_name, grid.words(row)[:2]))]
    coded = [
        row for row in coded if row not in places and 3 * len(grid.words(row)) < grid.is_number[row].sum()
    ]
    aged = np.flatnonzero(starts_of(line.ages(grid.texts[line.at])) >= 0)
    if not len(rows := _body(grid, np.arange(max(places + coded) + 1, end), aged)):
        return None
    is_worded = grid.is_word[rows].sum(axis=0) > grid.is_figure[rows].sum(axis=0)
    aged = _without_labels(grid, line, aged, rows, is_worded)
    others = (row for row in range(start, places[0]) if grid.is_number[row, aged].any())
    start = max(
        (row + 1 for row in others if row not in coded and not grid.is_heading(row, aged)), default=start
    )
    over = grid.columns[max(aged[0] - 1, 1) :]
    wrapped = [row for row in range(places[-1] + 1, rows[0])[:1] if _ends_headings(grid, row)]
    figures = over[grid.is_figure[rows][:, over].any(axis=0)]
    header = header_among(grid, range(start, rows[0]), figures, places + wrapped + coded)
    ages = _column_ages(grid, line, header, rows, aged[0])
    is_filled = grid.is_filled[rows].any(axis=0)
    is_filled[: aged[0]] |= grid.is_word[header[-1] + 1 : rows[-1], : aged[0]].any(axis=0)
    unaged = np.flatnonzero(is_filled & ((ages == "") | is_worded)).tolist()
    labels = [at for at in unaged if _holds_labels(grid, header, rows, at, aged)]
    columns = np.setdiff1d(np.flatnonzero((ages != "") | grid.is_number[rows].any(axis=0)), labels)
    if (starts_of(ages[columns]) >= 0).sum() < 2:
        return None
    texts, bare = grid.texts[line.at, columns], np.setdiff1d(np.arange(header[-1] + 1, rows[-1]), rows)
    # Words to the right of all the ages are the rest of a heading.
    bare = bare[grid.is_filled[bare, : aged[-1] + 1].any(axis=1)]
    ages = ages_or_labels(
        ages[columns], as_texts(grid.texts[line.at, at] or heading(grid, header, at) for at in columns)
    )
    titles = titles_among(grid, range(start, header[-1]), header, grid.columns)
    titles += _units_under(grid, range(places[-1] + 1, rows[0]), aged)
    labels = without_remarks(grid, rows, labels, columns[0], np.full(len(rows), labels[:1] > [columns[0]]))
    left = left_levels(grid, header, rows, labels, None, bare)
    left += sections(grid, rows, bare, grid.columns, labels, titles)
    top = top_levels(grid, [row for row in header if row not in places], columns, ages)
    said = [line.said.get(text, {}) for text in texts]
    return Patch(titles, header, rows, columns, left, top, False, line.at, ages, said)


def _are_of_one_header(grid: Grid, upper: AgeLine, lower: AgeLine) -> bool:
    """No figures stand between them, unless one row with the single ages within a group."""
    between = slice(upper.at + 1, lower.at)
    numbers = grid.is_number[between].sum()
    are_ages = lower.at == upper.at + 2 and numbers == grid.is_small[between].sum() < len(
        grid.words(lower.at)
    )
    return bool(not numbers or are_ages)


def patches_across(grid: Grid, lines: list[AgeLine]) -> list[Patch]:
    groups, patches = [lines[:1]], list[Patch]()
    for line in lines[1:]:
        if _are_of_one_header(grid, groups[-1][-1], line):
            groups[-1].append(line)
        else:
            groups.append([line])
    for twins, end in zip(groups, [*(own[0].at for own in groups[1:]), len(grid.texts)], strict=True):
        if patch := _patch(grid, twins, patches[-1].rows[-1] + 1 if patches else 0, end):
            patches.append(patch)
    return with_outer_titles(patches)
