"""Sexes that only the figures show: in codes or unknown words, mistaken for areas, or written negative."""

import math

import numpy as np

from lifetab.raw.columns import where
from lifetab.raw.contents.settling import is_sum, settled, sums_by
from lifetab.raw.reading import InputError, Note
from lifetab.raw.text_table import Figures, TextTable
from lifetab.raw.words.ages import OPEN, band_of
from lifetab.raw.words.labels import is_total, sex_of, sex_parser, unmarked
from lifetab.raw.words.pieces import nearest_sex, sex_within
from lifetab.transforms.arrays import Floats

# The usual code for women in each pair: ISO 5218, and the letters of Spanish, Portuguese and Finnish.
_FOR_WOMEN = {("1", "2"): "2", ("h", "m"): "m", ("m", "n"): "n"}
_FEWEST_BARS, _MOST_LOOKED_AT, _CLEARLY = 5, 300, 0.1


def _longer_lived(
    table: TextTable, role: str, values: Floats, pair: list[str], least_odds: float
) -> str | None:
    """Which of two groups has the clearly larger share from age 75 than below 60, as women have."""
    ages = table.columns["age"]
    is_old = where(ages, lambda text: (band := band_of(text)) and band.age >= 75)
    is_young = where(ages, lambda text: (band := band_of(text)) and 0 <= band.age < 60 and band.below != OPEN)
    old, young = (sums_by(table, role, values, rows) for rows in (is_old, is_young))
    counts = [sums[text] for sums in (old, young) for text in pair]
    if min(counts) <= 0:
        return None
    log_odds = math.log(counts[0] * counts[3] / (counts[1] * counts[2]))
    is_clear = abs(log_odds) > max(math.log(least_odds), 3 * math.sqrt(sum(1 / count for count in counts)))
    return pair[log_odds < 0] if is_clear else None


def _with_sexes_spelt(table: TextTable, notes: list[Note]) -> TextTable:
    """Only if each sex then has just one label."""
    sexes = {t: sex_of(t) or nearest_sex(t) for t in table.labels("sex")}
    found = list(filter(None, sexes.values()))
    if not {"female", "male"} <= set(found) or len(set(found)) < len(found):
        return table
    names = {text: sex for text, sex in sexes.items() if sex and not sex_of(text)}
    return settled(table, "sex", names, "its words say so", notes)


def _with_sexes(table: TextTable, values: Floats, notes: list[Note]) -> TextTable:
    parse, known, odd = sex_parser(table.labels("sex")), {}, []
    for text in table.labels("sex"):
        try:
            known[text] = parse(text)
        except ValueError:
            odd.append(text)
    if not odd or "age" not in table.columns:
        return table
    sums = sums_by(table, "sex", values)
    totals = [t for t in odd if len(sums) == 3 and is_sum(sums[t], sum(sums.values()) - sums[t])]
    table = settled(table, "sex", dict.fromkeys(totals, "total"), "it is the sum of the other two", notes)
    known |= dict.fromkeys(totals, "total")
    pair, sexes = [text for text in odd if text not in totals], {sex: text for text, sex in known.items()}
    if len(pair) == 1 and len(sexes) == 2 and "total" in sexes and (one := sexes.keys() & {"female", "male"}):
        is_rest = is_sum(sums[sexes["total"]], sums[pair[0]] + sums[sexes[min(one)]])
        other = dict.fromkeys(pair * is_rest, min({"female", "male"} - one))
        return settled(table, "sex", other, "with one sex it makes the total", notes)
    if len(pair) != 2 or {"female", "male"} & set(known.values()):
        return table
    codes = {text: unmarked(text).removesuffix(".0") for text in pair}
    usual = _FOR_WOMEN.get((min(codes.values()), max(codes.values())))
    female = _longer_lived(table, "sex", values, pair, 1.05 if usual else 1.25)
    if female is None or usual not in (None, codes[female]):
        return table
    names = {text: "female" if text == female else "male" for text in pair}
    why = "women are the larger share in old age" + ", and these are the usual codes" * bool(usual)
    return settled(table, "sex", names, why, notes, "info" if usual else "warning")


