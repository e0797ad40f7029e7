"""Labels of ages and causes that only the figures beside them explain."""

import math
import re

import numpy as np

from lifetab.raw.columns import where
from lifetab.raw.contents.open_groups import with_open_groups
from lifetab.raw.contents.settling import LEAST_SUM, is_sum, settled, sums_by
from lifetab.raw.contents.sexes import with_sexes_settled
from lifetab.raw.reading import NoTable, Note, UnknownLabels
from lifetab.raw.text_table import ENDS_OF_BANDS, Figures, TextTable
from lifetab.raw.words.age_runs import ages_by_their_numbers
from lifetab.raw.words.ages import (
    OPEN,
    TOTAL_AGE,
    UNKNOWN_AGE,
    UNKNOWN_AGE_CODES,
    band_from_date,
    band_of,
    days_of_infancy,
    is_average_age,
)
from lifetab.raw.words.labels import MISSING, is_total, is_unknown, plain
from lifetab.raw.words.pieces import pieces_of
from lifetab.transforms.arrays import Floats

_FEW_AGES, _MANY_AGES, _MOST_GROUPS, _FEW_UNKNOWN = 10, 15, 24, 0.05


def with_ages_spelt_out(table: TextTable, notes: list[Note]) -> TextTable:
    names = ages_by_their_numbers(table.labels("age"))
    return settled(table, "age", names, "so the ages have no gap", notes)


def _total_and_unknown_age(table: TextTable, values: Floats) -> dict[str, str]:
    bands = {text: band_of(text) or band_from_date(text) for text in table.labels("age")}
    odd = [text for text, band in bands.items() if not band and not days_of_infancy(text)]
    if not 0 < len(odd) < 3:
        return {}
    sums = sums_by(table, "age", values)
    totals = [text for text, band in bands.items() if band and band.age == TOTAL_AGE]
    found = [t for t in totals or odd if is_sum(sums[t], sum(sums[o] for o in bands) - sums[t])][:1]
    names = {text: "total" for text in found if text in odd}
    # What a total holds beside a whole run of ages can only be of unknown age.
    ages = [band for band in bands.values() if band]
    is_whole = found and any(band.age == 0 for band in ages) and any(band.below == OPEN for band in ages)
    # A few people make a total nearly add up whether or not it holds them.
    gap = sum(sums[text] for text in bands) - 2 * sums[found[0]] if found else 0
    unknown = [t for t in odd if plain(t) in MISSING or (is_whole and abs(gap) <= abs(gap - sums[t]))]
    return dict.fromkeys(filter(str.strip, unknown), "unknown") | names


def _codes_of_unknown_age(table: TextTable, values: Floats) -> dict[str, str]:
    """A 999 or the like, with few people, beside ages that run from birth into an open group."""
    codes = [text for text in table.labels("age") if text.strip() in UNKNOWN_AGE_CODES]
    if not codes or table.is_own_layout:
        return {}
    bands, sums = list(filter(None, map(band_of, table.labels("age")))), sums_by(table, "age", values)
    is_open = table.columns.keys() & ENDS_OF_BANDS or any(band.below == OPEN for band in bands)
    is_whole = (
        is_open
        and any(band.age == 0 for band in bands)
        and not any(band.age == UNKNOWN_AGE for band in bands)
    )
    return {
        text: "unknown" for text in codes[:1] if is_whole and sums[text] < _FEW_UNKNOWN * sum(sums.values())
    }


def _total_cause(table: TextTable, values: Floats) -> dict[str, str]:
    """A cause that has just half the deaths at every age is the sum of the others. With less, they nest."""
    sums = sums_by(table, "cause", values) if "cause" in table.columns and "age" in table.columns else {}
    if (
        len(sums) < 4
        or any(map(is_total, sums))
        or sums[largest := max(sums, key=sums.__getitem__)] < LEAST_SUM
    ):
        return {}
    by_age, times = sums_by(table, "age", values), round(sum(sums.values()) / sums[largest])
    own = sums_by(table, "age", values, where(table.columns["cause"], largest.__eq__))
    is_whole = all(
        math.isclose(times * own[age], by_age[age], rel_tol=1e-4 if times == 2 else 0.02) for age in own
    )
    return {largest: "total"} if is_whole and len(own) > 4 and times in (2, 3, 4) else {}


