"""Labels that are written once, spread over the rows or the columns that they hold for."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from lifetab.raw.runs.grid import Texts, carried, distinct_texts, numbered
from lifetab.raw.words.dates import is_time
from lifetab.raw.words.labels import STRATA, plain, sex_of
from lifetab.raw.words.measures import take_measures, unit_of
from lifetab.raw.words.pieces import OTHER, pieces_of
from lifetab.transforms.arrays import Ints, Mask

_MOST_OTHER_WORDS, _MANY_LABELS = 2, 1000
SECTIONS = "the headings of sections"


@dataclass(frozen=True, eq=False)
class Level:
    """A column of labels, a row of a header, or a rank of sections, with a label for each line of figures."""

    place: str
    name: str
    labels: Texts

    def only(self, kept: Mask | Ints) -> "Level":
        return replace(self, labels=self.labels[kept])


def _changes(labels: Texts) -> Mask:
    return np.append(True, labels[1:] != labels[:-1])


def _by_rounds(labels: Texts, inner: Texts) -> Texts | None:
    """One label anywhere in each round of the inner labels, as when it is centred, holds for that round."""
    if not any(inner):
        return None
    is_start = (inner == next(filter(None, inner))) & _changes(inner)
    rounds, places = np.maximum(np.cumsum(is_start) - 1, 0), np.flatnonzero(labels != "")
    is_one_each = rounds[-1] > 0 and np.array_equal(rounds[places], np.arange(rounds[-1] + 1))
    return labels[places][rounds] if is_one_each else None


def _holds_for_all(labels: Texts, inner: list[Texts]) -> bool:
    """Whether a lone label is centred over all, and does not start a part, as of percentages."""
    is_needed = not inner or numbered(*inner).max() + 1 < 0.8 * len(labels)
    return not is_needed and unit_of(next(filter(None, labels))) != "rate"


def spread(levels: list[Level], ages: Texts | None) -> list[Level]:
    """From the outermost. A label holds until the next, or until an outer one changes."""
    done: list[Level] = []
    for at, level in enumerate(levels):
        inner = [other.labels for other in levels[at + 1 :]] + ([] if ages is None else [ages])
        labels, is_given = level.labels, level.labels != ""
        is_repeated = 4 * (is_given & ~_changes(labels)).sum() > len(labels)
        if not (is_given.all() or is_repeated):
            # Labels that change on every line go round within the others, wherever they stand.
            rounds = [outer.labels for outer in done if _changes(outer.labels).all()] + inner
            centred = (found for own in reversed(rounds) if (found := _by_rounds(labels, own)) is not None)
            starts = np.any([is_given, *(_changes(outer.labels) for outer in done)], axis=0)
            # Over ages, a title may come again on each printed page.
            count = is_given.sum() if ages is None else len(set(labels[is_given]))
            is_for_all = count == 1 and _holds_for_all(labels, inner)
            labels = (
                np.full_like(labels, labels[is_given][0])
                if is_for_all
                else next(centred, carried(labels, starts))
            )
        done.append(replace(level, labels=labels))
    return done


def _kind(text: str) -> str:
    if sex_of(text) in ("female", "male") and len(text) > 1:
        return "sex"
    return "place" if STRATA.get(plain(text)) in ("urban", "rural") else "time" if is_time(text) else OTHER


def unnested(level: Level) -> list[Level]:
    """Sexes, years, or town and country, that come again under each of the other labels of one column."""
    counts = Counter(level.labels[_changes(level.labels)].tolist())
    if 2 * len(counts) > len(level.labels) + _MANY_LABELS:
        return [level]
    kinds = {text: _kind(text) for text in counts}
    for kind in ("sex", "place", "time"):
        inner = {text for text in counts if kinds[text] == kind}
        outer = [count for text, count in counts.items() if text and text not in inner and not sex_of(text)]
        if len(inner) > 1 and outer and min(counts[text] for text in inner) > max(outer):
            inner |= {text for text in counts if sex_of(text) and counts[text] > max(outer) + 1}
            is_inner = np.array([text in inner for text in level.labels])
            return [
                *unnested(replace(level, labels=carried(level.labels, ~is_inner))),
                Level(level.place, "", np.where(is_inner, level.labels, "")),
            ]
    return [level]


def _rank(text: str) -> str:
    said = pieces_of((text,), may_be_ages=False)[text]
    if len(said.get(OTHER, "").split()) > _MOST_OTHER_WORDS:
        return OTHER
    roles = ("sex", "year", "unit", "measure", *["total"] * (OTHER not in said))
    return next((role for role in roles if role in said), OTHER)


def _down(headings: dict[int, str], size: int) -> Texts:
    labels, is_given = np.full(size, "", dtype=object), np.zeros(size, dtype=bool)
    labels[list(headings)], is_given[list(headings)] = list(headings.values()), True
    return carried(labels, is_given)


def _are_two_sexes(texts: list[str]) -> bool:
    """One sex, and one unknown word that may be the other, misspelt."""
    words = [text for text in texts if sex_of(text) not in ("female", "male")]
    return len(texts) == 2 and len(words) == 1 and _rank(words[0]) == OTHER and " " not in words[0]


def _heads_a_section(title: str, headings: list[str]) -> bool:
    """Whether a line above the header is like the later headings, and does not speak of them all."""
    is_alike = ":" not in title or any(":" in text for text in headings)
    is_short = len(title) < 3 * max(map(len, headings), default=0)
    return is_alike and is_short and len(take_measures(plain(title))[0]) < 2


def section_levels(headings: dict[int, list[str]], above: list[str], size: int) -> list[Level]:
    """`headings` stand before the line with that number. The first section's may be `above` the header."""
    if _are_two_sexes(texts := [text for own in headings.values() for text in own]) and len(headings) == 2:
        return [Level(SECTIONS, "sex", _down(dict(zip(headings, texts, strict=True)), size))]
    by_rank: dict[tuple[str, int], dict[int, str]] = {}
    has_sexes = "sex" in map(_rank, texts)
    for line, own_texts in ({-1: above} | headings).items():
        depths: Counter[str] = Counter()
        for text in reversed(distinct_texts(own_texts)):
            if (rank := _rank(text)) == "total":
                rank = "sex" if has_sexes and not depths["sex"] else OTHER
            by_rank.setdefault((rank, depths[rank]), {})[line] = text
            depths[rank] += 1
    levels = []
    for (rank, _), own in by_rank.items():
        first = title if _heads_a_section(title := own.pop(-1, ""), list(own.values())) else ""
        # A heading of a rarer rank is the outer one, and ends this one's section.
        others = [line for line in headings if line not in own]
        ends = dict.fromkeys(others, "") if rank != OTHER and len(others) < len(own) else {}
        # Rates that follow each sex's numbers end with that sex.
        sexed = by_rank.get(("sex", 0), {}).keys()
        if rank in ("unit", "measure") and not first and not sexed & own.keys():
            ends |= dict.fromkeys(sexed - {-1}, "")
        levels += [Level(SECTIONS, "", _down({0: first} | ends | own, size))] * bool(own)
    return levels
