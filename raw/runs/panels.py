"""The panels of a sheet whose ages run down: each column of ages, with the columns that belong to it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd

from lifetab.raw.runs.age_lines import NO_AGE, AgeLine, starts_of
from lifetab.raw.runs.grid import Grid, Texts, carried, distinct_texts
from lifetab.raw.runs.header import LABEL_ROLES, heading, named_role, names_figures
from lifetab.raw.words.ages import band_of
from lifetab.raw.words.headers import column_name, names_codes, spaced
from lifetab.raw.words.labels import is_total, sex_of
from lifetab.transforms.arrays import Floats, Ints, Mask

_SAMPLE, _FEW_CODES, _AGES_OF_A_GROUP, _FEW_WORDS = 200, 5, 4, 4
_COLUMNS_OF_AGES = 6
_OF_AGES = ("age", "age_to", "age_width", "age_below", "is_open")
Kind = Literal["labels", "figures"] | None


def _change_with_age(values: Floats, starts: Ints) -> float:
    """The range of their means by age, as a share of their mean. For codes and years it is next to nought."""
    by_age = pd.Series(values).groupby(starts).agg(["mean", "count"])
    means = by_age["mean"][2 * by_age["count"] > by_age["count"][by_age["count"] > 0].median()]
    return float(np.ptp(means) / (abs(means.mean()) or 1))


def _are_constant_in_runs(values: Floats, starts: Ints) -> bool:
    """As the level of a model life table is, though it is headed e0."""
    is_within = np.diff(starts) > 0
    return bool(is_within.mean() > 0.8 and (np.diff(values)[is_within] == 0).all())


def _counts_along(values: Floats) -> bool:
    """As the numbers of the rows do, and the ends or the years of birth of their ages."""
    steps = np.diff(values[~np.isnan(values)][:_SAMPLE])
    steps = steps[steps != 0]
    return len(steps) > 4 and max((steps == step).mean() for step in (-5, -1, 1, 5, 10)) > 0.75


@dataclass(frozen=True)
class Panel:
    """`twins` are the columns that give the same ages, `line` among them. `shared` may hold its labels."""

    grid: Grid
    line: AgeLine
    twins: list[AgeLine]
    span: Ints
    shared: Ints

    @cached_property
    def others(self) -> Ints:
        return np.setdiff1d(self.span, [twin.at for twin in self.twins])

    def _starts_totals(self) -> Mask:
        outer = self.grid.texts[:, self.span[self.span < self.line.at]]
        is_new = np.isin(outer, list(filter(is_total, distinct_texts(outer.ravel()))))
        return np.asarray((is_new & (outer != np.roll(outer, 1, axis=0))).any(axis=1))

    @cached_property
    def ages(self) -> Texts:
        """Each row's; blank if it has no figures. An age may be written once for several rows."""
        grid, texts = self.grid, self.grid.texts[:, self.line.at]
        has_figures, ages = np.asarray(grid.is_figure[:, self.others].any(axis=1)), self.line.ages(texts)
        for twin in (twin for twin in self.twins if twin is not self.line):
            ages = (
                np.where(texts == "", twin.ages(grid.texts[:, twin.at]), ages) if (ages == "").any() else ages
            )
        inner = {text for text in set(texts) if not text or sex_of(text) in ("female", "male")}
        is_inner = np.array([text in inner for text in texts]) & (ages == "")
        if (is_inner & has_figures).sum() >= 0.8 * (ages != "").sum():
            # The totals of all ages may be named only in a column further left.
            is_closing = is_inner & self._starts_totals()
            ages = carried(np.where(is_closing, "Total", ages), ~is_inner | is_closing)
        # A row of a header may start with what looks like one of the first ages.
        starts = np.append(starts_of(ages), 0)
        is_early = has_figures & (ages != "") & ((starts[:-1] < 2) | (np.cumsum(ages != "") < 3))
        for row in np.flatnonzero(is_early)[:_SAMPLE].tolist():
            is_numbering = grid.counts_up(row, self.span) and starts[row + 1] != starts[row] + 1
            has_figures[row] = not (is_numbering or grid.runs_through_years(row, self.others))
        is_spoilt = self._are_spoilt(np.where(ages == "", starts_of(texts), starts[:-1]), has_figures)
        return np.where(is_spoilt & (ages == ""), texts, np.where(has_figures | is_spoilt, ages, ""))

    def _are_spoilt(self, starts: Ints, has_figures: Mask) -> Mask:
        """Rows of an age with spoilt figures, or with words in its turn. They head nothing."""
        is_filled = self.grid.is_filled[:, self.others].any(axis=1)
        rows, is_spoilt = np.flatnonzero(is_filled), np.zeros(len(starts), dtype=bool)
        before, own, after = rows[:-2], rows[1:-1], rows[2:]
        is_between = (
            has_figures[before] & has_figures[after] & (np.minimum(starts[before], starts[after]) >= 0)
        )
        is_spoilt[own] = is_between & ((starts[own] - starts[before]) * (starts[after] - starts[own]) > 0)
        nearly, words = (
            cells[:, self.others].sum(axis=1) for cells in (self.grid.is_spoilt, self.grid.is_word)
        )
        return np.asarray(
            (is_spoilt & ~has_figures)
            | ((2 * nearly > np.maximum(words, len(self.others))) & (starts > NO_AGE))
        )

    @cached_property
    def starts(self) -> Ints:
        return starts_of(self.ages)

    def _kind_of_numbers(self, header: list[int], rows: Ints, at: int, role: str | None) -> Kind:
        grid, is_before = self.grid, at < self.line.at
        values, size = grid.values[rows, at], len(distinct_texts(grid.texts[rows, at]))
        if is_before and (role == "cause" or 3 * grid.is_number[rows, at].sum() < len(rows)):
            return "labels"
        if is_before and size > 1 and _are_constant_in_runs(values, self.starts[rows]):
            return "labels"
        if not names_figures(grid, header, at) or (
            size < _FEW_CODES and (is_before or np.nanmax(values) == 1)
        ):
            # Where rows are missing, labels are not spread evenly over the ages either.
            is_likely = (role in LABEL_ROLES or is_before) and 4 * size < len(rows)
            if _change_with_age(values, self.starts[rows]) < (0.5 if is_likely else 0.02):
                is_code = np.nanmax(values) and (role or not (np.nan_to_num(values) % 1).any())
                return "labels" if is_code and (role or 2 * size < len(rows)) else None
        is_unheaded = header and not grid.words(header, at) and grid.words(header[-1], self.others)
        name = heading(grid, header[-1:], at)
        is_code = names_codes(name) and len(name.split()) < _FEW_WORDS and not names_figures(grid, header, at)
        return None if is_unheaded or is_code or _counts_along(values) else "figures"

    def _kind(self, header: list[int], rows: Ints, at: int) -> Kind:
        """None for a column that is empty, or only gives the ages again."""
        grid, role = self.grid, named_role(self.grid, header, at)
        numbers, words = grid.is_number[rows, at].sum(), grid.is_word[rows, at].sum()
        if role in _OF_AGES and (words or grid.is_small[rows, at].sum() >= 0.9 * numbers):
            return None
        is_spoilt = words > numbers and grid.is_spoilt[rows, at].sum() > 0.9 * words and at > self.line.at
        if is_spoilt and not role and 2 * len(set(grid.texts[rows, at]) - self.line.said.keys()) > len(rows):
            return None
        if words > numbers or (at < self.line.at and not numbers):
            texts = distinct_texts(grid.texts[rows, at])
            ages = [text for text in texts if band_of(text) and not is_total(text)]
            return "labels" if 2 * len(ages) <= len(texts) else None
        return self._kind_of_numbers(header, rows, at, role) if numbers else None

    def columns(self, header: list[int], rows: Ints) -> tuple[list[int], Ints]:
        """Those of labels and those of figures, judged by some rows that have ages."""
        kinds, is_filled = (
            {at: self._kind(header, rows, at) for at in self.others.tolist()},
            self.grid.is_filled[rows],
        )
        labels = [at for at in kinds if kinds[at] == "labels"]
        shared = (
            []
            if is_filled[:, labels].any()
            else [at for at in self.shared.tolist() if is_filled[:, at].any()]
        )
        return shared + labels, np.array([at for at in kinds if kinds[at] == "figures"], dtype=np.int64)