def _with_sexes_of_tables(table: TextTable, figures: Figures, notes: list[Note]) -> TextTable:
    """Two codes, of which the one for women has the lower mortality. Unusual ones must differ clearly."""
    codes = {
        unmarked(text).removesuffix(".0"): text for text in table.labels("sex") if sex_of(text) != "total"
    }
    measure = next((measure for measure in ("lx", "qx", "mx") if measure in figures), None)
    if not measure or len(codes) != 2:
        return table
    usual, values = _FOR_WOMEN.get((min(codes), max(codes))), figures[measure]
    sums = sums_by(table, "sex", np.log(np.where(values > 0, values, 1)))
    sizes = sums_by(table, "sex", (values > 0).astype(float))
    levels = {
        text: sums[text] / max(sizes[text], 1) * (-1 if measure == "lx" else 1) for text in codes.values()
    }
    female, male = sorted(levels, key=levels.__getitem__)
    is_clear = all(map(str.isdigit, codes)) and levels[male] - levels[female] > _CLEARLY
    if not (codes[usual] == female if usual else is_clear):
        return table
    why = "women live longer" + ", and these are the usual codes" * bool(usual)
    return settled(table, "sex", {female: "female", male: "male"}, why, notes, "info" if usual else "warning")


def _with_sexes_of_names(table: TextTable, role: str, values: Floats, notes: list[Note]) -> TextTable:
    """Two groups of one size, of which one lives longer, were hardly guessed right to be areas or strata.

    They are sexes if one has the name of the sex that the figures show.
    """
    sums = sums_by(table, role, values, ~where(table.columns["age"], is_total))
    pair = [
        text for text in sums if not (len(sums) > 2 and is_sum(sums[text], sum(sums.values()) - sums[text]))
    ]
    is_even = len(pair) == 2 and min(map(sums.__getitem__, pair)) > 0.7 * max(map(sums.__getitem__, pair))
    if not (is_even and (female := _longer_lived(table, role, values, pair, 1.05))):
        return table
    sexes = {text: "female" if text == female else "male" if text in pair else "total" for text in sums}
    if not any(len(text) > 3 and sex_of(text) == sexes[text] for text in pair):
        raise InputError(
            f"{table.name}: {pair[0][:40]!r} and {pair[1][:40]!r} may be sexes, with {female[:40]!r} for "
            "women. If so, say it under `[columns]` or `across`; if not, give --sex."
        )
    table = table.with_columns(sex=table.columns[role], **{role: None})
    return settled(table, "sex", sexes, "women are the larger share in old age", notes, "warning")


def _check_no_sexes_among(table: TextTable, role: str) -> None:
    labels = table.labels(role)[:_MOST_LOOKED_AT]
    found = [sex for text in labels if len(text) > 2 and (sex := sex_within(text)) in ("female", "male")]
    # The Isle of Man is one among many.
    sexes = set(found) if 4 * len(found) > len(labels) else {sex_of(text) for text in labels if len(text) > 2}
    # Beside the name of one sex, a single other word may be the other, misspelt.
    is_pair = len(labels) == 2 and any(len(t) > 3 and sex_of(t) in ("female", "male") for t in labels)
    if "sex" not in table.columns and (is_pair or (table.is_life_table and set(labels) == {"1", "2"})):
        sexes = {"female", "male"}
    if len(table.labels("sex")) < 2 and {"female", "male"} <= sexes | set(map(sex_of, table.labels("sex"))):
        raise InputError(
            f"{table.name}: sexes may stand among the labels of the {role}. Name them under `[columns]`."
        )


def with_pyramid_undone(table: TextTable, figures: Figures, notes: list[Note]) -> Figures:
    """For the left side of a chart, one sex is written below nought at every age."""
    sexes = {sex_of(text) for text in table.labels("sex")}
    if table.measures != {"population"} or not {"female", "male"} <= sexes:
        return figures
    ((measure, values),) = figures.items()
    for sex in ("male", "female"):
        rows = where(table.columns["sex"], lambda text, sex=sex: sex_of(text) == sex)  # type: ignore[misc]
        if (values[rows] < 0).sum() > _FEWEST_BARS and not (values[rows] > 0).any():
            message = (
                f"all the figures of {sex}s are negative, as for a chart, and are read without the sign."
            )
            notes.append(table.note("warning", "sign_dropped", message))
            return {measure: np.where(rows, np.abs(values), values)}
    return figures


def with_sexes_settled(table: TextTable, figures: Figures, sex: str | None, notes: list[Note]) -> TextTable:
    """`sex` is the one that the options give."""
    table = _with_sexes_spelt(table, notes)
    guessed = table.grounds.keys() & table.columns.keys() & {"area", "stratum"}
    for role in guessed if table.is_own_layout or sex else table.columns.keys() & {"area", "stratum"}:
        _check_no_sexes_among(table, role)
    if table.is_life_table:
        return _with_sexes_of_tables(table, figures, notes)
    values = next(iter(figures.values()))
    for role in sorted(guessed):
        if not sex and "sex" not in table.columns and "age" in table.columns:
            table = _with_sexes_of_names(table, role, values, notes)
    return _with_sexes(table, values, notes)
