"""The series of a patch: what their labels say, and their figures by age."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd

from lifetab.raw.runs.age_lines import starts_of
from lifetab.raw.runs.grid import Grid, Texts, as_texts, distinct_texts
from lifetab.raw.runs.header import PARTS_OF_YEARS
from lifetab.raw.runs.levels import Level
from lifetab.raw.runs.patch import Patch
from lifetab.raw.settings import FileSettings
from lifetab.raw.sifting.along import runs_along
from lifetab.raw.sifting.meanings import ODD, Meaning, meaning_of, other_words
from lifetab.raw.sifting.year_columns import YearColumns
from lifetab.raw.words.dates import is_year
from lifetab.raw.words.headers import Facts, names_kinds
from lifetab.raw.words.labels import is_total, sex_of
from lifetab.raw.words.pieces import OTHER
from lifetab.transforms.arrays import Floats, Ints, Mask

TIMES = ("year", "date", "day", "cohort", *PARTS_OF_YEARS)
ROLES = ("sex", "triangle", *TIMES, "measure", "symbol", "unit", ODD)
ODD_LABEL = "odd label"
_FEW_MEASURES = 20


@dataclass(frozen=True, eq=False)
class Names:
    """The words of one level that are not understood, for each series."""

    place: str
    role: str | None
    words: Texts
    is_heading: bool
    """Over columns, unknown words may name other statistics; beside rows, they more often name series."""
    qualifies: bool = False
    """They stand beside a measure or a sex, as in `hospital deaths`, and may limit what is counted."""
    are_kinds: bool = False
    """By their heading they are no places."""

    @cached_property
    def size(self) -> int:
        return len(set(self.words))

    @cached_property
    def letters(self) -> float:
        return float(np.mean([sum(map(str.isalpha, text)) for text in dict.fromkeys(self.words[:2000])]))

    @property
    def are_codes(self) -> bool:
        return self.letters <= 1.5


@dataclass(frozen=True, eq=False)
class Found:
    """`facts` has a row for each series, as have the arrays, whose columns are `ages`.

    Besides the roles, `facts` has `worded_alike`, how many headings are worded as its own,
    `is_named_by_user`, and the label that made it odd.
    """

    facts: pd.DataFrame
    names: list[Names]
    ages: list[str]
    values: Floats
    cells: Ints
    """Places in the flattened grid; -1 where a series has no such age."""
    roles: dict[str, list[str]]
    """What each level gave, by its place."""
    rival_years: list[str]
    """The column whose years are read, and one with other years and as good a claim."""

    @cached_property
    def starts(self) -> Ints:
        return starts_of(as_texts(self.ages))

    def only(self, series: Mask) -> "Found":
        names = [replace(own, words=own.words[series]) for own in self.names]
        facts = self.facts[series].reset_index(drop=True)
        return replace(self, facts=facts, names=names, values=self.values[series], cells=self.cells[series])


def _label(role: str, said: Facts) -> str:
    """Both sexes have none, so that another level may give one."""
    return "" if role == "sex" and sex_of(said.get(role, "")) == "total" else said.get(role, "")


def _beside_ages(patch: Patch, is_aged: Mask) -> dict[Level, Meaning]:
    """What the labels of the ages say besides, as a level for each role."""
    place, levels = f"column {patch.age_line + 1}" if patch.is_down else "the headings of the ages", {}
    said = [
        {role: own[role] for role in ROLES if role in own} | {OTHER: other_words(own)} for own in patch.said
    ]
    for role in distinct_texts(role for own in compress(said, is_aged) for role in own if own[role]):
        labels = as_texts(_label(role, own) for own in said)
        if len(set(labels[is_aged])) == 1 and role != "sex":
            # It holds for their total too, however that is worded.
            labels[:] = labels[is_aged][0]
        levels[Level(place, "", labels)] = Meaning({text: {role: text} for text in distinct_texts(labels)})
    return levels


def _detail(times: Texts) -> tuple[int, bool]:
    return len(labels := set(times)), all(map(is_year, labels))


def _merged(role: str, outer: Texts, inner: Texts) -> Texts:
    """The inner label wins, unless it says less: a year for many, a period for a year, a unit for a rate."""
    if role in TIMES and _detail(outer) > _detail(inner):
        outer, inner = inner, outer
    if role == "unit":
        inner = np.where((outer == "rate") & ~np.char.startswith(inner.astype(str), "per"), "", inner)
    return np.where(inner == "", outer, inner)


class _Gathered:
    """What the levels say of each series, from the outermost."""

    def __init__(self, size: int, settings: FileSettings, is_dated: bool) -> None:
        self.facts = {role: np.full(size, "", dtype=object) for role in ROLES}
        self.is_said = {role: np.zeros(size, dtype=bool) for role in ROLES}
        self.facts[ODD_LABEL] = np.full(size, "", dtype=object)
        self.worded_alike, self.is_named_by_user = np.zeros(size), np.zeros(size, dtype=bool)
        self.names, self.roles = list[Names](), dict[str, list[str]]()
        self.years = YearColumns(is_dated)
        self.new_names, self.across = list(settings.columns.values()), iter(settings.across)

    def add(self, level: Level, meaning: Meaning | None, is_heading: bool) -> None:
        codes, texts = pd.factorize(level.labels)
        meaning = meaning or meaning_of(replace(level, labels=texts), is_heading)
        if is_heading:
            wordings = [re.sub(r"\d+", "#", text) for text in texts]
            self.worded_alike += np.array(list(map(Counter(wordings).get, wordings)))[codes]
            self.is_named_by_user |= np.isin(texts, self.new_names)[codes]
        roles = distinct_texts(role for own in meaning.said.values() for role in own)
        for role in roles:
            given = as_texts(_label(role, meaning.said.get(text, {})) for text in texts)[codes]
            if role == OTHER:
                asked = next(self.across, None) if is_heading and len(set(given)) > 1 else None
                qualifies = is_heading and bool({"measure", "sex"} & set(roles))
                # Among measures, a label that names none is another statistic, as a heading would be.
                is_mixed = len({"measure" in own for own in meaning.said.values() if own}) > 1
                are_measures = is_mixed and not meaning.role and len(texts) < _FEW_MEASURES
                names = Names(
                    level.place, asked or meaning.role, given, is_heading or are_measures, qualifies
                )
                self.names.append(replace(names, are_kinds=names_kinds(level.name)))
            elif (
                role != "year"
                or is_heading
                or not level.name
                or self.years.admit(level, given, self.facts[role])
            ):
                self.facts[role] = _merged(role, self.facts[role], given)
                if role == ODD:
                    self.facts[ODD_LABEL][given != ""] = level.labels[given != ""]
                self.roles.setdefault(level.place, []).append(role)
                says = [
                    role in meaning.said.get(text, {}) or (role == "sex" and is_total(text)) for text in texts
                ]
                self.is_said[role] |= np.array(says)[codes]

    def table(self) -> pd.DataFrame:
        facts = self.facts
        if len(years := distinct_texts(facts["year"])) == 1 and "year" not in facts[ODD]:
            # One year that is centred over the columns holds for them all.
            facts["year"][:] = years[0]
        for role in distinct_texts(facts[ODD]):
            # Another level may give what one lacks.
            facts[ODD][(facts[ODD] == role) & self.is_said[role]] = ""
        return pd.DataFrame(facts, dtype=object).assign(
            worded_alike=self.worded_alike, is_named_by_user=self.is_named_by_user
        )


def series_of(grid: Grid, patch: Patch, settings: FileSettings, is_dated: bool) -> Found:
    """Each run of ages, crossed with each line of figures. `is_dated` by the options or the titles."""
    cells = (patch.rows * len(grid.columns) + patch.shifts)[:, None] + patch.columns
    along, across = (patch.left, patch.top) if patch.is_down else (patch.top, patch.left)
    cells = cells if patch.is_down else cells.T
    (ages, labels), is_aged = pd.factorize(patch.ages), starts_of(patch.ages) >= 0
    beside = _beside_ages(patch, is_aged)
    along, runs = runs_along(patch.ages, along, list(beside))
    lines, width = np.flatnonzero(runs >= 0), cells.shape[1]
    first = lines[np.unique(runs[lines], return_index=True)[1]]
    ages, used = pd.factorize(ages[lines])
    by_run = np.full((len(first), width, len(used)), -1)
    by_run[runs[lines], :, ages] = cells[lines]
    placed, gathered = by_run.reshape(-1, len(used)), _Gathered(len(first) * width, settings, is_dated)
    for levels, places in ((along, np.repeat(first, width)), (across, np.tile(np.arange(width), len(first)))):
        for level in levels:
            is_heading = (levels is along) != patch.is_down
            gathered.add(level.only(places), beside.get(level), is_heading)
    values = np.where(placed >= 0, grid.values.ravel()[placed], np.nan)
    said = gathered.roles, gathered.years.rivals
    return Found(gathered.table(), gathered.names, list(labels[used]), values, placed, *said)
