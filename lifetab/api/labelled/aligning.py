"""Pairs the ages of several arguments by their labels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lifetab.api.labelled.argument import ONCE_EACH, Argument
from lifetab.api.labelled.bands import band_name, grid_of, listed, own_ends, read_bands, whole_number
from lifetab.api.labelled.finding_ages import Evidence, counts_rows, is_unnamed, numbers_rows
from lifetab.api.labelled.pairing_series import same_labels
from lifetab.api.labelled.warning import warn
from lifetab.raw.words.ages import AFTER_LAST, Band
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Ints
from lifetab.transforms.errors import LifetabError


@dataclass(frozen=True)
class Ages:
    """The ages that all arguments must have, in the order of `source`, which named them."""

    source: str
    bands: list[Band]
    rows: pd.Index | None = None
    """The labels of the rows that they stand in."""
    overrule: bool = False
    """The caller stated them, so they stand even against an argument's own."""

    @property
    def starts(self) -> list[int]:
        return [band.age for band in self.bands]


def _names_its_ages(argument: Argument) -> bool:
    if argument.labels is None or argument.evidence == Evidence.NONE:
        return False
    return argument.evidence > Evidence.CONSECUTIVE or not is_unnamed(argument.labels.name)


def _single_ages(first: int, size: int) -> list[Band]:
    return [Band(age, None) for age in range(first, first + size)]


def _stated_ages(arguments: Sequence[Argument], ages: Any, first_age: int | None) -> Ages:
    """From `ages`, else from `first_age`, else from the labels that are most surely ages."""
    first = arguments[0]
    size = first.values.shape[1]
    if ages is not None:
        labels = listed(ages)
        if len(labels) != size:
            raise LifetabError(f"Give {size} ages for {first.name}: the whole first age of each band.")
        rows = ages.index if isinstance(ages, pd.Series) else None
        return _with_rows(Ages("ages", read_bands("ages", labels), rows, True), arguments)
    if first_age is not None:
        return _with_rows(Ages("first_age", _single_ages(first_age, size), None, True), arguments)
    return _ages_from_labels(arguments)


def _ages_from_labels(arguments: Sequence[Argument]) -> Ages:
    first, size = arguments[0], arguments[0].values.shape[1]
    labelled = [(a, a.labels) for a in arguments if a.labels is not None]
    if not labelled:
        return Ages(first.name, _single_ages(0, size))
    best, rows = max(
        labelled, key=lambda pair: (_names_its_ages(pair[0]), pair[0].evidence, counts_rows(pair[1]))
    )
    if counts_rows(rows):
        return Ages(best.name, _single_ages(0, len(rows)), rows)
    remedy = "Name the index 'age' if it holds the ages; if not, give ages= or first_age=."
    if best.evidence == Evidence.NONE or not (rows.is_unique or _names_its_ages(best)):
        warn(
            "ages_assumed", f"{best.name} is taken to be by single ages from 0, in the order given. {remedy}"
        )
        return Ages(best.name, _single_ages(0, len(rows)), rows)
    bands = read_bands(best.name, rows)
    if numbers_rows(rows) and not _names_its_ages(best):
        span = f"{min(bands).age} to {max(bands).age}"
        warn("ages_assumed", f"The labels {span} of {best.name} are taken for ages, not for rows. {remedy}")
    return Ages(best.name, bands, rows)


def _differ(name: str, own: list[int], ages: Ages) -> str:
    odd = min(set(own) ^ set(ages.starts), default=None)
    detail = "" if odd is None else f": only {name if odd in own else ages.source} has age {odd}"
    return f"{name} and {ages.source} name different ages{detail}."


def bands_in_order_given(argument: Argument, ages: Ages) -> list[Band]:
    """The band of each of an argument's positions: by its labels wherever they can tell."""
    name, labels, size = argument.name, argument.labels, argument.values.shape[1]
    if labels is not None and labels is ages.rows:
        return ages.bands
    if labels is not None and _names_its_ages(argument):
        if own := _own_bands(argument, labels, ages):
            return own
    elif labels is not None and (paired := _by_rows(argument, labels, ages)):
        return paired
    if size != len(ages.bands):
        raise LifetabError(
            f"{name} has {size} values in a series; give one for each of {len(ages.bands)} ages, "
            f"as {ages.source} has."
        )
    if not ages.overrule and ages.starts != sorted(ages.starts):
        warn("paired_by_position", _BY_POSITION.format(name, ages.source))
    return ages.bands


_BY_POSITION = "{} is paired with {} by position, though their labels are out of order. Label both by age."


def _own_bands(argument: Argument, labels: pd.Index, ages: Ages) -> list[Band] | None:
    """None where the caller's ages stand in for labels such as codes or the middles of bands."""
    if not ages.overrule:
        own = read_bands(argument.name, labels)
    else:
        try:
            own = read_bands(argument.name, labels)
        except LifetabError:
            return _by_rows(argument, labels, ages)
    starts = [band.age for band in own]
    if sorted(starts) == sorted(ages.starts):
        return own
    if not ages.overrule:
        raise LifetabError(f"{_differ(argument.name, starts, ages)} Give both the same ages.")
    if argument.evidence < Evidence.BANDS and ages.rows is not None and same_labels(labels, ages.rows):
        return _by_rows(argument, labels, ages)
    warn("ages_overruled", f"{_differ(argument.name, starts, ages)} Those of {ages.source} are used.")
    return None


