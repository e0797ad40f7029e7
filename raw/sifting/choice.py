"""Which statistics of a patch are read, and with what measure and unit."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lifetab.raw.reading import TABLE_COLUMNS, InputError, NoTable, NotCounts
from lifetab.raw.runs.age_lines import starts_of
from lifetab.raw.runs.grid import Grid, distinct_texts
from lifetab.raw.runs.patch import Patch
from lifetab.raw.settings import FileSettings
from lifetab.raw.sifting.counts import counts, lost_counts, may_be_counts, name_deaths_and_people
from lifetab.raw.sifting.grouping import statistics_of
from lifetab.raw.sifting.life_tables import ANY_COLUMN, rates_per, risks, survivors_and_their_columns
from lifetab.raw.sifting.series import Found
from lifetab.raw.sifting.statistics import LARGEST_RATIO, Statistic
from lifetab.raw.words.causes import is_cause
from lifetab.raw.words.headers import facts, with_words_apart
from lifetab.raw.words.labels import MEASURES, plain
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
        return [settings.measure]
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


def _name_by_shape(chosen: list[Statistic], mentioned: set[str]) -> None:
    """Neither a shape nor a stray word is enough alone."""
    shapes = {own.profile.shape for own in chosen} - {None}
    if len(shapes) == 1 and shapes <= mentioned:
        for own in chosen:
            own.measure, own.ground = str(min(map(str, shapes))), "contents"
            own.why = "it has that shape by age, and its sheet speaks of it"


def _chosen(statistics: list[Statistic], wanted: list[str]) -> list[Statistic]:
    """A life table with survivors; or else counts; or else risks."""
    if tables := survivors_and_their_columns(statistics, wanted):
        return tables
    name_deaths_and_people(may_be_counts(statistics))
    stated = {own.measure for own in statistics} - {""}
    # Numbers of deaths may stand beside their rates, under a title that names them.
    are_numbers = (
        stated == {"mx"}
        and "deaths" in wanted
        and any(own.is_whole and not own.measure for own in statistics)
    )
    if not (stated & set(MEASURES) or are_numbers):
        are_rates = {"rate", "mx"} & set(wanted) and not any(own.is_whole for own in statistics)
        if stated or are_rates or (wanted and not set(wanted) & {*MEASURES, ANY_COLUMN}):
            return risks(statistics, wanted)
    return counts(statistics, wanted) or risks(statistics, wanted)


def _nothing_to_read(name: str, statistics: list[Statistic], wanted: list[str]) -> InputError:
    has_ex = "ex" in (*wanted, *(own.measure for own in statistics))
    held = "life expectancies" if has_ex else "rates, shares or other figures"
    message = (
        f"{name} holds {held}, with no counts or life table, and is left out. "
        "If they are counts, name them under `[columns]`; if death rates or risks, give --measure mx or qx."
    )
    # Figures that are called rates, and look like people, may have been wanted.
    large = (own for own in statistics if own.is_whole and own.known.max() > LARGEST_RATIO)
    is_doubtful = any(own.profile.shape == "population" and own.measure not in TABLE_COLUMNS for own in large)
    return NoTable(message) if is_doubtful else NotCounts(message)


def choose(
    name: str, found: Found, wanted: list[str], mentioned: Callable[[], set[str]]
) -> tuple[list[Statistic], list[Statistic]]:
    """The statistics that are read, and the counts that are not. If those are far more, these are a part."""
    statistics = statistics_of(found)
    chosen = _chosen(statistics, wanted)
    if not any(own.measure in ("", *MEASURES, "lx", "qx", "mx") for own in chosen):
        raise _nothing_to_read(name, statistics, wanted)
    if not any(own.measure for own in statistics):
        _name_by_shape(chosen, mentioned())
    lost = lost_counts(statistics, chosen)
    for own in lost:
        if 0 < 1.5 * sum(one.size for one in chosen if one.profile.shape == own.profile.shape) < own.size:
            raise InputError(
                f"{name}: {own.name[:60]!r} is not understood, and has more than the columns that are. Name "
                "the figures under `[columns]`."
            )
    return chosen, lost


def _scale(statistic: Statistic, titled: str, settings: FileSettings) -> float:
    units = statistic.unit, titled
    if statistic.measure not in TABLE_COLUMNS:
        return settings.scale or next((int(unit) for unit in units if unit.isdigit()), 1)
    if statistic.measure not in ("mx", "qx"):
        return 1
    stated = next((int(unit.removeprefix("per ")) for unit in units if unit.startswith("per ")), None)
    return 1 / (settings.per or stated or rates_per(statistic))


def only_chosen(found: Found, chosen: list[Statistic], titled_unit: str, settings: FileSettings) -> Found:
    """Their series, with the measure, the `scale` and the names that were settled."""
    measures, scales = np.full(len(found.facts), "", dtype=object), np.ones(len(found.facts))
    words = {names: names.words.copy() for names in found.names}
    for own in chosen:
        measures[own.series], scales[own.series] = own.measure or "value", _scale(own, titled_unit, settings)
        for names, text in own.words.items():
            words[names][own.series] = text
    facts, renamed = (
        found.facts.assign(measure=measures, scale=scales),
        [replace(n, words=words[n]) for n in words],
    )
    return replace(found, facts=facts, names=renamed).only(measures != "")
