"""Lines among the ages that have no age: totals under other names, unknown age, and other statistics."""

from dataclasses import replace
from itertools import compress, pairwise

import numpy as np

from lifetab.raw.blocks.layouts import MOST_UNKNOWN
from lifetab.raw.reading import TABLE_COLUMNS
from lifetab.raw.runs.age_lines import NO_AGE
from lifetab.raw.runs.patch import NO_LABEL
from lifetab.raw.shapes.outline import is_remark
from lifetab.raw.sifting.series import Found
from lifetab.raw.words.age_runs import is_birth, whole_run
from lifetab.raw.words.ages import OPEN, TOTAL_AGE, UNKNOWN_AGE, band_of, is_average_age
from lifetab.transforms.arrays import Floats

_MOST, _GREAT_AGE = 0.7, 99


def _share_equal(whole: Floats, parts: Floats, slack: float = 1e-9) -> float:
    is_known = ~np.isnan(whole) & (parts > 0)
    return float(np.isclose(whole, parts, rtol=slack, atol=0)[is_known].sum() / max(is_known.sum(), 1))


def _totals_of_sections(found: Found, strays: list[int], parts: Floats) -> dict[int, str]:
    """Each may have a name of its own, as `All men`, and the one called total be that of them all."""
    own = [at for at in strays if _share_equal(found.values[:, at], parts, 1e-3) > _MOST]
    is_given = found.cells[:, own] >= 0
    is_first = is_given & (is_given.cumsum(axis=1) == 1)
    return dict.fromkeys(compress(own, is_first.any(axis=0)), "Total")


def _by_sums(found: Found, strays: list[int]) -> dict[int, str]:
    """The total, and the line that it needs beside the ages, in most series. Blank for a grand total."""
    run = whole_run(found.ages, is_open=False)
    is_part = (np.isin(found.ages, run) if run else found.starts >= 0) | (found.starts == UNKNOWN_AGE)
    parts, known = np.nansum(found.values[:, is_part], axis=1), np.nan_to_num(found.values)
    totals = np.flatnonzero(found.starts == TOTAL_AGE).tolist()
    are_grand = totals and not any(_share_equal(found.values[:, at], parts, 0.3) for at in totals)
    if are_grand and (named := _totals_of_sections(found, strays, parts)):
        return dict.fromkeys(totals, "") | named
    for total in totals or strays:
        whole = found.values[:, total]
        least = max(_share_equal(whole, parts), _MOST)
        rests = [at for at in strays if _share_equal(whole, parts + known[:, at]) > least]
        if rests or _share_equal(whole, parts, 1e-3) > _MOST:
            gaps = _where_ages_lack(found, strays)
            return {at: found.ages[at] if at in gaps else "unknown" for at in rests[:1]} | {total: "Total"}
    return {}


def _where_ages_lack(found: Found, strays: list[int]) -> list[int]:
    """Before age 1, after a closed band, or between two ages that do not meet, as a mistyped label is."""
    aged = np.flatnonzero(found.starts >= 0)
    bands = [band_of(found.ages[at]) for at in aged]
    places = [aged[0] - 1] if found.starts[aged].min() > 0 else []
    # An open group would most likely start at 100, 105 or 110.
    may_go_on = found.starts.max() < _GREAT_AGE or found.starts.max() % 5 == 4
    if may_go_on and not any(band and band.below == OPEN for band in bands):
        places.append(aged[-1] + 1)
    for (at, before), (later, after) in pairwise(zip(aged, bands, strict=True)):
        if later == at + 2 and before and after and (before.below or before.age + 1) < after.age:
            places.append(at + 1)
    return [at for at in places if at in strays]


def _in_doubt(found: Found, strays: list[int], is_down: bool) -> list[int]:
    """Those that stand where some ages are missing, or that may be people of unknown age."""
    aged, sizes = np.flatnonzero(found.starts >= 0), np.nansum(found.values, axis=0)
    places, after, size = _where_ages_lack(found, strays), aged[-1] + 1, sizes[aged].sum()
    if is_down and after in strays and TOTAL_AGE not in found.starts and sizes[after] < MOST_UNKNOWN * size:
        places += [] if (np.nan_to_num(found.values[:, after]) % 1).any() else [after]
    # With no label at all, it is no subtotal if it is as small as the ages beside it.
    unnamed = [at for at in strays if is_down and found.ages[at] == NO_LABEL and aged[0] < at < aged[-1]]
    places += [
        at
        for at in unnamed
        if sizes[at] <= sizes[[at - 1, at + 1]].max() and not (np.nan_to_num(found.values[:, at]) % 1).any()
    ]
    return [
        at
        for at in places
        if 0 < sizes[at] < size / 2 and not (is_average_age(found.ages[at]) or is_remark([found.ages[at]]))
    ]


def _goes_on(found: Found, at: int) -> bool:
    """Whether a line of a life table has figures of about the size of those before it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = found.values[:, at] / found.values[:, at - 1]
    return bool(at and found.starts[at - 1] >= 0 and ((ratios > 0.2) & (ratios < 5)).mean() > 0.5)


def without_strays(found: Found, is_down: bool) -> Found:
    """A stray line stays if sums show what it is. So does one in doubt, to be refused as an unknown label."""
    strays = np.flatnonzero(found.starts == NO_AGE).tolist()
    names = {}
    if strays and found.facts["measure"].iloc[0] in TABLE_COLUMNS:
        names = {at: found.ages[at] for at in _where_ages_lack(found, strays) if _goes_on(found, at)}
    elif strays:
        names = _by_sums(found, strays) or {at: found.ages[at] for at in _in_doubt(found, strays, is_down)}
    # A line for birth just before age 0 shows that the ages are those reached by the end of the year.
    names |= {
        at: found.ages[at] for at in strays if is_birth(found.ages[at]) and 0 in found.starts[at : at + 2]
    }
    kept = [at for at in range(len(found.ages)) if names.get(at, at not in strays)]
    ages = [names.get(at, found.ages[at]) for at in kept]
    return replace(found, ages=ages, values=found.values[:, kept], cells=found.cells[:, kept])
