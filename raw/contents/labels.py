"""Labels of ages and sexes that only the figures beside them explain."""

import math

import numpy as np

from lifetab.raw.columns import encoded, where
from lifetab.raw.contents.age_labels import ages_by_their_numbers
from lifetab.raw.reading import InputError, Note
from lifetab.raw.text_table import Figures, TextTable
from lifetab.raw.words.ages import OPEN, TOTAL_AGE, band_from_date, band_of, days_of_infancy
from lifetab.raw.words.labels import MISSING, plain, sex_parser, unmarked
from lifetab.transforms.arrays import Floats, Mask
from lifetab.transforms.findings import Severity

_LOWEST_OPEN_GROUP = 65
_STANDARD_CODES = {"1": "male", "2": "female"}
_LEAST_SUM = 100


def _sums(table: TextTable, role: str, values: Floats, rows: Mask | None = None) -> dict[str, float]:
    codes, texts = encoded(table.columns[role])
    weights = np.nan_to_num(values, posinf=0, neginf=0)
    sums = dict.fromkeys(texts, 0.0)
    added = np.bincount(codes, weights if rows is None else weights * rows, len(texts))
    for text, total in zip(texts, added.tolist(), strict=True):
        sums[text] += total
    return sums


def _is_sum(whole: float, parts: float) -> bool:
    return whole >= _LEAST_SUM and math.isclose(whole, parts, rel_tol=1e-4)


def _settled(
    table: TextTable,
    role: str,
    names: dict[str, str],
    why: str,
    notes: list[Note],
    severity: Severity = "info",
) -> TextTable:
    if names:
        shown = [*names.items()][:2] + [*names.items()][2:][-1:]
        listed = ", ".join(f"{old[:40]!r} as {new}" for old, new in shown) + " and so on" * (len(names) > 3)
        message = (
            f"the {role} is read from the contents, {listed}: {why}. `[labels.{role}]` can say otherwise."
        )
        notes.append(table.note(severity, f"{role}_from_contents", message))
    return table.renamed(role, names)


def with_ages_spelt_out(table: TextTable, notes: list[Note]) -> TextTable:
    names = ages_by_their_numbers(table.labels("age"))
    return _settled(table, "age", names, "so the ages have no gap", notes)


def _total_and_unknown_age(table: TextTable, values: Floats) -> dict[str, str]:
    bands = {text: band_of(text) or band_from_date(text) for text in table.labels("age") if text.strip()}
    odd = [text for text, band in bands.items() if not band and not days_of_infancy(text)]
    if not 0 < len(odd) < 3:
        return {}
    sums = _sums(table, "age", values)
    totals = [text for text, band in bands.items() if band and band.age == TOTAL_AGE]
    found = [t for t in totals or odd if _is_sum(sums[t], sum(sums[o] for o in bands) - sums[t])][:1]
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
        sums = _sums(table, "age", values)
        end, before, heap, beside = (
            sum(sums[text] for text, band in bands.items() if band.age == last - back)
            for back in (0, 1, 10, 11)
        )
        expected = before * max(1, 1.4 * heap / beside) if min(before, beside) > 0 else math.inf
        if end > expected + 2 * math.sqrt(expected):
            return {text: f"{last}+" for text, band in bands.items() if band.age == last}
    return {}


def _longer_lived(
    table: TextTable, role: str, values: Floats, pair: list[str], least_odds: float
) -> str | None:
    """Which of two groups has the clearly larger share from age 75 than below 60, as women have."""
    ages = table.columns["age"]
    is_old = where(ages, lambda text: (band := band_of(text)) and band.age >= 75)
    is_young = where(ages, lambda text: (band := band_of(text)) and 0 <= band.age < 60 and band.below != OPEN)
    old, young = (_sums(table, role, values, rows) for rows in (is_old, is_young))
    counts = [sums[text] for sums in (old, young) for text in pair]
    if min(counts) <= 0:
        return None
    log_odds = math.log(counts[0] * counts[3] / (counts[1] * counts[2]))
    is_clear = abs(log_odds) > max(math.log(least_odds), 3 * math.sqrt(sum(1 / count for count in counts)))
    return pair[log_odds < 0] if is_clear else None


def _with_sexes(table: TextTable, values: Floats, notes: list[Note]) -> TextTable:
    parse, known, odd = sex_parser(table.labels("sex")), {}, []
    for text in table.labels("sex"):
        try:
            known[text] = parse(text)
        except ValueError:
            odd.append(text)
    if not odd or "age" not in table.columns:
        return table
    sums = _sums(table, "sex", values)
    totals = [t for t in odd if len(sums) == 3 and _is_sum(sums[t], sum(sums.values()) - sums[t])]
    table = _settled(table, "sex", dict.fromkeys(totals, "total"), "it is the sum of the other two", notes)
    pair = [text for text in odd if text not in totals]
    if len(pair) != 2 or {"female", "male"} & set(known.values()):
        return table
    usual = {text: _STANDARD_CODES.get(unmarked(text).removesuffix(".0")) for text in pair}
    is_standard = set(usual.values()) == {"female", "male"}
    female = _longer_lived(table, "sex", values, pair, 1.05 if is_standard else 1.25)
    if female is None or (is_standard and usual[female] != "female"):
        return table
    names = {text: "female" if text == female else "male" for text in pair}
    why = "women are the larger share in old age" + ", and these are the codes of ISO 5218" * is_standard
    return _settled(table, "sex", names, why, notes, "info" if is_standard else "warning")


def _check_not_sexes(table: TextTable, role: str, values: Floats) -> None:
    """Two groups of one size, of which one lives longer, were hardly guessed right to be areas or strata."""
    sums = _sums(table, role, values)
    pair = [
        text for text in sums if not (len(sums) > 2 and _is_sum(sums[text], sum(sums.values()) - sums[text]))
    ]
    is_even = len(pair) == 2 and 0.7 * sums[pair[0]] < sums[pair[1]] < 1.4 * sums[pair[0]]
    if is_even and (female := _longer_lived(table, role, values, pair, 1.05)):
        raise InputError(
            f"{table.name}: {pair[0][:40]!r} and {pair[1][:40]!r} may be sexes, with {female[:40]!r} for "
            "women. If so, say it under `[columns]` or `across`; if not, give --sex."
        )


def with_labels_settled(table: TextTable, figures: Figures, sex: str | None, notes: list[Note]) -> TextTable:
    """`sex` is the one that the options give."""
    values = next(iter(figures.values()))
    if table.is_life_table:
        return table
    table = _settled(table, "age", _total_and_unknown_age(table, values), "so the figures add up", notes)
    why = "it holds more than the age before it, as only an open group does"
    table = _settled(table, "age", _open_group(table, figures), why, notes)
    if not sex and "sex" not in table.columns and "age" in table.columns:
        for role in table.grounds.keys() & table.columns.keys() & {"area", "stratum"}:
            _check_not_sexes(table, role, values)
    return _with_sexes(table, values, notes)
