"""One figure from its text."""

import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from lifetab.raw.words.labels import MISSING, PLAIN_NUMBER, plain
from lifetab.transforms.arrays import Floats

STYLES = {"point": (".", ","), "comma": (",", ".")}
# How a cell starts that stands for a formula with no result.
UNCALCULATED = "uncalculated formula"
DASHES = frozenset({"-", "--"})
# Letters as statistical offices flag figures. None may be a multiple, as k and m are.
FLAG = re.compile(
    r"(?<=[\d:.])(?: ?\*+| ?[¹²³⁰⁴-⁹⁽⁾†‡]+| [bcdefprsuEPR]{1,3}|[prPR]| ?[(\[][a-zA-Z]{1,3}[)\]]"
    r"| ?\[\d\]| ?\(\d\))$"
)
_NUMBERS = {
    style: re.compile(
        rf"[-+]?(?=\{mark}?\d)(\d*|[1-9]\d{{0,2}}([{thousands} '’])\d{{3}}(\2\d{{3}})*"
        rf"|[1-9]\d?(\{thousands}\d\d)+\{thousands}\d{{3}})(\{mark}\d*)?([eE][-+]?\d+)?",
        re.ASCII,
    )
    for style, (mark, thousands) in STYLES.items()
}
# Millions may be set apart where thousands are not.
_SOME_SPACES = re.compile(r"[1-9]\d{0,2} \d{6}", re.ASCII)
_FRACTION = re.compile(r"(?:(\S*\d) +)?(\d{1,3})[/⁄](\d{1,3})", re.ASCII)


def _bare(text: str) -> str:
    text = FLAG.sub("", " ".join(text.split()))
    if not text.isascii():
        text = unicodedata.normalize("NFKC", re.sub("([¼-¾⅐-⅞])", r" \1", text)).replace("·", ".")
        text = re.sub("[\u200b-\u200f\ufeff]", "", text).replace("−", "-").strip()
    return text.removeprefix("'")


def number(text: str, style: str) -> float | None:
    """NaN for a mark of a missing value, and None for what is no number with this decimal mark."""
    if text.isascii() and text.isdigit():
        return float(text)
    if text[:1] == "=" and PLAIN_NUMBER.fullmatch(text):
        return float(text[1:])
    text = _bare(text)
    if text.startswith("="):
        text, style = text[1:].strip('"'), "point"
    if _NUMBERS[style].fullmatch(text) or _SOME_SPACES.fullmatch(text):
        return float(re.sub(f"[{STYLES[style][1]} '’]", "", text).replace(",", "."))
    if len(text) < 30 and (match := _FRACTION.fullmatch(text)) and int(match[2]) < int(match[3]):
        whole = number(match[1] or "0", style)
        return None if whole is None or whole < 0 else whole + int(match[2]) / int(match[3])
    return math.nan if plain(text) in MISSING else None


def is_figure(text: str) -> bool:
    """Whether a cell holds a number or a mark in place of one."""
    if PLAIN_NUMBER.fullmatch(text):
        return True
    if not text or len(text) > 40 or text in ("x", "X"):
        return False
    is_mark = plain(text) in DASHES or text.startswith(UNCALCULATED)
    return is_mark or any(number(text, style) is not None for style in STYLES)


def as_numbers(texts: Sequence[str]) -> Floats:
    """With the decimal mark that makes numbers, and then whole numbers, of most. NaN for the rest."""
    is_plain = np.array([text.isascii() and text.isdigit() for text in texts], dtype=bool)
    cells, values = np.array(texts, dtype=object), np.empty(len(texts))
    readings = [np.array([number(text, style) for text in cells[~is_plain]], dtype=float) for style in STYLES]
    values[is_plain] = cells[is_plain].astype(float)
    values[~is_plain] = max(readings, key=lambda own: (np.isfinite(own).sum(), (own == own.round()).sum()))
    return np.where(np.isfinite(values), values, np.nan)
