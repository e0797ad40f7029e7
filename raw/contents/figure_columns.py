"""What columns of figures hold when their headings are not understood, or only in part."""

import re
from dataclasses import replace

import numpy as np

from lifetab.raw.columns import encoded
from lifetab.raw.contents.age_labels import ages_by_their_numbers
from lifetab.raw.contents.columns import figure_columns, with_role
from lifetab.raw.contents.profiles import Profile, profile_of
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.words.ages import band_of
from lifetab.raw.words.causes import is_cause
from lifetab.raw.words.figures import STYLES, number
from lifetab.raw.words.headers import Facts, facts, unknown_words, without_words
from lifetab.raw.words.labels import MEASURES, plain

_MOST_ROWS, _MOST_COLUMNS, _FEWEST_AGES = 20_000, 12, 4
# These too can rise with age as deaths do, or have the shape of people.
_OTHER_COUNTS = re.compile(
    r"cas[eo]s|hospit|admi|icu|patient|disab|widow|claim|amount|expect|fitted|predict|standard"
)
# Words that make figures a part or a difference of counts, and so are never idle.
_DERIVED = re.compile(
    r"surplus|excess|e?xces|ue?berschuss|change|differen|growth|increase|variaci|variaz|zuwachs|verander|margin"
)


def _said(column: Column) -> Facts | None:
    levels = [facts(cell) for cell in column.headers if cell]
    return (
        facts(column.name) if None in levels else {k: v for level in levels for k, v in (level or {}).items()}
    )


def has_unknown_headings(frame: Frame) -> bool:
    return any(_said(column) is None for column in figure_columns(frame))


def _profile(frame: Frame, column: Column) -> Profile:
    """Of the first rows, with the decimal mark that makes whole numbers of most figures."""
    ages = with_role(frame, "age")
    if not ages:
        return profile_of([])
    (age_of_row, labels), (codes, texts) = (encoded(c.cells.slice(0, _MOST_ROWS)) for c in (ages[0], column))
    readings = [np.array([number(text, style) for text in texts], dtype=float) for style in STYLES]
    values = max(readings, key=lambda own: (np.isfinite(own).sum(), (own == own.round()).sum()))
    sums = np.bincount(age_of_row, np.nan_to_num(values, posinf=0, neginf=0)[codes], len(labels))
    spelt = ages_by_their_numbers(labels)
    return profile_of(zip((band_of(spelt.get(text, text)) for text in labels), sums.tolist(), strict=True))


def _is_of_a_life_table(column: Column) -> bool:
    symbol = (_said(column) or {}).get("symbol", "D").removeprefix("n")
    is_radix = re.fullmatch(r"1([., ']?0){3,}", column.sample[0])
    return bool(is_radix) or symbol[0] not in "DENPm"


def with_deaths_and_people(frame: Frame) -> Frame:
    """Names the one pair of columns, if there is just one, whose ratio is a death rate."""
    columns = figure_columns(frame)
    measures = {column: (_said(column) or {}).get("measure") for column in columns}
    named = set(measures.values()) - {None}
    is_complete = "deaths" in named and named & {"population", "exposure"}
    unnamed = [c for c in columns if not measures[c] and not (_said(c) or {}).keys() - {"symbol"}]
    unnamed = [c for c in unnamed if not is_cause(c.name) and not _OTHER_COUNTS.search(plain(c.name))]
    if not unnamed or is_complete or named - set(MEASURES) or len(columns) > _MOST_COLUMNS:
        return frame
    if with_role(frame, "measure") or any((_said(c) or {}).keys() & {"sex", "year"} for c in columns):
        return frame
    # Survivors and those of them who die have that ratio too.
    if any(map(_is_of_a_life_table, columns)):
        return frame
    profiles = {column: _profile(frame, column) for column in columns}
    deaths, people = (
        [c for c in columns if measures[c] in kinds]
        or [c for c in unnamed if profiles[c].shape in (None, kinds[0])]
        for kinds in (("deaths",), ("population", "exposure"))
    )
    pairs = [(d, p) for d in deaths for p in people if profiles[d].are_deaths_of(profiles[p])]
    if len(pairs) != 1:
        return frame
    why = "the ratio of {!r} to {!r} is a death rate at each age".format(*(c.name for c in pairs[0]))
    names = zip(pairs[0], ("deaths", "population"), strict=True)
    return frame.changed({c: replace(c.called(name), why=why) for c, name in names if not measures[c]})


def without_idle_words(frame: Frame) -> Frame:
    """Words that all the headings of a measure share tell no columns apart, so they serve as a title."""
    columns = figure_columns(frame)
    said = {column: _said(column) for column in columns}
    read = {own.get("measure") for own in said.values() if own and own.get("unit") != "rate"}
    wordings: dict[str | None, dict[tuple[str, ...], list[Column]]] = {}
    for column in columns:
        if said[column] is None and not column.is_named_by_user:
            words = tuple(dict.fromkeys(word for cell in column.headers for word in unknown_words(cell)))
            bare = replace(column, headers=tuple(without_words(cell, words) for cell in column.headers))
            if (own := _said(bare)) is not None:
                wordings.setdefault(own.get("measure"), {}).setdefault(words, []).append(column)
    changes: dict[Column, Column | None] = {}
    for measure, by_words in wordings.items():
        is_spare = (
            measure in read or read - {None, *MEASURES} or (not measure and (read or len(wordings) > 1))
        )
        if is_spare or len(by_words) > 1 or (measure and None in read):
            continue
        ((words, alike),) = by_words.items()
        if _DERIVED.search(" ".join(words)):
            continue
        # What is left of a heading may be an age by chance, as UN is French for one.
        if len(alike) < _FEWEST_AGES and any(
            "age" in (facts(without_words(c.name, words)) or {}) for c in alike
        ):
            continue
        part = f", cause={' '.join(words)}" if is_cause(" ".join(words)) else ""
        for column in alike:
            *upper, last = (without_words(cell, words) for cell in column.headers)
            why = f"the words {' '.join(words)!r} are not understood, and are passed over"
            changes[column] = replace(column, headers=(*upper, (last or "value") + part), why=why)
    return frame.changed(changes)
