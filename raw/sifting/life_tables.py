"""The columns of a life table under any headings: survivors by their shape, and the rest by identities."""

from collections.abc import Iterator

import numpy as np

from lifetab.raw.reading import TABLE_COLUMNS
from lifetab.raw.sifting.series import TIMES
from lifetab.raw.sifting.statistics import Statistic
from lifetab.raw.words.labels import MEASURES
from lifetab.raw.words.measures import is_other_statistic
from lifetab.transforms.arrays import Floats, Ints

# What is wanted where the titles speak of a life table, but name none of its columns.
ANY_COLUMN = "life table"
_FEWEST_AGES, _MOST_TRIED, _EXACT = 8, 12, 0.002
_PER = (1, 100, 1000, 10_000, 100_000)


def _implied(values: Floats, lx: Floats, ages: Ints) -> Iterator[tuple[str, int, Floats, float]]:
    """What survivors imply for each other column, per so many, and the share by which its own may differ."""
    dx = -np.diff(lx)
    lived = np.diff(ages) * (lx[1:] + dx / 2)
    until_last = np.cumsum(lived[::-1])[::-1]
    yield "dx", 1, dx, 0.01
    for per in _PER:
        yield "qx", per, per * dx / lx[:-1], 0.01
        yield "mx", per, per * dx / lived, 0.025
    yield "person_years", 1, lived, 0.015
    yield "person_years_above", 1, until_last + values[-1], 0.015
    yield "ex", 1, (until_last + values[-1] * lx[-1]) / lx[:-1], 0.015


