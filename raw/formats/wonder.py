"""CDC WONDER's exports, whose footer holds what the query fixed."""

import re
from dataclasses import replace
from itertools import takewhile

import numpy as np

from lifetab.raw.columns import combined, constant, mapped, where
from lifetab.raw.reading import InputError, NotCounts, Note
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.text_table import Customs
from lifetab.raw.words.ages import band_of
from lifetab.raw.words.dates import YEAR
from lifetab.raw.words.headers import column_name, names_within
from lifetab.raw.words.labels import plain
from lifetab.transforms.arrays import Mask

_PRESENTATION = re.compile(
    r"title|group by|show .*|calculate rates per|rate options|standard population|data table|precision"
)
_CAUSE = re.compile(r"icd|cause|injury (intent|mechanism)|drug/alcohol")
_AREA = re.compile(r"\b(states?|county|counties|(census|hhs) (regions?|divisions?))\b")
_NESTED = re.compile(r"mcd |multiple cause|(113|130) (cause list|groups)|leading causes")
_FIGURES = ("deaths", "population", "births")
_NATION = "United States"


def _parameters(frame: Frame) -> dict[str, str]:
    """The lines between `Query Parameters:` and the next rule. A long one runs on to the next line."""
    found: dict[str, str] = {}
    lines = iter(frame.footers)
    if any(line.startswith("Query Parameters") for line in lines):
        for line in lines:
            if line.startswith(("Help:", "Query Date:")):
                break
            if match := re.match(r"([^:;]{1,80}): (.*)", line):
                found[match[1]] = match[2]
            elif found:
                found[next(reversed(found))] += f" {line}"
    return found


def _role(name: str) -> str:
    label = plain(name)
    if _CAUSE.search(label) or _AREA.search(label):
        return "cause" if _CAUSE.search(label) else "area"
    role = column_name(label) or next(iter(names_within(label)), None)
    return role if role in ("age", "sex", "year", "month") else "stratum"


def _filters(frame: Frame) -> dict[str, str]:
    """The parameters that leave some people or deaths out."""
    filters = {
        name: choice
        for name, choice in _parameters(frame).items()
        if not _PRESENTATION.fullmatch(plain(name)) and choice != "All" and _role(name) != "age"
    }
    for name, choice in filters.items():
        if _role(name) == "year" and not re.fullmatch(rf"({YEAR}( \([^)]*\))?;? ?)+", choice):
            raise InputError(
                f"{frame.name} is for {choice[:60]}, not for whole years. Query it again by year."
            )
    return filters


def _fixed_by_query(
    frame: Frame, filters: dict[str, str], grouped: set[str], notes: list[Note]
) -> dict[str, str]:
    """A query for part of the population, or of the deaths, is a stratum, so that it cannot pass for all."""
    stated, parts = {}, []
    for name, choice in filters.items():
        role = _role(name)
        if role == "year" and len(years := re.findall(YEAR, choice)) == 1:
            stated["year"] = years[0]
        elif role == "area":
            stated["area"] = re.sub(r" \([^)]*\)", "", choice)
        elif role == "sex" and ";" not in choice:
            stated["sex"] = choice
        elif role in ("cause", "month") or (role == "stratum" and not frame.column(name)):
            parts.append(choice)
    if parts:
        stated["stratum"] = ", ".join(parts)
        message = f"{frame.name} is only for {stated['stratum'][:200]}, which is kept as its stratum."
        notes.append(Note("warning", "query_filtered", message))
    if "year" not in grouped | stated.keys():
        message = f"{frame.name} names no single year: its deaths and populations may be sums over several."
        notes.append(Note("warning", "years_pooled", message))
    return stated


