"""The roles of columns of labels whose headings give none."""

import re
from collections.abc import Callable
from dataclasses import replace

from lifetab.raw.columns import combined, distinct, where
from lifetab.raw.contents.codes import (
    without_codes,
    without_codes_of_labels,
    without_copies_of_years,
    without_numbers_of_series,
    without_rounded_copies,
    without_row_numbers,
    without_unnamed_codes,
    without_wider_ages,
)
from lifetab.raw.contents.columns import (
    MOST_COLUMNS,
    given_role,
    holds_ages,
    kinds_of_row,
    letters,
    unexplained,
    with_role,
)
from lifetab.raw.settings import FileSettings
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.roles import role_of
from lifetab.raw.words.causes import are_icd_codes, is_cause
from lifetab.raw.words.dates import is_month, is_time, is_year
from lifetab.raw.words.figures import is_figure
from lifetab.raw.words.headers import (
    IGNORE,
    dates_the_file,
    facts,
    known_facts,
    names_codes,
    names_kinds,
    names_remarks,
    names_within,
)
from lifetab.raw.words.labels import STRATA, are_sex_letters, is_stratum, is_total, plain
from lifetab.raw.words.measures import unit_of
from lifetab.raw.words.pieces import pieces_of
from lifetab.raw.words.titles import give_a_year, lists_causes

# A column that is crossed with the others multiplies the rows that can be told apart; a flag does not.
_LEAST_GAIN = 1.3
_FEW_BLANKS = 0.1
# A few places share a name, or have passed from one region to another.
_NEARLY_NESTED = 1.1


def _are_years(column: Column) -> bool:
    if (
        dates_the_file(column.name)
        or names_codes(column.name)
        or re.search("code|birth|born", plain(column.name))
    ):
        return False
    is_label = not column.holds_figures or 4 * len(distinct(column.cells)) <= len(column.cells)
    return is_label and all(is_year(t) if is_figure(t) else is_time(t) for t in column.sample)


def _are_measures(column: Column) -> bool:
    return any("measure" in (facts(text) or {}) for text in column.sample) and not are_icd_codes(
        column.sample
    )


def _are_units(column: Column) -> bool:
    units = [unit_of(text) for text in column.sample if len(text) < 40 and not is_figure(text)]
    return any(unit not in ("", "years") for unit in units) and len(column.sample) < 10


def _are_causes(column: Column) -> bool:
    names = [text for text in column.sample if not is_total(text)]
    return 0 < len(names) <= 3 * sum(map(is_cause, names)) or are_icd_codes(names)


_EVIDENCE: dict[str, tuple[Callable[[Column], bool], str]] = {
    "age": (holds_ages, "its labels run through the ages without a gap"),
    "year": (_are_years, "it holds only years"),
    "month": (lambda column: sum(map(is_month, column.sample)) > 2, "its labels name months"),
    "measure": (_are_measures, "its labels name measures"),
    "cause": (_are_causes, "its labels name diseases"),
    "unit": (_are_units, "its labels are units"),
}


def _roles_across(frame: Frame) -> set[str]:
    """Ages or years, where several headings give them."""
    said = [
        known_facts(text)
        for column in frame.columns[:MOST_COLUMNS]
        for text in column.headers
        if column.holds_figures
    ]
    return {role for role, fewest in (("age", 2), ("year", 1)) if sum(role in own for own in said) >= fewest}


def _by_evidence(frame: Frame, settings: FileSettings) -> Frame:
    across = _roles_across(frame)
    for role, (test, why) in _EVIDENCE.items():
        if (
            role in across
            or (with_role(frame, role) and role != "unit")
            or (role == "year" and with_role(frame, "date"))
        ):
            continue
        spare = [column for column in unexplained(frame) if not names_remarks(column.name)]
        found = list(filter(test, spare))
        # Beside a column of years, one of dates only says more closely when.
        found = [column for column in found if role == "year" and column.holds_figures] or found
        if role == "year" and (settings.year or give_a_year(frame.title_lines, frame.sheet)):
            # One number under an unknown heading is weaker evidence.
            found = [column for column in found if len(column.sample) > 1]
        if len(found) == 1:
            frame = given_role(frame, found[0], role, why)
    return frame


def _with_namesakes_apart(frame: Frame, area: Column, code: Column) -> Frame:
    pairs = [pair.partition("\n")[0] for pair in distinct(combined([area.cells, code.cells], "\n".join))]
    shared = {name for name in pairs if pairs.count(name) > 1} if len(pairs) < 20_000 else set(pairs)
    cells = combined([area.cells, code.cells], lambda p: "{} ({})".format(*p) if p[0] in shared else p[0])
    why = f"it tells apart areas of one name in {area.place}"
    return frame.changed({area: replace(area, cells=cells), code: replace(code, role=IGNORE, why=why)})


