"""Headings that are ages or sexes by what runs across a header row, though they are not understood alone."""

import re
from dataclasses import replace

import numpy as np

from lifetab.raw.contents.age_labels import ages_by_their_numbers, are_ages
from lifetab.raw.contents.columns import figure_columns, with_role
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.words.ages import band_of
from lifetab.raw.words.figures import STYLES, number
from lifetab.raw.words.headers import facts
from lifetab.raw.words.labels import is_total, plain, sex_of

_PACKED_AGES = re.compile(r"(?<!\d)(\d\d)(?:(\d\d)|up|plus|\+)(?!\d)")
# In the World Bank's codes, as SP.POP.0004.FE.
_CODE_WORDS = {"sp": "", "fe": "female", "ma": "male"}
_SEX_CODE = re.compile(r"(?:(?:sex[eo]?|gender) ?)?([12])")
_TILING = "the headings run through the ages without a gap"


def _header_rows(frame: Frame) -> list[dict[Column, str]]:
    columns = figure_columns(frame)
    return [{c: c.headers[level] for c in columns} for level in range(len(frame.columns[0].headers))]


def _renamed(frame: Frame, level: int, names: dict[str, str], why: str) -> Frame:
    return frame.changed(
        {
            c: replace(c, headers=(*c.headers[:level], names[text], *c.headers[level + 1 :]), why=why)
            for c, text in _header_rows(frame)[level].items()
            if text in names and not c.is_named_by_user
        }
    )


def _packed_ages(texts: list[str]) -> dict[str, str]:
    """Codes in which 0509 is ages 5 to 9, if all else in them is understood."""
    names, ages = {}, set()
    for text in texts:
        if match := _PACKED_AGES.search(label := plain(text)):
            age = f"{match[1]}-{match[2]}" if match[2] else f"{match[1]}+"
            words = re.findall(r"[^\W_]+", label.replace(match[0], " "))
            names[text] = " ".join(_CODE_WORDS.get(word, word) for word in words) + f", age={age}"
            ages.add(age)
    is_whole = "05-09" in ages and are_ages(list(ages)) and all(map(facts, names.values()))
    return names if is_whole else {}


def _spelt_ages(texts: list[str]) -> dict[str, str]:
    names = ages_by_their_numbers(texts)
    # A heading such as `deaths of men 0-4` says more than an age.
    words = (word for text in names for word in re.findall(r"[^\W\d_]{3,}", text) if not is_total(word))
    return {} if any(map(facts, words)) else names


def with_ages_across(frame: Frame) -> Frame:
    if with_role(frame, "age"):
        return frame
    for level, row in enumerate(_header_rows(frame)):
        if names := _packed_ages([*row.values()]) or _spelt_ages([*row.values()]):
            return _renamed(frame, level, names, _TILING)
    return frame


def with_odd_ages_across(frame: Frame) -> Frame:
    """A heading or two among ages may be their total, or unknown age. The sums will have to show it."""
    for level, row in enumerate(_header_rows(frame)):
        odd = {text for text in row.values() if text and facts(text) is None}
        if 0 < len(odd) < 3 and are_ages([text for text in set(row.values()) if band_of(text)]):
            return _renamed(frame, level, {text: f"age={text}" for text in odd}, "it stands among the ages")
    return frame


def _add_up(row: dict[Column, str], parts: set[str]) -> bool:
    def total(columns: list[Column], style: str) -> float:
        cells = (text for column in columns[:20] for text in column.cells.slice(0, 50).to_pylist())
        return float(np.nansum([number(text, style) or 0 for text in cells]))

    wholes = [column for column, text in row.items() if sex_of(text) == "total"]
    each = [[column for column, text in row.items() if text == part] for part in parts]
    return any(0 < total(wholes, s) == sum(total(columns, s) for columns in each) for s in STYLES)


def with_sexes_across(frame: Frame) -> Frame:
    """Codes 1 and 2, which the figures will have to bear out; or what a total holds beside one sex."""
    for level, row in enumerate(_header_rows(frame) if not with_role(frame, "sex") else []):
        pair = {text for text in row.values() if sex_of(text) != "total"}
        if len(pair) != 2:
            continue
        codes = {text: f"sex={match[1]}" for text in pair if (match := _SEX_CODE.fullmatch(plain(text)))}
        if len(set(codes.values())) == 2 and with_role(frame, "age"):
            return _renamed(frame, level, codes, "1 and 2 are the usual codes of the sexes")
        known, other = sorted(pair, key=lambda text: not sex_of(text))
        # One letter is a different sex in different languages.
        if sex_of(known) and len(known) > 1 and other and not facts(other) and _add_up(row, pair):
            sex = "male" if sex_of(known) == "female" else "female"
            return _renamed(frame, level, {other: sex}, f"with {known!r} it makes up the total")
    return frame