def _fit(column: Statistic, survivors: Statistic) -> tuple[float, str, int] | None:
    """Judged on one series, at the ages with most deaths, where rounding matters least and q is not m."""
    found, first = column.found, column.series[0]
    labels = [found.facts[role].to_numpy() for role in ("sex", *TIMES)]
    labels += [names.words for names in found.names if names not in column.words]
    is_alike = np.all([own[survivors.series] == own[first] for own in labels], axis=0)
    values, lx = found.values[first, survivors.places], survivors.values[is_alike.argmax()]
    known = (lx > 0) & ~np.isnan(values)
    if not is_alike.any() or known.sum() < _FEWEST_AGES:
        return None
    values, lx, ages = values[known], lx[known], survivors.ages[known]
    telling = np.argsort(np.diff(lx))[: max(len(lx) // 3, _FEWEST_AGES - 3)]
    with np.errstate(divide="ignore", invalid="ignore"):
        fits = [
            (misfit, measure, per)
            for measure, per, expected, most in _implied(values, lx, ages)
            if (misfit := float(np.median(np.abs(values[telling] / expected[telling] - 1)))) < most
        ]
    return min(fits, default=None)


def _nearest(column: Statistic, tables: list[Statistic]) -> list[Statistic]:
    def distance(table: Statistic) -> tuple[int, int]:
        others = sum(text != table.words[names] for names, text in column.words.items())
        return others, abs(table.series[0] - column.series[0])

    return sorted(tables, key=distance)[:_MOST_TRIED]


def _are_years_lived(column: Statistic, tables: list[Statistic]) -> bool:
    """Some offices call them the survivors between two ages."""
    fits = (_fit(column, table) for table in _nearest(column, tables) if table.are_survivors)
    return any(fit and fit[1] == "person_years" and fit[0] < _EXACT for fit in fits)


def _with_survivors(statistics: list[Statistic], tables: list[Statistic]) -> list[Statistic]:
    """Each column that follows from some survivors takes their names."""
    claims = [
        (fit, column, table)
        for column in statistics
        for table in _nearest(column, tables) * (column not in tables)
        if (fit := _fit(column, table))
    ]
    chosen, taken = list(tables), set()
    for (_, measure, per), column, table in sorted(
        claims, key=lambda claim: (claim[1].heading != "", claim[0])
    ):
        sexes = frozenset(column.found.facts["sex"].to_numpy()[column.series])
        if column not in chosen and (table, measure, sexes) not in taken:
            column.why = "it follows from the survivors" * (column.measure != measure)
            column.measure, column.unit, column.words = measure, f"per {per}", table.words
            chosen.append(column)
            taken.add((table, measure, sexes))
    # No identity shows ax, and rounding can hide the others.
    lacking = set(TABLE_COLUMNS) - {own.measure for own in chosen}
    names = [table.words for table in tables]
    others = [own for own in statistics if own not in chosen]
    # Other tables in the same columns may give their risks alone.
    apart = [own for own in others if own.words not in names and own.measure == "qx" and not own.heading]
    return chosen + [own for own in others if own.measure in lacking and own.words in names] + apart


def survivors_and_their_columns(statistics: list[Statistic], wanted: list[str]) -> list[Statistic]:
    for own in statistics if all(own.measure != "lx" for own in statistics) else ():
        if own.measure == "person_years" and own.are_survivors:
            own.measure, own.why = "lx", "it falls from a round number, as no person-years do"
    tables = [
        own
        for own in statistics
        if own.measure == "lx" or (own.measure in ("", "population") and not own.symbol)
    ]
    if any(own.measure == "lx" and own.are_survivors for own in tables):
        # Others under that name may start from any number, and chances of surviving a year fall from 1 too.
        tables = [own for own in tables if own.are_survivors or (own.measure == "lx" and own.mostly_fall)]
        tables = [own for own in tables if own.measure == "lx" or own.known.max() > 1]
        tables = [own for own in tables if own.are_survivors or not _are_years_lived(own, tables)]
    else:
        tables = [own for own in tables if own.are_survivors]
    bare = (own for own in statistics if not (own.name or own.symbol or own in tables))
    plainly_named = {own.measure for own in bare if not any(map(own.is_fall_of, tables[:_MOST_TRIED]))}
    if not tables or plainly_named >= {"deaths", "population"}:
        return []
    chosen = [own for own in _with_survivors(statistics, tables) if own in tables or not own.has_gaps]
    is_named = "lx" in wanted or any(table.measure == "lx" for table in tables)
    # Survivors that nothing bears out could be a population, or an expectation of 100.
    if (
        not is_named
        and len(chosen) == len(tables)
        and (set(wanted) - {ANY_COLUMN} or 3 * len(tables) < len(statistics))
    ):
        return []
    for table in tables:
        table.why = table.why or "it falls from a round number" * (table.measure != "lx")
        table.measure, table.ground = "lx", "labels" if is_named or len(chosen) > len(tables) else "contents"
    return chosen


def _beside_chances_of_surviving(column: Statistic, others: list[Statistic]) -> str:
    """It is qx if another column is 1 - q, and mx if that is exp(-m). At great ages the two differ."""
    values = column.known[0]
    for chances in (own.known[0] for own in others[:_MOST_TRIED] if own.known.shape == column.known.shape):
        for measure, expected in (("qx", 1 - values), ("mx", np.exp(-values))):
            if values.max() > 0.1 and np.allclose(chances, expected, rtol=0, atol=1e-4):
                return measure
    return ""


def risks(statistics: list[Statistic], wanted: list[str]) -> list[Statistic]:
    """Figures that nothing names are risks only if they end in 1, or are called a life table."""
    usual = next((measure for measure in wanted if measure in ("qx", "mx")), "")
    for own in statistics[:_MOST_TRIED] if not any(own.measure in ("qx", "mx") for own in statistics) else ():
        if not own.measure and own.are_risks and (measure := _beside_chances_of_surviving(own, statistics)):
            own.measure, own.why = measure, "it follows from the chances of surviving beside it"
    statistics = [own for own in statistics if not (is_other_statistic(own.name) or own.lacks_sex)]
    is_named = any(own.measure in ("qx", "mx") for own in statistics)
    for own in statistics:
        is_rate = own.measure == "deaths" and own.unit == "rate"
        if (not own.measure or is_rate) and own.are_risks and not (is_named and own.heading):
            # A running share of counts ends in 1 too, but is near it by 90.
            is_no_share = not set(wanted) & set(MEASURES) or 2 * own.mean(88, 93) < own.mean(105, 125)
            ends_in_one = bool((own.known.max(axis=1) == 1).all()) and is_no_share
            own.measure = usual or ("qx" if ends_in_one else "mx" if is_rate else "")
            own.why = "it rises with age to 1" * (not usual and ends_in_one)
            if not own.measure and ANY_COLUMN in wanted and own.known.max() <= 1:
                own.measure, own.ground, own.why = "qx", "contents", "it rises with age, in a life table"
    return [
        own
        for own in statistics
        if own.measure in TABLE_COLUMNS and (own.measure not in ("qx", "mx") or own.are_risks)
    ]


def rates_per(statistic: Statistic) -> int:
    """At 60 to 80 most populations have 8 to 80 deaths a year in 1,000, so that the units do not overlap.

    Insured lives may have fewer, but their tables go on past 105, where every risk is above a quarter.
    """
    years = np.median(np.diff(statistic.ages)) if statistic.measure == "qx" and len(statistic.ages) > 1 else 1
    level = statistic.mean(60, 80) / max(years, 1)
    for per in (1000, 100_000, 1_000_000):
        if 0.008 < level / per < 0.08 or 0.25 < statistic.mean(105, 125) / per <= 1:
            statistic.why, statistic.ground = f"by their size, its rates are per {per:,}", "contents"
            return per
    return 1
