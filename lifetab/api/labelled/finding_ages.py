"""Finds which index, level or column of a frame holds its ages."""

from enum import IntEnum
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import pandas as pd

from lifetab.api.labelled.bands import is_band, whole_number
from lifetab.api.labelled.warning import warn
from lifetab.raw.words.headers import column_name, facts, names_within
from lifetab.raw.words.labels import OLDEST_AGE, plain
from lifetab.transforms.errors import LifetabError

KEY_ROLES = ("area", "stratum", "sex", "year", "cohort", "month", "cause")
_ROW_NAMES = ("", "index", "row", "id", "level 0", "unnamed: 0")
# Fewer counts than this may step as ages do by chance.
_FEW = 8
# So many columns that could be ages are a whole table, however many the rows.
_MANY = 80


class Evidence(IntEnum):
    """How surely labels are ages."""

    NONE = 0
    CONSECUTIVE = 1
    """Whole numbers, which may as well be those of rows."""
    STEPS = 2
    """Whole numbers that step as age bands do."""
    BANDS = 3
    NAMED = 4


class Place(NamedTuple):
    axis: Literal["index", "columns", "cells"]
    position: int
    evidence: Evidence


def role_of(name: Any) -> str | None:
    return column_name(name) if isinstance(name, str) else None


def is_unnamed(name: Any) -> bool:
    return name is None or plain(str(name)) in _ROW_NAMES


def numbers_rows(labels: pd.Index) -> bool:
    return labels.nlevels == 1 and is_unnamed(labels.name) and labels.dtype.kind in "iu"


def counts_rows(labels: pd.Index) -> bool:
    """Whether these are the labels 0, 1, 2 … that pandas gives to what has none."""
    return numbers_rows(labels) and labels.equals(pd.RangeIndex(len(labels)))


def _steps(labels: list[Any]) -> list[tuple[int, int]] | None:
    """Each whole number with the next higher; None unless all could be ages."""
    ages = [age for label in labels if (age := whole_number(label)) is not None and age <= OLDEST_AGE]
    return list(pairwise(sorted(ages))) if len(ages) == len(labels) else None


def evidence_of(name: Any, labels: pd.Index) -> Evidence:
    if role_of(name) == "age":
        return Evidence.NAMED
    distinct = list(labels.unique()[: 2 * OLDEST_AGE])
    bands, wholes = sum(map(is_band, distinct)), sum(whole_number(label) is not None for label in distinct)
    if bands and 2 * (bands + wholes) > len(distinct):
        return Evidence.BANDS
    steps = _steps(distinct)
    if steps is None or role_of(name) in set(KEY_ROLES) - {"year"}:
        return Evidence.NONE
    if isinstance(name, str) and names_within(name)[:1] == ["age"]:
        return Evidence.BANDS
    if all(high == low + 1 for low, high in steps):
        return Evidence.CONSECUTIVE
    are_bands = all(high == low + 1 or high % 5 == 0 == (low > 1) * low % 5 for low, high in steps)
    return Evidence.STEPS if are_bands or not is_unnamed(name) else Evidence.NONE


def _evidence_of_cells(name: Any, cells: pd.Series) -> Evidence:
    """Counts are whole numbers too, so a column must step evenly and have no heading of another meaning."""
    if role_of(name) == "age":
        return Evidence.NAMED
    if cells.dtype.kind not in "iuf":
        evidence = evidence_of(name, pd.Index(cells))
        return evidence if evidence >= Evidence.BANDS else Evidence.NONE
    if not isinstance(name, str) or not cells.between(0, OLDEST_AGE).all() or facts(name):
        return Evidence.NONE
    steps = _steps(list(cells.unique())) or []
    widths = {high - low for low, high in steps if high > 5 or len(steps) < 6} - {4}
    if len(steps) < 2 or role_of(name) or is_unnamed(name) or cells.value_counts().nunique() > 1:
        return Evidence.NONE
    if names_within(name)[:1] == ["age"]:
        return Evidence.BANDS
    return Evidence.STEPS if widths in ({1}, {5}, {10}, {1, 5}) else Evidence.NONE


def _levels(axis: Literal["index", "columns"], labels: pd.Index) -> list[Place]:
    """The innermost level first."""
    return [
        Place(axis, level, evidence_of(labels.names[level], labels.get_level_values(level)))
        for level in reversed(range(labels.nlevels))
    ]


def _best(name: str, places: list[Place]) -> Place:
    best = max(places, key=lambda place: place.evidence)
    rivals = [place for place in places if place.evidence == best.evidence]
    are_levels = best.axis != "cells" and sum(place.axis == best.axis for place in rivals) > 1
    if best.evidence < Evidence.NAMED and (are_levels or len(rivals) > 1 < best.evidence):
        raise LifetabError(f"It is not clear which labels of {name} are its ages. Name those 'age'.")
    return best


def ages_of_series(name: str, series: pd.Series) -> Place:
    return _best(name, _levels("index", series.index))


def ages_of_frame(name: str, frame: pd.DataFrame, figures: list[int], size: int | None) -> Place:
    """`figures` are the positions of the columns of numbers, and `size` how many ages are expected."""
    across, down = _levels("columns", frame.columns[figures]), _levels("index", frame.index)
    cells = [
        Place("cells", position, _evidence_of_cells(heading, frame.iloc[:, position]))
        for position, heading in enumerate(frame.columns)
        if isinstance(heading, str) and frame.shape[1] > 1 and not is_band(heading)
    ]
    surest = [
        max((place.evidence for place in side), default=Evidence.NONE) for side in (cells, down, across)
    ]
    if max(surest) > Evidence.STEPS or surest[0] > max(surest[1:]):
        best = _best(name, [*cells, *down, *across])
        if best.evidence == Evidence.STEPS and len(frame) < _FEW:
            heading = frame.columns[best.position]
            warn("ages_assumed", f"The column {heading!r} of {name} is taken for its ages. Name them 'age'.")
        return best
    rows, columns = len(frame), len(figures)
    if size in (rows, columns) and rows != columns and Evidence.STEPS not in surest:
        return _best(name, across if size == columns else down)
    runs_down, is_sure = _runs_down(frame.index, frame.columns[figures], surest[1], surest[2])
    if not is_sure:
        way = "down its rows" if runs_down else "across its columns"
        warn("ages_assumed", f"The ages of {name} are taken to run {way}. Name their axis 'age' to be sure.")
    return _best(name, down if runs_down else across)


def _runs_down(index: pd.Index, headings: pd.Index, down: Evidence, across: Evidence) -> tuple[bool, bool]:
    """Which way ages run where bare numbers are all there is, and whether that is beyond doubt."""
    is_wide = len(headings) > len(index)
    if not across and not (counts_rows(headings) and is_wide):
        runs_down = not is_wide or (down > Evidence.NONE and not counts_rows(index))
        return runs_down, not (runs_down and is_wide and down < Evidence.STEPS)
    if down > max(across, Evidence.CONSECUTIVE):
        is_abridged = {0, 1, 5, 10} <= set(index) and 2 not in index
        return is_abridged or not is_wide, is_abridged or not is_wide
    return False, down < across or is_wide or len(headings) >= _MANY