def _wanted_rows(frame: Frame, groups: list[Column], filters: dict[str, str], notes: list[Note]) -> Mask:
    """A blank label makes a row a total. Some totals belong to no series, or are over a selection only."""
    roles = [_role(column.name) for column in groups]
    is_total = [~where(column.cells, str.strip) for column in groups]
    kept = np.ones(len(frame.rows), dtype=bool)
    for at, (column, role) in enumerate(zip(groups, roles, strict=True)):
        is_selected = any(column.answers_to(name) or _role(name) == role != "stratum" for name in filters)
        if role not in ("age", "cause") and (is_selected or "age" in roles[at:]):
            kept &= ~is_total[at]
        elif role == "cause" and "cause" in roles[:at]:
            kept &= ~is_total[at] | is_total[roles.index("cause")]
        if role == "year" and (is_partial := where(column.cells, lambda text: "partial" in text)).any():
            notes.append(
                Note("warning", "partial_year", f"{frame.name}: the year that is not complete is left out.")
            )
            kept &= ~is_partial
    if "cause" in roles and not (is_total[roles.index("cause")] & kept).any():
        message = (
            f"{frame.name} has no totals over causes, so suppressed deaths are missing. Export it with "
            "totals."
        )
        notes.append(Note("warning", "no_cause_totals", message))
    if not kept.any():
        raise NotCounts(f"{frame.name} has no figures for a whole year, and is left out.")
    return kept


def _labels(column: Column) -> Column:
    cells = mapped(column.cells, lambda text: text.strip().removesuffix(" (provisional)") or "Total")
    role = _role(column.name)
    name = f"{role} {column.place}" if role in ("area", "stratum") else role
    return replace(column, cells=cells, is_dimension=True).called(name)


def _without_unmatched_totals(frame: Frame, notes: list[Note]) -> Frame:
    """By single ages there are no populations from 85 on, though the totals include them."""
    age, population = frame.column("age"), frame.column("population")
    if age is None or population is None:
        return frame
    is_known = where(age.cells, lambda text: (band := band_of(text)) and band.age >= 0)
    is_withheld = where(population.cells, lambda text: plain(text) == "not applicable")
    if not (is_known & is_withheld).any() or is_withheld[is_known].all():
        return frame
    message = f"{frame.name} has no populations for some ages. For a whole table, query by age group."
    notes.append(Note("warning", "populations_withheld", message))
    cells = combined([age.cells, population.cells], lambda pair: "" if pair[0] == "Total" else pair[1])
    return replace(frame, columns=[replace(c, cells=cells) if c is population else c for c in frame.columns])


def wonder_frame(frame: Frame, notes: list[Note]) -> Frame | None:
    names = [plain(column.name) for column in frame.columns]
    is_coded = any(f"{name} code" in names for name in names)
    is_signed = any(line.startswith("Query Parameters") for line in frame.footers)
    if not is_signed and not (is_coded and (names[0] == "notes" or "crude rate" in names)):
        return None
    figures = [column for column in frame.columns if plain(column.name) in _FIGURES]
    groups = [
        column
        for column, name in zip(
            frame.columns, takewhile(lambda name: name not in _FIGURES, names), strict=False
        )
        if name not in ("", "notes") and not name.endswith(" code")
    ]
    if nested := [column.name for column in groups if _NESTED.search(plain(column.name))]:
        raise InputError(
            f"{frame.name}: the causes of {nested[0]} overlap or leave deaths out, so they make no total. "
            "Query it again by ICD chapter or sub-chapter of the underlying cause, or without causes."
        )
    grouped = {_role(column.name) for column in groups}
    filters = _filters(frame)
    stated = _fixed_by_query(frame, filters, grouped, notes)
    kept = _wanted_rows(frame, groups, filters, notes)
    coarser = [column for column in groups if _role(column.name) == "cause"][:-1]
    columns = [_labels(column) for column in groups if column not in coarser]
    if "stratum" in grouped and "stratum" in stated:
        cells = constant(stated["stratum"], len(frame.rows))
        columns.append(Column("query", ("stratum of the query",), cells, is_dimension=True))
    customs = Customs(decimal="point", is_compilation=True)
    frame = replace(frame, columns=columns + figures, stated=stated, home=_NATION, customs=customs)
    return _without_unmatched_totals(frame.only(kept), notes)