def _by_rows(argument: Argument, labels: pd.Index, ages: Ages) -> list[Band] | None:
    """For labels that may be ages or may be the numbers of rows. None if only position is left."""
    rows, name = ages.rows, argument.name
    if rows is not None and same_labels(labels, rows):
        if counts_rows(labels) and not (ages.overrule or labels.equals(rows)):
            warn("ages_assumed", f"The labels of {name} are taken for ages. Name its index 'age' to be sure.")
        return ages.bands if labels.equals(rows) else [ages.bands[at] for at in rows.get_indexer(labels)]
    if counts_rows(labels):
        return None
    own = [whole_number(label) for label in labels]
    if len(own) == len(ages.bands) and set(own) == set(ages.starts):
        if own != ages.starts and min(ages.starts) == 0 and max(ages.starts) == len(own) - 1:
            warn("ages_assumed", f"The labels of {name} are taken for ages. Name its index 'age' to be sure.")
        by_start = dict(zip(ages.starts, ages.bands, strict=True))
        return [by_start[age] for age in own if age is not None]
    if rows is not None and not ages.overrule and (argument.evidence or set(labels) & set(rows)):
        raise LifetabError(f"{name} and {ages.source} name different ages or rows. Give both the same ages.")
    if None not in own and own != sorted(own, key=lambda number: number or 0):
        warn("paired_by_position", _BY_POSITION.format(name, ages.source))
    elif not ages.overrule:
        warn("paired_by_position", f"{name} is paired with {ages.source} by position. Label it by age.")
    return None


def _with_rows(ages: Ages, arguments: Sequence[Argument]) -> Ages:
    """The caller's ages, tied to the rows of an argument, so that the others' rows pair with those."""
    by_rows = [(a, a.labels) for a in arguments if a.labels is not None and not _names_its_ages(a)]
    if not by_rows:
        return ages
    chosen, rows = max(by_rows, key=lambda pair: pair[1].is_monotonic_increasing)
    for other, labels in by_rows:
        kinds = {frozenset(labels), frozenset(rows)} - {frozenset(ages.starts)}
        if len(kinds) > 1 and set(labels) & set(rows):
            raise LifetabError(
                f"{other.name} and {chosen.name} name different ages or rows. Give both the same."
            )
    if ages.rows is not None and same_labels(rows, ages.rows):
        return ages
    bands = bands_in_order_given(chosen, ages)
    return (
        replace(ages, bands=bands, rows=rows)
        if len(by_rows) == len(arguments) or bands == ages.bands
        else ages
    )


def merged(named: dict[str, list[Band]]) -> list[Band]:
    """Rising bands, each with the end that any of the arguments gives it."""
    found: dict[int, tuple[str, Band]] = {}
    for name, bands in named.items():
        if len({band.age for band in bands}) < len(bands):
            twice = next(band for band in bands if [other.age for other in bands].count(band.age) > 1)
            raise LifetabError(f"{name} has age {twice.age} twice in one series. {ONCE_EACH}")
        for band in bands:
            source, known = found.setdefault(band.age, (name, band))
            if known.below is None:
                found[band.age] = name, band
            elif band.below not in (None, known.below):
                raise LifetabError(
                    f"{name} and {source} name different ages: {band_name(band)} and {band_name(known)}. "
                    "Give both the same bands."
                )
    return [found[age][1] for age in sorted(found)]


def rising(bands: list[Band]) -> Ints | None:
    starts = [band.age for band in bands]
    return None if starts == sorted(starts) else np.argsort(starts)


def settle_ages(
    given: list[Argument],
    ages: Any,
    first_age: int | None,
    open_ended: bool | None,
    open_if_bare: bool,
    gaps_allowed: bool,
) -> tuple[AgeGrid, Floats | None, dict[str, Ints | None]]:
    """The grid, each band's width without the gap after it, and what puts each argument's ages in order."""
    size = given[0].values.shape[1]
    if first_age is not None and not 0 <= first_age < AFTER_LAST:
        raise LifetabError(f"first_age is {first_age}. Give an age, 0 or more.")
    if ages is None and all(each.labels is None and each.values.shape[1] == size for each in given):
        # Plain arrays are often passed in a loop, and have no labels to read.
        is_open = open_if_bare if open_ended is None else open_ended
        return AgeGrid.single_ages(first_age or 0, size, is_open), None, {}
    stated = _stated_ages(given, ages, first_age)
    own = {argument.name: bands_in_order_given(argument, stated) for argument in given}
    bands = merged({stated.source: stated.bands} | own)
    ends = own_ends(given[0].name, bands, gaps_allowed)
    grid = grid_of(bands, ends, open_ended, open_if_bare)
    widths = np.append(np.array(ends) - grid.ages[:-1], grid.widths[-1]) if gaps_allowed else None
    return grid, widths, {name: rising(bands) for name, bands in own.items()}