def _age_nought(table: TextTable, values: Floats) -> dict[str, str]:
    """A label with no number just before age 1, where there is no age 0, and too small for a total."""
    labels = table.labels("age")
    ages = [band.age if (band := band_of(text)) else None for text in labels]
    if 0 in ages or 1 not in ages[1:] or len(set(ages)) < _FEW_AGES or table.columns.keys() & ENDS_OF_BANDS:
        return {}
    first, sums = labels[ages.index(1) - 1], sums_by(table, "age", values)
    is_small = table.is_life_table or 0 < sums[first] < 0.35 * sum(sums.values())
    is_word = (
        first.strip() and not band_of(first) and not re.search(r"\d", first) and not is_average_age(first)
    )
    return {first: "0"} if is_small and is_word else {}


def _youngest_group(table: TextTable) -> dict[str, str]:
    """A 1 before 1-4 is a code for infants, and -14 or -15 before 15 is all who are younger."""
    bands = {text: band for text in table.labels("age") if (band := band_of(text)) and band.age >= 0}
    first = min((band.age for band in bands.values()), default=0)
    ones = [text for text, band in bands.items() if band[:2] == (1, None)]
    if first == 1 and ones and any(band[:2] == (1, 5) for band in bands.values()):
        return {} if any(band.age in (2, 3, 4) for band in bands.values()) else dict.fromkeys(ones, "under 1")
    younger = (f"-{first - 1}", f"-{first}") if first > 0 else ()
    return {text: f"under {first}" for text in table.labels("age") if plain(text) in younger}


def _span_a_life(table: TextTable, labels: set[str], values: Floats) -> bool:
    """Whether, within some twenty numbers, people die out or deaths rise as they never do in youth."""
    ages = sorted(int(text) for text in labels if text.isdecimal())
    if not _MANY_AGES < len(ages) == len(labels) or ages[-1] > _MOST_GROUPS:
        return False
    sums = {text.strip(): total for text, total in sums_by(table, "age", values).items()}
    young, *_, old = np.array_split([sums[text] for text in sorted(labels, key=int)], 3)
    if table.measures == {"population"}:
        return bool(LEAST_SUM < young.mean() > 5 * old[-2:].mean())
    return (
        table.measures == {"deaths"}
        and "cause" not in table.columns
        and LEAST_SUM < old.max() > 25 * young.min()
    )


def _check_not_codes(table: TextTable, values: Floats) -> None:
    """Numbers that count the weeks, the age groups or the years of a table."""
    labels = {text.strip() for text in table.labels("age") if not (is_total(text) or is_unknown(text))}
    if len(labels) in (52, 53) and labels == {str(n + 1) for n in range(len(labels))}:
        raise NoTable(f"{table.name}: its numbers from 1 to {len(labels)} are weeks. Get the figures by age.")
    if len(labels) > _MANY_AGES and labels == set(map(str, range(len(labels)))) == set(table.labels("age")):
        sums = sums_by(table, "age", values)
        if is_sum(sums["0"], sum(sums.values()) - sums["0"]):
            raise UnknownLabels(
                f"{table.name}: its age 0 is the sum of the others, so the ages are codes. Say what each "
                "means under `[labels.age]`.",
                {"age": table.labels("age")},
            )
    if not table.is_own_layout and _span_a_life(table, labels, values):
        raise UnknownLabels(
            f"{table.name}: its ages end at {max(map(int, labels))}, but its figures are those of a whole "
            "life, so the ages are codes. Say what each means under `[labels.age]`.",
            {"age": table.labels("age")},
        )
    if (
        not table.is_own_layout
        and len(years := table.labels("year")) > 1
        and all(len(text) < 3 for text in years)
    ):
        message = (
            f"{table.name}: years such as {years[0]!r} are codes. Say what each means under `[labels.year]`."
        )
        raise UnknownLabels(message, {"year": years})


def with_labels_settled(table: TextTable, figures: Figures, sex: str | None, notes: list[Note]) -> TextTable:
    """`sex` is the one that the options give."""
    values = next(iter(figures.values()))
    table = settled(table, "age", _age_nought(table, values), "it stands before age 1", notes, "warning")
    table = settled(table, "age", _youngest_group(table), "no other label has the youngest", notes)
    if not table.is_life_table:
        _check_not_codes(table, values)
        total = _total_cause(table, values)
        is_sure = any("total" in pieces_of((name,), may_be_ages=False)[name] for name in total)
        why = "it is the sum of the others" + ", and is taken for all deaths" * (not is_sure)
        table = settled(table, "cause", total, why, notes, "info" if is_sure else "warning")
        table = settled(table, "age", _total_and_unknown_age(table, values), "so the figures add up", notes)
        table = with_open_groups(table, figures, notes)
        why = "it is a usual code, and no age is missing"
        table = settled(table, "age", _codes_of_unknown_age(table, values), why, notes, "warning")
    return with_sexes_settled(table, figures, sex, notes)
