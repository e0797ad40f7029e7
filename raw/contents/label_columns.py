"""The roles of columns of labels whose headings give none."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

from lifetab.raw.columns import combined, distinct, groups
from lifetab.raw.contents.age_labels import are_ages
from lifetab.raw.settings import FileSettings
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.roles import NOT_OF_THE_COUNTS, filled_down, role_of, share_understood
from lifetab.raw.words.ages import band_of
from lifetab.raw.words.causes import is_cause
from lifetab.raw.words.dates import is_time, is_year
from lifetab.raw.words.figures import is_figure
from lifetab.raw.words.headers import IGNORE, facts, names_within
from lifetab.raw.words.labels import STRATA, is_total, plain, sex_of
from lifetab.raw.words.measures import unit_of

_MOST_LABELS, _MOST_COLUMNS, _FEWEST_NUMBERED = 300, 30, 5
# A column that is crossed with the others multiplies the rows that can be told apart; a flag does not.
_LEAST_GAIN = 1.3


def with_role(frame: Frame, role: str) -> list[Column]:
    return [column for column in frame.columns if role_of(column) == role]


def _unexplained(frame: Frame) -> list[Column]:
    """Neither labels of a known role, nor figures under a heading that is understood."""
    return [
        column
        for column in frame.columns[:_MOST_COLUMNS]
        if column.sample and not column.is_named_by_user and not role_of(column)
        if not (column.name and column.holds_figures and facts(column.headers[-1] or column.name) is not None)
    ]


def _given(frame: Frame, column: Column, role: str, why: str) -> Frame:
    return frame.changed({column: replace(column, role=role, why=why)})


def _kinds_of_row(frame: Frame, columns: Sequence[Column]) -> int:
    return int(groups([filled_down(column.cells) for column in columns], len(frame.rows)).max()) + 1


def _letters(column: Column) -> float:
    return sum(sum(map(str.isalpha, text)) for text in column.sample) / max(len(column.sample), 1)


def _agree(one: Column, other: Column, role: str) -> bool:
    meaning: Callable[[str], object] = {"age": _first_age, "sex": sex_of, "year": str}.get(role, bool)  # type: ignore[assignment]
    return list(map(meaning, one.sample)) == list(map(meaning, other.sample))


def _first_age(text: str) -> int | None:
    return band.age if (band := band_of(text)) else None


def _is_code_for(frame: Frame, code: Column, best: Column, role: str) -> bool:
    if role_of(best) != role or (role in ("area", "stratum") and plain(code.name) != plain(best.name)):
        return False
    size, *others = {_kinds_of_row(frame, columns) for columns in ([code], [best], [code, best])}
    # Figures differ from row to row too, so a column without the role must repeat itself to be a code.
    if others or not (role_of(code) or 1 < size <= len(frame.rows) / 4):
        return False
    return share_understood(code, role) < 1 or _agree(code, best, role)


def _numbers_the_rows(column: Column) -> bool:
    start = column.cells.slice(0, 200).to_pylist()
    if len(start) < _FEWEST_NUMBERED or not all(text.isdecimal() and len(text) < 10 for text in start):
        return False
    return all(int(b) == int(a) + 1 for a, b in pairwise(start))


def _without_codes(frame: Frame) -> Frame:
    """Of two columns that say the same thing row for row, the one that is better understood."""
    for role in ("age", "sex", "year", "measure", "area", "stratum", "cause", "unit"):
        hinted = [c for c in _unexplained(frame) if role in names_within(c.name)]
        rivals = [c for c in with_role(frame, role) + hinted if not c.is_named_by_user]
        rivals = [column for column in rivals if column.name or not column.holds_figures]
        ranks = {column: (share_understood(column, role), _letters(column)) for column in rivals}
        codes: set[Column] = set()
        for best, code in combinations(sorted(rivals, key=ranks.__getitem__, reverse=True), 2):
            if not {best, code} & codes and _is_code_for(frame, code, best, role):
                frame = _given(frame, code, IGNORE, f"it is a code for {best.place}")
                codes.add(code)
    return frame


def _without_row_numbers(frame: Frame) -> Frame:
    first = frame.columns[0]
    if first in _unexplained(frame) and _numbers_the_rows(first):
        return _given(frame, first, IGNORE, "it numbers the rows")
    return frame


def has_ages_across(frame: Frame) -> bool:
    return sum(any("age" in (facts(cell) or {}) for cell in c.headers) for c in frame.columns) > 3


def _are_ages(column: Column) -> bool:
    labels = [text for text in distinct(column.cells) if text.strip()]
    # Rows that are numbered from 1 are no ages.
    is_numbering = labels == [str(n) for n in range(1, len(labels) + 1)]
    return len(labels) < _MOST_LABELS and not is_numbering and are_ages(labels)


def _are_years(column: Column) -> bool:
    if NOT_OF_THE_COUNTS.search(plain(column.name)) or re.search(
        r"code|\bid\b|birth|born", plain(column.name)
    ):
        return False
    is_label = not column.holds_figures or 4 * len(distinct(column.cells)) <= len(column.cells)
    return is_label and all(is_year(t) if is_figure(t) else is_time(t) for t in column.sample)


def _are_measures(column: Column) -> bool:
    return any("measure" in (facts(text) or {}) for text in column.sample)


def _are_units(column: Column) -> bool:
    return any(len(text) < 40 and unit_of(text) and not is_figure(text) for text in column.sample)


def _are_causes(column: Column) -> bool:
    names = [text for text in column.sample if not is_total(text)]
    is_note = re.search(r"note|source|comment", plain(column.name))
    return not is_note and 0 < len(names) <= 3 * sum(map(is_cause, names))


_EVIDENCE: dict[str, tuple[Callable[[Column], bool], str]] = {
    "age": (_are_ages, "its labels run through the ages without a gap"),
    "year": (_are_years, "it holds only years"),
    "measure": (_are_measures, "its labels name measures"),
    "cause": (_are_causes, "its labels name diseases"),
    "unit": (_are_units, "its labels are units"),
}


def _by_evidence(frame: Frame) -> Frame:
    across = {role for column in frame.columns for cell in column.headers for role in facts(cell) or {}}
    for role, (test, why) in _EVIDENCE.items():
        is_across = has_ages_across(frame) if role == "age" else role == "year" and role in across
        if is_across or with_role(frame, role) or (role == "year" and with_role(frame, "date")):
            continue
        if len(found := list(filter(test, _unexplained(frame)))) == 1:
            frame = _given(frame, found[0], role, why)
    return frame


def _with_namesakes_apart(frame: Frame, area: Column, code: Column) -> Frame:
    pairs = [pair.partition("\n")[0] for pair in distinct(combined([area.cells, code.cells], "\n".join))]
    shared = {name for name in pairs if pairs.count(name) > 1} if len(pairs) < 20_000 else set(pairs)
    cells = combined([area.cells, code.cells], lambda p: "{} ({})".format(*p) if p[0] in shared else p[0])
    why = f"it tells apart areas of one name in {area.place}"
    return frame.changed({area: replace(area, cells=cells), code: replace(code, role=IGNORE, why=why)})


def _telling_series_apart(frame: Frame, settings: FileSettings) -> Frame:
    """While rows have the same labels, the column that tells most of them apart is an area or a stratum."""
    while spare := _unexplained(frame):
        labels = [column for column in frame.columns if role_of(column) not in (None, IGNORE)]
        others = [column for column in labels if role_of(column) != "age"]
        if (known := _kinds_of_row(frame, labels)) == len(frame.rows):
            break
        # A number is a label only if it stands before the figures and, unlike them, stays the same over ages.
        last = max(
            (frame.columns.index(c) for c in frame.columns if c in labels or has_ages_across(frame)),
            default=0,
        )
        spare = [
            c for c in spare if not c.holds_figures or frame.columns.index(c) < last or names_within(c.name)
        ]
        if others != labels:
            spare = [c for c in spare if 2 * _kinds_of_row(frame, [*others, c]) <= len(frame.rows)]
        elif has_ages_across(frame):
            spare = [c for c in spare if not c.holds_figures or names_within(c.name)]
        else:
            break
        gains = {column: _kinds_of_row(frame, [*labels, column]) / known for column in spare}
        areas = with_role(frame, "area")
        if crossed := [column for column in spare if gains[column] >= _LEAST_GAIN]:
            best = max(crossed, key=lambda c: (not c.holds_figures, round(gains[c], 1), _letters(c)))
            is_within = areas and _kinds_of_row(frame, [best]) == _kinds_of_row(frame, [best, *areas])
            is_place = is_within or not (
                areas or settings.area or set(map(plain, best.sample)) & STRATA.keys()
            )
            frame = _given(frame, best, "area" if is_place else "stratum", "it tells the series apart")
        elif len(areas) == 1 and (
            codes := [
                c
                for c in spare
                if gains[c] > 1 and _kinds_of_row(frame, [c, *areas]) == _kinds_of_row(frame, [c])
            ]
        ):
            frame = _with_namesakes_apart(frame, areas[0], min(codes, key=lambda c: len(distinct(c.cells))))
        else:
            break
    return frame


def with_label_roles(frame: Frame, settings: FileSettings) -> Frame:
    return _telling_series_apart(_without_row_numbers(_by_evidence(_without_codes(frame))), settings)
