"""What the words around a patch say that its figures measure, where their own labels do not."""

import re

from lifetab.raw.runs.age_lines import starts_of
from lifetab.raw.runs.grid import Grid, distinct_texts
from lifetab.raw.runs.patch import Patch
from lifetab.raw.settings import FileSettings
from lifetab.raw.sifting.life_tables import ANY_COLUMN
from lifetab.raw.words.causes import is_cause
from lifetab.raw.words.headers import facts, with_words_apart
from lifetab.raw.words.labels import plain
from lifetab.raw.words.measures import is_other_statistic, symbol_measures, take_measures, take_unit
from lifetab.raw.words.titles import LIFE_TABLE, implied_facts

# These also say whose deaths are counted, so they name the measure only if nothing else does.
_PEOPLE = re.compile(r"\b((all|number of) people|residents|inhabitants|habitant(s|es)|einwohner)\b")
_OF_A_COUNT = re.compile(r"\b(census|censos?|recensement|zensus|censimento|padron|residents?)\b")
_MOST_WORDS = 300
# A workbook of populations has sheets of these too.
_OTHER_SUBJECTS = re.compile(r"migra|fertil|fecond|fecund|marri|divor|household")


def _measures_named(lines: list[str]) -> list[str]:
    """The one that the lines leave in no doubt, or else all that they name, with `rate` among them."""
    if (measure := implied_facts(lines).get("measure")) not in (None, "rate"):
        return [str(measure)]
    if symbols := {own["symbol"] for line in lines if (own := facts(line)) and own.keys() == {"symbol"}}:
        return distinct_texts(measure or "" for measure in symbol_measures(symbols, False).values())
    named = (
        take_measures(rest, unit)[0]
        for unit, rest in (take_unit(plain(with_words_apart(line[:1000]))) for line in lines)
    )
    return distinct_texts(measure for own in named for measure, _ in own) + ["rate"] * bool(measure)


def measures_wanted(grid: Grid, patch: Patch, lines: list[str], settings: FileSettings) -> list[str]:
    """For figures whose labels name none: by the options, the titles, a total's label or the first sheet."""
    if settings.measure:
        # It is for the whole file, in which one sheet may hold rates.
        return [settings.measure] + ["rate"] * (implied_facts(lines).get("measure") == "rate")
    is_apart = any(_OTHER_SUBJECTS.search(plain(line)) for line in lines)
    others = distinct_texts(patch.ages[starts_of(patch.ages) < 0]), list(grid.sheet.preface) * (not is_apart)
    named = _measures_named(lines) or next(
        (own for own in map(_measures_named, others) if len(own) == 1 and own != ["rate"]), []
    )
    if not named and any(LIFE_TABLE.search(plain(line)) for line in lines):
        return [ANY_COLUMN]
    return named or ["population"] * any(_PEOPLE.search(plain(line)) for line in lines)


def measures_mentioned(grid: Grid, lines: list[str]) -> set[str]:
    """The shapes that any words of a sheet speak of."""
    if any(_OTHER_SUBJECTS.search(plain(line)) or is_other_statistic(line) for line in lines):
        return set()
    words = [*distinct_texts(grid.texts[grid.is_word])[-_MOST_WORDS:], *lines]
    text = plain(with_words_apart("; ".join(word[:300] for word in words)))
    if is_cause(text):
        return set()
    named = {measure for measure, _ in take_measures(text)[0]}
    return named & {"deaths", "population"} | ({"population"} if _OF_A_COUNT.search(text) else set())
