"""Labels of ages and causes that only the figures beside them explain."""

import math

from lifetab.raw.columns import where
from lifetab.raw.contents.settling import LEAST_SUM, is_sum, settled, sums_by
from lifetab.raw.contents.sexes import with_sexes_settled
from lifetab.raw.reading import NoTable, Note
from lifetab.raw.text_table import Figures, TextTable
from lifetab.raw.words.age_runs import ages_by_their_numbers
from lifetab.raw.words.ages import OPEN, TOTAL_AGE, band_from_date, band_of, days_of_infancy
from lifetab.raw.words.labels import MISSING, is_total, plain
from lifetab.transforms.arrays import Floats

_LOWEST_OPEN_GROUP = 65


def with_ages_spelt_out(table: TextTable, notes: list[Note]) -> TextTable:
    names = ages_by_their_numbers(table.labels("age"))
    return settled(table, "age", names, "so the ages have no gap", notes)


def _total_and_unknown_age(table: TextTable, values: Floats) -> dict[str, str]:
    bands = {text: band_of(text) or band_from_date(text) for text in table.labels("age") if text.strip()}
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
    return {text: "unknown" for text in odd if is_whole or plain(text) in MISSING} | names


def _open_group(table: TextTable, figures: Figures) -> dict[str, str]:
    """The last of single ages, if it has more than the one before, and more than heaping explains."""
    bands = {text: band for text in table.labels("age") if (band := band_of(text)) and band.age >= 0}
    last = max((band.age for band in bands.values()), default=0)
    if last < _LOWEST_OPEN_GROUP or any(band.below for band in bands.values() if band.age >= last - 11):
        return {}
    if table.columns.keys() & {"age_width", "age_to", "age_below", "is_open"}:
        return {}
    for values in figures.values():
        sums = sums_by(table, "age", values)
        end, before, heap, beside = (
            sum(sums[text] for text, band in bands.items() if band.age == last - back)
            for back in (0, 1, 10, 11)
        )
        expected = before * max(1, 1.4 * heap / beside) if min(before, beside) > 0 else math.inf
        if end > expected + 2 * math.sqrt(expected):
            return {text: f"{last}+" for text, band in bands.items() if band.age == last}
    return {}


def _total_cause(table: TextTable, values: Floats) -> dict[str, str]:
    """A cause that has just half the deaths, in the whole and at every age, is the sum of the others."""
    sums = sums_by(table, "cause", values) if "cause" in table.columns and "age" in table.columns else {}
    if len(sums) < 4 or any(map(is_total, sums)):
        return {}
    largest, by_age = max(sums, key=sums.__getitem__), sums_by(table, "age", values)
    own = sums_by(table, "age", values, where(table.columns["cause"], largest.__eq__))
    is_half = len(own) > 4 and all(math.isclose(2 * own[age], by_age[age], rel_tol=1e-4) for age in own)
    return {largest: "total"} if is_half and sums[largest] >= LEAST_SUM else {}


def _check_not_weeks(table: TextTable) -> None:
    labels = {text.strip() for text in table.labels("age") if not is_total(text)}
    if len(labels) in (52, 53) and labels == {str(n + 1) for n in range(len(labels))}:
        raise NoTable(f"{table.name}: its numbers from 1 to {len(labels)} are weeks. Get the figures by age.")


def with_labels_settled(table: TextTable, figures: Figures, sex: str | None, notes: list[Note]) -> TextTable:
    """`sex` is the one that the options give."""
    if not table.is_life_table:
        _check_not_weeks(table)
        values = next(iter(figures.values()))
        table = settled(table, "cause", _total_cause(table, values), "it is the sum of the others", notes)
        table = settled(table, "age", _total_and_unknown_age(table, values), "so the figures add up", notes)
        why = "it holds more than the age before it, as only an open group does"
        table = settled(table, "age", _open_group(table, figures), why, notes)
    return with_sexes_settled(table, figures, sex, notes)
