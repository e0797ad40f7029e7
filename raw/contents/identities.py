"""The columns of a life table under any headings: survivors by their shape, and the rest by identities."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lifetab.raw.contents.behaviour import Statistic, statistics_of
from lifetab.raw.contents.samples import Sample
from lifetab.raw.contents.telling_apart import without_shared_words
from lifetab.raw.reading import TABLE_COLUMNS
from lifetab.raw.shapes.frame import Column
from lifetab.raw.shapes.spread import AXES
from lifetab.raw.words.headers import Facts
from lifetab.raw.words.labels import MEASURES
from lifetab.transforms.arrays import Floats, Ints

_FEWEST_AGES, _NEIGHBOURS = 8, 30
_RADIXES = (1, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000)
_PER = (1, 100, 1000, 10_000, 100_000)


def _are_survivors(values: Floats) -> bool:
    """They start from a round number, never rise, and most are still there a quarter of the way down."""
    values = values[~np.isnan(values)]
    if len(values) < _FEWEST_AGES or values[0] not in _RADIXES:
        return False
    falls = np.diff(values)
    return bool(
        (falls <= 0).all() and values[-1] < 0.99 * values[0] and values[len(values) // 4] > 0.2 * values[0]
    )


def _implied(values: Floats, lx: Floats, ages: Ints) -> Iterator[tuple[Facts, Floats, float]]:
    """What survivors imply for each other column, and the share by which a table's own may differ."""
    dx = -np.diff(lx)
    lived = np.diff(ages) * (lx[1:] + dx / 2)
    until_last = np.cumsum(lived[::-1])[::-1]
    yield {"measure": "dx"}, dx, 0.01
    for per in _PER:
        unit = {"unit": f"per {per}"} if per > 1 else {}
        yield {"measure": "qx"} | unit, per * dx / lx[:-1], 0.01
        yield {"measure": "mx"} | unit, per * dx / lived, 0.025
    yield {"measure": "person_years"}, lived, 0.015
    yield {"measure": "person_years_above"}, until_last + values[-1], 0.015
    yield {"measure": "ex"}, (until_last + values[-1] * lx[-1]) / lx[:-1], 0.015


def _fit(column: Column, survivors: Column, sample: Sample) -> tuple[float, Facts] | None:
    """Judged at the ages with most deaths, where rounding matters least and q differs most from m."""
    rows, ages = sample.first_series
    values, lx = sample[column][rows], sample[survivors][rows]
    known = (lx > 0) & ~np.isnan(values)
    if known.sum() < _FEWEST_AGES or not (values[known] > 0).any():
        return None
    values, lx, ages = values[known], lx[known], ages[known]
    telling = np.argsort(np.diff(lx))[: max(len(lx) // 3, _FEWEST_AGES - 3)]
    with np.errstate(divide="ignore", invalid="ignore"):
        fits = [
            (misfit, said)
            for said, expected, most in _implied(values, lx, ages)
            if (misfit := float(np.median(np.abs(values[telling] / expected[telling] - 1)))) < most
        ]
    return min(fits, key=lambda fit: fit[0], default=None)


def _may_follow(column: Column, survivors: Column) -> bool:
    said, own = column.facts, survivors.facts
    return all(said[role] == own[role] for role in {"sex", "year"} & said.keys() & own.keys())


def _life_table_columns(columns: list[Column], sample: Sample) -> dict[Column, tuple[Column, Facts]]:
    """Each column that belongs to some survivors, with the column of those and its own measure."""
    rows, _ = sample.first_series
    tables = [
        column
        for column in columns
        if column.facts.get("measure") not in MEASURES and _are_survivors(sample[column][rows])
    ]
    claims = [
        (*fit, column, lx)
        for at, lx in enumerate(columns)
        if lx in tables
        for column in columns[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS]
        if column not in tables and _may_follow(column, lx) and (fit := _fit(column, lx, sample))
    ]
    found: dict[Column, tuple[Column, Facts]] = {lx: (lx, {"measure": "lx"}) for lx in tables}
    taken = set()
    for _, said, column, lx in sorted(claims, key=lambda claim: claim[0]):
        if column not in found and (lx, said["measure"]) not in taken:
            found[column] = lx, said
            taken.add((lx, said["measure"]))
    return found


def life_tables(
    columns: list[Column], statistics: list[Statistic], asked: str | None, usual_role: str, sample: Sample
) -> list[Statistic]:
    if not (found := _life_table_columns(columns, sample)):
        return []
    survivors = [
        replace(c, said=c.facts | {"measure": "lx"}) for c in columns if c in found and found[c][0] is c
    ]
    # Survivors that nothing else bears out could be a population, or an expectation of 100.
    is_lone = len(found) == len(survivors) and not any("measure" in column.facts for column in found)
    if is_lone and (asked not in (None, "lx") or 3 * len(survivors) < len(columns)):
        return []
    tables = without_shared_words(statistics_of(survivors))[0]
    names = {column.place: table.other for table in tables for column in table.columns}
    if len({tuple(map(column.facts.get, AXES)) for column in survivors}) == len(survivors):
        # Their sexes or years tell them apart.
        names = dict.fromkeys(names, "")
    chosen = []
    for column in filter(found.__contains__, columns):
        lx, said = found[column]
        labels = {role: lx.facts[role] for role in AXES if role in lx.facts}
        labels |= {usual_role: names[lx.place]} if names[lx.place] else {}
        why = f"it follows from {lx.place}" if column is not lx else "it falls from a round number"
        column = replace(
            column,
            said=labels | said,
            why=why,
            is_guess=bool(names[lx.place]) or (is_lone and not asked),
        )
        chosen.append(Statistic(said["measure"], "", [column]))
    # No identity shows ax, and rounding can hide the others.
    lacking = set(TABLE_COLUMNS) - {statistic.measure for statistic in chosen}
    named = [
        s for s in statistics if s.measure in lacking and not s.other and not set(s.columns) & found.keys()
    ]
    return chosen + named * (len(tables) == 1)
