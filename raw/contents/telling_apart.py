"""The unknown words that tell statistics of one measure apart name their areas, strata or causes."""

import re
from dataclasses import replace

from lifetab.raw.contents.behaviour import Statistic
from lifetab.raw.contents.headings import LEVELS
from lifetab.raw.contents.samples import Sample
from lifetab.raw.reading import TABLE_COLUMNS
from lifetab.raw.words.causes import is_cause
from lifetab.raw.words.headers import names_within
from lifetab.raw.words.labels import is_stratum, plain

_MANY_PARTS, _WORDS_OF_A_TITLE = 4, 5


def without_shared_words(statistics: list[Statistic]) -> tuple[list[Statistic], str]:
    """Words that all have in one header row tell none apart."""
    rows = [statistic.other.split(LEVELS) for statistic in statistics]
    shared = {at: text for at, text in enumerate(rows[0]) if all(row[at : at + 1] == [text] for row in rows)}
    names = [", ".join(text for at, text in enumerate(row) if text and at not in shared) for row in rows]
    if len(names) > 1 and all(min(names, key=len) in name.split() for name in names):
        # One has nothing but a word that all have.
        shared[-1] = word = min(names, key=len)
        names = [" ".join(own for own in name.split() if own != word) for name in names]
    renamed = [replace(statistic, other=name) for statistic, name in zip(statistics, names, strict=True)]
    return renamed, " ".join(filter(None, shared.values()))


def _are_parts(parts: list[Statistic], whole: Statistic, sample: Sample) -> bool:
    """Regions and their provinces together make the whole twice."""
    total, sizes = whole.size(sample), [part.size(sample) for part in parts]
    times = sum(sizes) / total if total else 0
    return max(sizes) < total and (len(parts) >= _MANY_PARTS or abs(times - round(times)) < 0.005 < times)


def told_apart(statistics: list[Statistic], usual_role: str, sample: Sample) -> list[Statistic]:
    """Of those of one measure: the plainest, and others only where they are its parts."""
    # Beside figures by year, one with no year is their sum.
    if len({column.facts.get("year") for s in statistics for column in s.columns} - {None}) > 1:
        statistics = [s for s in statistics if any("year" in column.facts for column in s.columns)]
    statistics, shared = without_shared_words(statistics)
    years = [{column.facts.get("year") for column in s.columns} for s in statistics]
    if len(set().union(*years)) == sum(map(len, years)) > len(years[0]) and not any(
        is_cause(s.other) or is_stratum(s.other) for s in statistics
    ):
        # Their years tell them apart, as those of a census and of a projection do.
        shared = " ".join(filter(None, (shared, *(s.other for s in statistics))))
        statistics = [replace(statistics[0], other="", columns=[c for s in statistics for c in s.columns])]
    plainest, named = [s for s in statistics if not s.other], [s for s in statistics if s.other]
    # Figures that are given again count once; any that differ will be refused.
    plainest[1:] = [s for s in plainest[1:] if s.size(sample) != plainest[0].size(sample)]
    # Beside a run of yearly estimates, a census of one of those years is left out.
    plainest[1:] = [s for s in plainest[1:] if 3 * len(s.columns) > len(plainest[0].columns)]
    # Bare numbers, as the durations of a select table are, name nothing.
    if all(s.other.isdigit() for s in named) or (plainest and not _are_parts(named, plainest[0], sample)):
        named = []
    titles = " ".join(sample.frame.title_lines)
    are_kinds = titles and "area" not in names_within(titles) and len(named) < _MANY_PARTS
    are_kinds = are_kinds or all(re.search(r"\d{3}$", statistic.other) for statistic in named)
    role = "stratum" if are_kinds or any(is_stratum(s.other) for s in named) else usual_role
    role = "cause" if 3 * sum(is_cause(s.other) for s in named) >= len(named) else role
    why = f"its unknown words tell it from others of its shape, and are taken for the {role}"
    kept = plainest + [s.with_columns(why, True, **{role: s.other}) for s in named]
    why = f"the words {plain(shared)[:60]!r} are not understood, and are passed over"
    if is_cause(shared) or (is_stratum(shared) and not named):
        labels = {"cause" if is_cause(shared) else "stratum": shared}
        return [s.with_columns("its heading", False, **labels) for s in kept]
    if re.search(r"\w{4}", shared) and not any(s.columns[0].is_guess for s in kept):
        is_guess = len(shared.split()) < _WORDS_OF_A_TITLE
        return [s.with_columns(why, is_guess and s.measure not in TABLE_COLUMNS) for s in kept]
    return kept