def _beside_sure_ones(lines: list[AgeLine]) -> list[AgeLine]:
    """Where some columns are surely ages, bare numbers are ages too if they are the same, or divide them."""
    first = next((line for line in lines if line.is_sure), None)
    if not first:
        return lines
    kept, sure = [], first.said.keys()
    for line in lines:
        if line.at == first.at + 1 and len(line.bands) > _AGES_OF_A_GROUP * len(first.bands):
            kept.append(replace(line, is_named=True))
        elif line.is_sure or len(sure & line.said.keys()) > 0.8 * len(sure | line.said.keys()):
            kept.append(line)
    return kept


def panels_of(grid: Grid, lines: list[AgeLine]) -> Iterator[Panel]:
    """Each starts after the figures of the last. Columns of ages with no figures between them are one."""
    numbers = grid.is_number.sum(axis=0)
    is_figures = (numbers > grid.is_word.sum(axis=0)) & (grid.is_year.sum(axis=0) < 0.9 * numbers)
    is_figures[[line.at for line in lines]] = False
    for at in range(lines[0].at, min(lines[-1].at, lines[0].at + _COLUMNS_OF_AGES)):
        # A database gives each age's end, width and middle between its start and its name.
        first_word = spaced(next(filter(None, grid.texts[:, at]), "")).replace("_", " ").partition(" ")[0]
        is_figures[at] &= len(first_word) < 3 or column_name(first_word) != "age"
    passed, groups = np.cumsum(is_figures), dict[int, list[AgeLine]]()
    for line in _beside_sure_ones(lines):
        groups.setdefault(passed[line.at], []).append(line)
    if len(groups) > 1:
        # The ages may be repeated at the right edge.
        groups.pop(passed[-1], None)
    starts = [0, *(int(np.searchsorted(passed, before)) + 1 for before in list(groups)[1:]), len(passed)]
    for twins, (start, end) in zip(groups.values(), pairwise(starts), strict=True):
        shared = np.flatnonzero(~is_figures[: lines[0].at if start else 0])
        yield Panel(grid, max(twins, key=lambda line: line.merit), twins, grid.columns[start:end], shared)
