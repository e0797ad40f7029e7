"""Groups the series of a patch into statistics."""

from itertools import pairwise

import pandas as pd

from lifetab.raw.reading import TABLE_COLUMNS
from lifetab.raw.runs.grid import as_texts, distinct_texts, numbered
from lifetab.raw.runs.header import PARTS_OF_YEARS
from lifetab.raw.runs.levels import SECTIONS
from lifetab.raw.sifting.meanings import ODD
from lifetab.raw.sifting.series import ROLES, Found, Names
from lifetab.raw.sifting.statistics import FEW_AGES, Statistic
from lifetab.raw.words.age_runs import whole_run
from lifetab.raw.words.ages import band_of
from lifetab.raw.words.dates import part_of_year
from lifetab.raw.words.measures import symbol_measures

_FEW_LABELS, _FEW_WORDS, _MOST_STATISTICS = 30, 4, 400


def _measures(facts: pd.DataFrame) -> list[str]:
    """A life table's symbol outranks a word for counts."""
    symbols = symbol_measures(set(distinct_texts(facts["symbol"])), "lx" in set(facts["measure"]))
    measures = []
    for word, symbol, unit in zip(facts["measure"], facts["symbol"], facts["unit"], strict=True):
        measure = word if word in TABLE_COLUMNS or not symbol else symbols[symbol] or word
        measures.append("mx" if measure == "deaths" and unit.startswith("per") else measure)
    return measures


def _is_crossed(names: Names, found: Found) -> bool:
    """Whether some series differ in it alone, unlike a word that only describes them, as `estimated` does."""
    # One that says the same in other words is no help, unless it has a role of its own.
    others = [
        own
        for own in found.names
        if own.role or numbered(own.words, names.words).max() >= min(own.size, names.size)
    ]
    keys = numbered(*(found.facts[role].to_numpy() for role in ROLES), *(own.words for own in others))
    return bool(numbered(keys, names.words).max() > keys.max())


def _may_name_statistics(found: Found) -> list[Names]:
    """Headings, columns with few words, and words beside the one measure, as `week 12` or `expected`."""
    facts = found.facts
    has_parts = any(any(facts[role]) for role in (*PARTS_OF_YEARS, "date")) or any(
        map(part_of_year, set(facts["year"]))
    )
    varying = [own for own in found.names if own.size > 1 and not own.role]
    few_words = [own for own in varying if own.size < _FEW_LABELS and not own.are_codes]
    few_words = [own for own in few_words if len(varying) > _FEW_LABELS or _is_crossed(own, found)]
    constant = [own for own in found.names if own.size == 1 and own.qualifies and not has_parts]
    return [
        *(own for own in varying if own.is_heading or own in few_words),
        *(own for own in constant if len(own.words[0].split()) < _FEW_WORDS),
    ]


def _overlap(statistic: Statistic) -> bool:
    bands = [band for at in statistic.places if (band := band_of(statistic.found.ages[at]))]
    return any((band.below or 0) > following.age + 1 for band, following in pairwise(bands))


def _only_regroups(statistic: Statistic, finest: Statistic, is_whole: bool) -> bool:
    """Whether it has broad groups, under a heading of their own, that a finer table has too."""
    if is_whole and statistic.words != finest.words and _overlap(statistic):
        return 2 * len(whole_run(statistic.found.ages[at] for at in statistic.places)) < len(statistic.places)
    if len(statistic.places) > FEW_AGES or not any(names.place == SECTIONS for names in statistic.words):
        return False
    return 2 * len(set(finest.places) & set(statistic.places)) <= len(statistic.places)


def statistics_of(found: Found) -> list[Statistic]:
    """Labels that come again, as those of rates may after their counts, are another statistic."""
    facts, naming, measures = found.facts, _may_name_statistics(found), as_texts(_measures(found.facts))
    labels = numbered(*(facts[role].to_numpy() for role in ROLES), *(own.words for own in found.names))
    # Of two headings that say the same, that which is worded as most others are comes first.
    repeats = facts["worded_alike"].groupby(labels).rank(method="first", ascending=False).to_numpy()
    kinds = [
        measures,
        repeats,
        *(facts[role].to_numpy() for role in (ODD, "unit", "symbol", "is_named_by_user")),
    ]
    while (groups := numbered(*kinds, *(own.words for own in naming))).max() > _MOST_STATISTICS and naming:
        naming.remove(max(naming, key=lambda own: own.size))
    statistics, members = [], pd.Series(groups)[facts[ODD].isin(("", "sex")).to_numpy()]
    for _, own in members.groupby(members):
        first = own.index[0]
        words, unit = {names: names.words[first] for names in naming}, facts["unit"].iloc[first]
        statistic = Statistic(found, own.index.to_numpy(), words, measures[first], unit, repeats[first] > 1)
        statistic.ground = (
            "settings" if facts["is_named_by_user"].iloc[first] else "labels" if statistic.measure else None
        )
        # One age that comes again is kept, to be refused if it differs.
        if len(statistic.places) > (not statistic.repeats) and pd.notna(statistic.values).any():
            statistics.append(statistic)
    if not statistics:
        return []
    finest = max(statistics, key=lambda own: len(own.places))
    is_whole = bool(whole_run(found.ages[at] for at in finest.places))
    return [own for own in statistics if not _only_regroups(own, finest, is_whole)]