def _say_more_than_names(column: Column) -> bool:
    """Labels that hold different years, as `CY2008Q2` does, are left for a reading that takes them apart."""
    said = pieces_of(tuple(column.sample), may_be_ages=False)
    years = [said[text]["year"] for text in column.sample if "year" in said[text] and not is_figure(text)]
    return len(set(years)) > 1 and 2 * len(years) >= len(column.sample)


def _telling_series_apart(frame: Frame, settings: FileSettings) -> Frame:
    """While rows have the same labels, the column that tells most of them apart is an area or a stratum."""
    has_ages_across = "age" in _roles_across(frame)
    while spare := unexplained(frame):
        labels = [column for column in frame.columns if role_of(column) not in (None, IGNORE)]
        others = [column for column in labels if role_of(column) != "age"]
        if (known := kinds_of_row(frame, labels)) == len(frame.rows):
            break
        # A number is a label only if it stands before the figures and, unlike them, stays the same over ages.
        last = max(
            (frame.columns.index(c) for c in frame.columns if c in labels or has_ages_across),
            default=0,
        )
        spare = [
            c for c in spare if not c.holds_figures or frame.columns.index(c) < last or names_within(c.name)
        ]
        if others != labels:
            spare = [c for c in spare if 2 * kinds_of_row(frame, [*others, c]) <= len(frame.rows)]
        elif has_ages_across:
            spare = [c for c in spare if not c.holds_figures or names_within(c.name)]
        else:
            break
        gains = {column: kinds_of_row(frame, [*labels, column]) / known for column in spare}
        areas = with_role(frame, "area")
        if crossed := [column for column in spare if gains[column] >= _LEAST_GAIN]:
            best = max(
                crossed,
                key=lambda c: (not c.holds_figures, round(gains[c], 1), not names_kinds(c.name), letters(c)),
            )
            if _say_more_than_names(best):
                break
            is_within = (
                areas
                and not (best.holds_figures and kinds_of_row(frame, areas) == 1)
                and kinds_of_row(frame, [best, *areas]) < _NEARLY_NESTED * kinds_of_row(frame, [best])
            )
            is_place = is_within or not (
                areas or settings.area or names_kinds(best.name) or any(map(is_stratum, best.sample))
            )
            is_cause_listed = lists_causes(frame.title_lines) and not with_role(frame, "cause")
            role = "cause" if is_cause_listed and not is_within else "area" if is_place else "stratum"
            role = "sex" if are_sex_letters(best.sample) and not with_role(frame, "sex") else role
            frame = given_role(frame, best, role, "it tells the series apart")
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


def _with_kinds_of_place(frame: Frame) -> Frame:
    """Offices head town and country "area" too."""
    for column in with_role(frame, "area"):
        kinds = {STRATA.get(word) for text in column.sample for word in plain(text).split()}
        is_mixed = kinds & {"urban", "rural"} and 1 < len(column.sample) < 5 and not column.is_named_by_user
        if is_mixed and any(
            not other.holds_figures and len(other.sample) > 1 and other is not column
            for other in unexplained(frame) + with_role(frame, "area")
        ):
            frame = given_role(frame, column, "stratum", "its labels are urban and rural")
    return frame


def _with_blanks_named(frame: Frame) -> Frame:
    """A total may have its name in another column of words, and none in that of the areas or causes."""
    words = [column for column in frame.columns[:MOST_COLUMNS] if column.sample and not column.holds_figures]
    for column in (c for c in words if role_of(c) in ("area", "stratum", "cause")):
        blanks = where(column.cells, lambda text: not text.strip())
        before = frame.columns[: frame.columns.index(column)][-1:]
        spare = [
            c for c in words + before if c is not column and role_of(c) in (None, IGNORE, role_of(column))
        ]
        if 0 < blanks.mean() < _FEW_BLANKS and spare:
            cells = combined([column.cells, *(c.cells for c in spare)], _first_name)
            frame = frame.changed({column: replace(column, cells=cells)})
    return frame


def _first_name(labels: list[str]) -> str:
    name = next((text for at, text in enumerate(labels) if text.strip() and not (at and is_figure(text))), "")
    said = pieces_of((name,), may_be_ages=False)[name]
    return "Total" if not labels[0].strip() and "total" in said else name


def with_label_roles(frame: Frame, settings: FileSettings) -> Frame:
    frame = without_codes(without_unnamed_codes(without_row_numbers(without_copies_of_years(frame))))
    frame = _by_evidence(without_rounded_copies(without_wider_ages(frame)), settings)
    frame = without_numbers_of_series(_telling_series_apart(_with_kinds_of_place(frame), settings))
    return _with_blanks_named(without_codes_of_labels(frame))
