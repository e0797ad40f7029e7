"""The roles of columns of labels whose headings give none."""

import re
from collections.abc import Callable
from dataclasses import replace

from lifetab.raw.columns import combined, distinct
from lifetab.raw.contents.age_labels import are_ages
from lifetab.raw.contents.codes import (
    without_codes,
    without_numbers_of_series,
    without_row_numbers,
    without_unnamed_codes,
)
from lifetab.raw.contents.columns import (
    given_role,
    kinds_of_row,
    letters,
    unexplained,
    with_role,
)
from lifetab.raw.settings import FileSettings
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.roles import NOT_OF_THE_COUNTS, role_of
from lifetab.raw.words.ages import band_of
from lifetab.raw.words.causes import is_cause
from lifetab.raw.words.dates import is_time, is_year
from lifetab.raw.words.figures import is_figure
from lifetab.raw.words.headers import IGNORE, facts, names_within
from lifetab.raw.words.labels import STRATA, is_total, plain
from lifetab.raw.words.measures import unit_of

_MOST_LABELS = 300
# A column that is crossed with the others multiplies the rows that can be told apart; a flag does not.
_LEAST_GAIN = 1.3
_REMARKS = re.compile(r"note|nota|source|comment|remark|flag|method")
_OF_PEOPLE = re.compile(r"citizen|staatsang|foreign|auslandi|married|ethnic|\b(born|urban|rural)$")


def has_ages_across(frame: Frame) -> bool:
    return sum(any("age" in (facts(cell) or {}) for cell in c.headers) for c in frame.columns) > 3


def _are_ages(column: Column) -> bool:
    labels = [text for text in distinct(column.cells) if text.strip()]
    # From 1 on, they may number the rows, or be years of life, of which the first is age 0.
    is_numbering = "1" in labels and not any((band := band_of(text)) and band.age == 0 for text in labels)
    return len(labels) < _MOST_LABELS and not (is_numbering and column.holds_figures) and are_ages(labels)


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
    units = [unit_of(text) for text in column.sample if len(text) < 40 and not is_figure(text)]
    return any(unit not in ("", "years") for unit in units) and len(column.sample) < 10


def _are_strata(column: Column) -> bool:
    return any(plain(text) in STRATA or _OF_PEOPLE.search(plain(text)) for text in column.sample)


def _are_causes(column: Column) -> bool:
    names = [text for text in column.sample if not is_total(text)]
    return 0 < len(names) <= 3 * sum(map(is_cause, names))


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
        if (
            is_across
            or (with_role(frame, role) and role != "unit")
            or (role == "year" and with_role(frame, "date"))
        ):
            continue
        spare = [column for column in unexplained(frame) if not _REMARKS.search(plain(column.name))]
        found = list(filter(test, spare))
        # Beside a column of years, one of dates only says more closely when.
        found = [column for column in found if role == "year" and column.holds_figures] or found
        if len(found) == 1:
            frame = given_role(frame, found[0], role, why)
    return frame


def _with_namesakes_apart(frame: Frame, area: Column, code: Column) -> Frame:
    pairs = [pair.partition("\n")[0] for pair in distinct(combined([area.cells, code.cells], "\n".join))]
    shared = {name for name in pairs if pairs.count(name) > 1} if len(pairs) < 20_000 else set(pairs)
    cells = combined([area.cells, code.cells], lambda p: "{} ({})".format(*p) if p[0] in shared else p[0])
    why = f"it tells apart areas of one name in {area.place}"
    return frame.changed({area: replace(area, cells=cells), code: replace(code, role=IGNORE, why=why)})


def _telling_series_apart(frame: Frame, settings: FileSettings) -> Frame:
    """While rows have the same labels, the column that tells most of them apart is an area or a stratum."""
    while spare := unexplained(frame):
        labels = [column for column in frame.columns if role_of(column) not in (None, IGNORE)]
        others = [column for column in labels if role_of(column) != "age"]
        if (known := kinds_of_row(frame, labels)) == len(frame.rows):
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
            spare = [c for c in spare if 2 * kinds_of_row(frame, [*others, c]) <= len(frame.rows)]
        elif has_ages_across(frame):
            spare = [c for c in spare if not c.holds_figures or names_within(c.name)]
        else:
            break
        gains = {column: kinds_of_row(frame, [*labels, column]) / known for column in spare}
        areas = with_role(frame, "area")
        if crossed := [column for column in spare if gains[column] >= _LEAST_GAIN]:
            best = max(crossed, key=lambda c: (not c.holds_figures, round(gains[c], 1), letters(c)))
            is_within = areas and kinds_of_row(frame, [best]) == kinds_of_row(frame, [best, *areas])
            is_place = is_within or not (areas or settings.area or _are_strata(best))
            frame = given_role(frame, best, "area" if is_place else "stratum", "it tells the series apart")
        elif len(areas) == 1 and (
            codes := [
                c
                for c in spare
                if gains[c] > 1 and kinds_of_row(frame, [c, *areas]) == kinds_of_row(frame, [c])
            ]
        ):
            frame = _with_namesakes_apart(frame, areas[0], min(codes, key=lambda c: len(distinct(c.cells))))
        else:
            break
    return frame


def with_label_roles(frame: Frame, settings: FileSettings) -> Frame:
    frame = without_row_numbers(_by_evidence(without_codes(without_unnamed_codes(frame))))
    return without_numbers_of_series(_telling_series_apart(frame, settings))
