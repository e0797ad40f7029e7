"""The columns, or else the rows, of a sheet along which ages run."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lifetab.raw.runs.grid import SPOILT, Grid, Texts, as_texts, distinct_texts
from lifetab.raw.shapes.outline import names_age
from lifetab.raw.words.age_runs import ages_by_their_numbers, step_as_ages, tile
from lifetab.raw.words.ages import OPEN, TOTAL_AGE, Band, band_from_date, band_of, days_of_infancy
from lifetab.raw.words.causes import are_icd_codes
from lifetab.raw.words.figures import is_figure
from lifetab.raw.words.headers import Facts, column_name, facts, known_facts
from lifetab.raw.words.pieces import OTHER, pieces_of
from lifetab.transforms.arrays import Ints

NO_AGE = TOTAL_AGE - 1
_MOST_LABELS, _MOST_ROWS_TRIED, _NEAR = 5000, 100, 8
_FEWEST_BARE, _MANY_AGES, _LOWEST_TOP, _MOST_DATED = 8, 15, 50, 4


def start_of(label: str) -> int:
    """The age at which a band starts; below 0 for totals, for unknown age and for what is no age."""
    band = band_of(label) or (None if is_figure(label) else band_from_date(label))
    return band.age if band else 0 if days_of_infancy(label) else NO_AGE


def starts_of(labels: Texts) -> Ints:
    codes, texts = pd.factorize(labels)
    return np.array(list(map(start_of, texts)), dtype=np.int64)[codes]


@dataclass(frozen=True, eq=False)
class AgeLine:
    """`said` has what each label of the line says. Those of ages, totals and unknown age have an `age`."""

    at: int
    said: dict[str, Facts]
    is_named: bool

    @cached_property
    def bands(self) -> list[Band]:
        bands = (band_of(own["age"]) for own in self.said.values() if "age" in own)
        return [band for band in dict.fromkeys(bands) if band and band.age >= 0]

    @cached_property
    def is_spelt(self) -> bool:
        """Whether its labels are more than bare numbers, which could be anything."""
        bands = {
            t: band for t, own in self.said.items() if (band := band_of(own.get("age", ""))) and band.age >= 0
        }
        spelt = [t for t, band in bands.items() if not is_figure(t) and (band.below or band_of(t))]
        return len(spelt) > max(0.15 * len(bands), 1)

    @cached_property
    def is_described(self) -> bool:
        """Whether its labels name a measure beside each number, as `Population ; Male ; 7` does."""
        return sum(own.keys() >= {"age", "measure"} for own in self.said.values()) > _FEWEST_BARE

    @property
    def is_sure(self) -> bool:
        return self.is_named or self.is_spelt or self.is_described

    @property
    def merit(self) -> tuple[float, ...]:
        """Of lines that say the same, the finest, and then the one that says most."""
        ends = sum(band.below is not None for band in self.bands)
        return self.is_sure, round(len(self.bands) / 5), ends, sum(map(len, self.said))

    def ages(self, texts: Texts) -> Texts:
        return as_texts(self.said.get(text, {}).get("age", "") for text in texts)


def _name_ages(texts: list[str]) -> bool:
    """Unlike a title, or a heading such as `deaths age 0-4`."""
    return any(names_age(text) and not known_facts(text).keys() & {"measure", "sex", "age"} for text in texts)


def _compound(texts: list[str]) -> dict[str, Facts]:
    """What labels such as `Males 0-4` say. A number among words that few other labels have is no age."""
    whole = {text: own for text in texts if (own := facts(text)) and own.keys() >= {"age", "measure"}}
    pieces = pieces_of(tuple(texts))
    pieces = pieces if any("age" in pieces[text] for text in whole) else pieces | whole
    wordings = Counter(own.get(OTHER) for own in pieces.values() if "age" in own)
    return {
        text: {
            role: own[role] for role in own if role != "age" or OTHER not in own or wordings[own[OTHER]] > 2
        }
        for text, own in pieces.items()
    }


def _said(texts: list[str]) -> dict[str, Facts]:
    dated = {text for text in texts if not (band_of(text) or is_figure(text)) and band_from_date(text)}
    # A spreadsheet turns only the first few bands into dates.
    texts = texts if len(dated) <= _MOST_DATED else [text for text in texts if text not in dated]
    found = {text: {"age": text} for text in texts if start_of(text) != NO_AGE}
    spelt = {text: {"age": age} for text, age in ages_by_their_numbers(texts).items()}
    if not any(re.search(r"\d", text) and not is_figure(text) for text in texts if text not in found):
        return found | spelt
    compound = _compound(texts)
    aged = {text: own for text, own in compound.items() if "age" in own}
    return (
        compound | found | aged
        if len(aged.keys() - found.keys()) >= max(0.8 * len(spelt), 3)
        else found | spelt
    )


def _line(at: int, cells: Texts, names: list[str]) -> AgeLine | None:
    texts = distinct_texts(cells)
    if not 2 <= len(texts) <= _MOST_LABELS or are_icd_codes(texts):
        return None
    line = AgeLine(at, _said(texts), _name_ages(names))
    numbers = [
        t for t in texts if t not in line.said and ((is_figure(t) and t[-1].isdigit()) or SPOILT.fullmatch(t))
    ]
    if len(line.bands) < 2 or 4 * len(numbers) > len(line.said):
        return None
    ages = [band.age for band in line.bands]
    # Numbers from 1 may be weeks, or under another name than age, codes of which 1 is age 0.
    is_called_age = any(column_name(name) == "age" and names_age(name) for name in names)
    is_counting = min(ages) == 1 and (max(ages) in (52, 53) or not is_called_age)
    # A heading such as Age may also span the columns of figures.
    is_dense = 2 * len(ages) > max(ages) - min(ages) or np.mean([age % 5 == 0 for age in ages]) > 0.6
    are_ages = not is_counting and ((line.is_named and is_dense) or step_as_ages(np.array(ages)))
    return line if line.is_spelt or are_ages else None


def _are_whole(bands: list[Band]) -> bool:
    return min(band.age for band in bands) == 0 and any(band.below == OPEN for band in bands)


def _cover_life(bands: list[Band]) -> bool:
    ages = {band.age for band in bands}
    return tile(bands, fewest=2) or (len(ages) >= _MANY_AGES and max(ages) >= _LOWEST_TOP)


def _that_cover_life(lines: list[AgeLine]) -> list[AgeLine]:
    """Alone, or together, as in a table that is continued. Bare numbers under no name must start at 0."""
    bands = [band for line in lines for band in line.bands]
    if not any(line.is_sure for line in lines) and all(band.age for band in bands):
        return []
    whole = [
        line
        for line in lines
        if _cover_life(line.bands) or line.is_described or (line.is_named and _are_whole(line.bands))
    ]
    rest = [line for line in lines if line not in whole and len(line.bands) > 2]
    is_continued = rest and _cover_life([band for line in whole + rest for band in line.bands])
    return [line for line in lines if line in whole or (is_continued and line in rest)]


def _age_columns(grid: Grid) -> list[AgeLine]:
    is_beside_figures = grid.is_figure.sum(axis=1, keepdims=True) > grid.is_figure
    is_label = is_beside_figures & (grid.is_word | grid.is_small)
    others = (is_beside_figures & grid.is_number & ~grid.is_small).sum(axis=0)
    lines = []
    for at in np.flatnonzero(is_label.sum(axis=0) > np.maximum(4 * others, 1)).tolist():
        rows = np.flatnonzero(is_label[:, at])
        numbers = rows[grid.is_small[rows, at]]
        is_bare = 2 * len(numbers) > len(rows)
        first = (numbers if is_bare else rows)[0]
        names = distinct_texts(grid.texts[max(first - _NEAR, 0) : first + 1, at])
        if not is_bare or _name_ages(names) or step_as_ages(grid.values[numbers, at]):
            lines.append(_line(at, grid.texts[rows, at], names))
    return _that_cover_life([line for line in lines if line])


def _age_rows(grid: Grid) -> list[AgeLine]:
    small, words = grid.is_small.sum(axis=1), grid.is_word.sum(axis=1)
    has_figures = (grid.is_number & ~grid.is_small & ~grid.is_year).any(axis=1)
    found: dict[tuple[str, ...], AgeLine | None] = {}
    lines = []
    for at in np.flatnonzero(~has_figures & (small + words > 2)).tolist():
        is_worded = words[at] > max(small[at], 2)
        if not (is_worded or step_as_ages(grid.values[at, grid.is_small[at]])):
            continue
        cells = tuple(grid.texts[at])
        if cells not in found and len(found) < _MOST_ROWS_TRIED:
            found[cells] = _line(at, grid.texts[at], grid.words([*range(max(at - 2, 0), at + 1)])[:50])
        if line := found.get(cells):
            lines.append(replace(line, at=at))
    return _that_cover_life(lines)


def age_lines(grid: Grid) -> tuple[list[AgeLine], bool]:
    """And whether they are columns. Numbers that run the other way are durations or weeks."""
    down = _age_columns(grid)
    # The heading Age may also stand over the totals of a table whose ages run across.
    long = [line for line in down if line.is_sure and len(line.bands) > _MANY_AGES]
    if any(line.is_spelt or step_as_ages([band.age for band in line.bands]) for line in long):
        return down, True
    across = _age_rows(grid)
    merits = [max(((own.is_spelt, *own.merit[:2]) for own in lines), default=()) for lines in (down, across)]
    return (down, True) if merits[0] >= merits[1] else (across, False)
