"""Columns that only number the rows or repeat other labels in code, and so are neither labels nor figures."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations, pairwise, permutations

from lifetab.raw.columns import combined, distinct
from lifetab.raw.contents.columns import (
    MOST_COLUMNS,
    given_role,
    holds_ages,
    kinds_of_row,
    letters,
    unexplained,
    with_role,
)
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.roles import hinted_role, role_of, share_understood
from lifetab.raw.words.ages import band_of
from lifetab.raw.words.dates import is_year
from lifetab.raw.words.figures import number
from lifetab.raw.words.headers import IGNORE, facts, names_within
from lifetab.raw.words.labels import plain, sex_of

_FEWEST_NUMBERED, _MOST_COMPARED = 5, 2000


def _agree(one: Column, other: Column, role: str) -> bool:
    meaning: Callable[[str], object] = {"age": _first_age, "sex": sex_of, "year": str}.get(role, bool)  # type: ignore[assignment]
    return list(map(meaning, one.sample)) == list(map(meaning, other.sample))


def _first_age(text: str) -> int | None:
    return band.age if (band := band_of(text)) else None


def _is_code_for(frame: Frame, code: Column, best: Column, role: str) -> bool:
    if role_of(best) != role or (role in ("area", "stratum") and plain(code.name) != plain(best.name)):
        return False
    size, *others = {kinds_of_row(frame, columns) for columns in ([code], [best], [code, best])}
    # Figures differ from row to row too, so a column without the role must repeat itself to be a code.
    if others or not (role_of(code) or 1 < size <= len(frame.rows) / 4):
        return False
    is_spelt = role == "age" and code.holds_figures and not best.holds_figures and hinted_role(code) == role
    return is_spelt or share_understood(code, role) < 1 or _agree(code, best, role)


def without_codes(frame: Frame) -> Frame:
    """Of two columns that say the same thing row for row, the one that is better understood."""
    for role in ("age", "sex", "year", "measure", "area", "stratum", "cause", "unit"):
        hinted = [c for c in unexplained(frame) if role in names_within(c.name)]
        rivals = [c for c in with_role(frame, role) + hinted if not c.is_named_by_user]
        rivals = [column for column in rivals if column.name or not column.holds_figures][:MOST_COLUMNS]
        ranks = {c: (share_understood(c, role), letters(c), not c.holds_figures) for c in rivals}
        codes: set[Column] = set()
        for best, code in combinations(sorted(rivals, key=ranks.__getitem__, reverse=True), 2):
            if not {best, code} & codes and _is_code_for(frame, code, best, role):
                frame = given_role(frame, code, IGNORE, f"it is a code for {best.place}")
                codes.add(code)
    return frame


def without_copies_of_years(frame: Frame) -> Frame:
    """A wide table repeats its years beside each block, at times under that block's heading."""
    for years in with_role(frame, "year")[:1]:
        for column in frame.columns if len(years.sample) >= _FEWEST_NUMBERED else ():
            if column.sample == years.sample and not role_of(column) and not column.is_named_by_user:
                frame = given_role(frame, column, IGNORE, f"it is {years.place} again")
    return frame


def _lies_within(labels: str) -> bool:
    inner, outer = map(band_of, labels.split("\n", 1))
    if not inner or not outer or not outer.below:
        return False
    return outer.age <= inner.age and (inner.below or inner.age + 1) <= outer.below


def without_wider_ages(frame: Frame) -> Frame:
    """A column of groups beside the single ages that lie in them."""
    for fine, wide in permutations(with_role(frame, "age")[:MOST_COLUMNS], 2):
        pairs = distinct(combined([fine.cells, wide.cells], "\n".join))
        if len(pairs) > len(distinct(wide.cells)) and all(map(_lies_within, pairs)):
            return given_role(frame, wide, IGNORE, f"it groups the ages of {fine.place}")
    return frame


def without_unnamed_codes(frame: Frame) -> Frame:
    """Some databases put a column of codes, or a copy, before each column of labels, and head neither."""
    for code, named in pairwise(frame.columns[:MOST_COLUMNS]):
        if code.name or named.name or not code.sample:
            continue
        is_copy = code.sample == named.sample
        is_short = code.holds_figures or (max(map(len, code.sample)) < 5 and letters(code) < letters(named))
        is_code = is_short and not named.holds_figures and not all(map(is_year, code.sample))
        if (is_copy or is_code) and len(
            {kinds_of_row(frame, c) for c in ([code], [named], [code, named])}
        ) == 1:
            frame = given_role(frame, code, IGNORE, f"it is a code for {named.place}")
            if not is_copy and all(
                b.startswith(f"{a} ") for a, b in zip(code.sample, named.sample, strict=False)
            ):
                frame = _without_prefix(frame, code, named)
    return frame


def _without_prefix(frame: Frame, code: Column, named: Column) -> Frame:
    """A label may start with its code. An area keeps that, as it may tell namesakes apart."""
    cells = combined([code.cells, named.cells], lambda pair: pair[1].removeprefix(f"{pair[0]} "))
    shorter = replace(named, cells=cells)
    role = role_of(shorter)
    is_better = (
        role is not None
        and role in ("sex", "age")
        and share_understood(shorter, role) >= share_understood(named, role)
    )
    return frame.changed({named: shorter}) if is_better else frame


def without_codes_of_labels(frame: Frame) -> Frame:
    """A number beside a column of labels, which goes with them one to one."""
    for pair in pairwise(frame.columns[:MOST_COLUMNS]):
        for code, named in (pair, pair[::-1]):
            if code in unexplained(frame) and code.holds_figures and role_of(named) not in (None, IGNORE):
                size, *others = {kinds_of_row(frame, own) for own in ([code], [named], [code, named])}
                if not others and 1 < size <= len(frame.rows) / 4:
                    frame = given_role(frame, code, IGNORE, f"it is a code for {named.place}")
    return frame


def without_numbers_of_series(frame: Frame) -> Frame:
    """A number that stays the same through the ages of a series counts nobody."""
    others = [column for column in frame.columns if role_of(column) not in (None, IGNORE, "age")]
    numbers = [column for column in unexplained(frame) if column.holds_figures]
    if (
        sum(column.holds_figures and not role_of(column) for column in frame.columns) < 2
        or not with_role(frame, "age")
        or _FEWEST_NUMBERED * (series := kinds_of_row(frame, others)) > len(frame.rows)
    ):
        return frame
    for column in numbers:
        if kinds_of_row(frame, [*others, column]) == series and not all(map(is_year, column.sample)):
            frame = given_role(frame, column, IGNORE, "it is the same at every age")
    return frame


def _are_alike(one: str, other: str) -> bool:
    """To the last digit that both show."""
    first, second = (number(text, "point") for text in (one, other))
    if first is None or second is None or math.isnan(first + second):
        return one == other
    digits = min(len(text.partition(".")[2]) for text in (one, other))
    return math.isclose(first, second, rel_tol=1e-3, abs_tol=0.6 / 10**digits)


def without_rounded_copies(frame: Frame) -> Frame:
    """Some databases give each value twice: as a number, and as it is displayed."""
    values = [
        c for c in frame.columns[:MOST_COLUMNS] if c.holds_figures and set(facts(c.name) or ()) == {"value"}
    ]
    if len(values) != 2 or any(column.is_named_by_user for column in values):
        return frame
    rough, exact = sorted(values, key=lambda column: len(distinct(column.cells)))
    if all(
        map(_are_alike, *(column.cells.slice(0, _MOST_COMPARED).to_pylist() for column in (rough, exact)))
    ):
        return given_role(frame, rough, IGNORE, f"it is {exact.place} again, rounded")
    return frame


def without_row_numbers(frame: Frame) -> Frame:
    """R heads them X, which is also a name for ages."""
    first, *others = frame.columns[:MOST_COLUMNS]
    if not first.counts_up or kinds_of_row(frame, [first]) < len(frame.rows):
        return frame
    has_other_ages = (
        any(map(holds_ages, others)) or sum(bool(band_of(c.headers[-1])) for c in others) > _FEWEST_NUMBERED
    )
    is_from_r = first.name == "X" and first.sample[0] == "1" and has_other_ages
    if is_from_r or (first in unexplained(frame) and (has_other_ages or not holds_ages(first))):
        return given_role(frame, first, IGNORE, "it numbers the rows")
    return frame
