"""Years, months and dates in their usual spellings. A parser raises ValueError with the remedy."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from lifetab.raw.words.labels import MISSING, PLAIN_NUMBER, is_total, is_unknown, parse_whole, plain, unmarked

MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "january jan enero ene janvier janv januar janner janeiro gennaio gen",
            "february feb febrero fevrier fevr fev februar fevereiro febbraio",
            "march mar marzo mars marz mrz marco",
            "april apr abril abr avril avr aprile",
            "may mayo mai maio maggio mag",
            "june jun junio juin juni junho giugno giu",
            "july jul julio juillet juil juli julho luglio lug",
            "august aug agosto ago aout",
            "september sep sept septiembre setiembre septembre setembro settembre set",
            "october oct octubre octobre oktober okt outubro out ottobre ott",
            "november nov noviembre novembre novembro",
            "december dec diciembre dic decembre dezember dez dezembro dicembre",
        ),
        1,
    )
    for name in names.split()
}
MONTH = "|".join(sorted(MONTHS, key=len, reverse=True))
YEAR = r"(?:1[5-9]|2[01])\d\d"
UNTIL = r"(?:[-/~:]|to|through|a|al|au|ate|bis|t/m|till?)"
_ORDINAL = r"(?:st|nd|rd|th|er|o|°|\.)?"
DAY = re.compile(
    rf"(?<![\d])(\d\d?) ?{_ORDINAL}[-/ ]*(?:de |of )?({MONTH})\b\.?"
    rf"|\b({MONTH})\.?[- ]*(\d\d?){_ORDINAL}(?![\d])|(?<!\d)(\d\d?) ?月 ?(\d\d?) ?日"
)
_TIME = re.compile(r"[ t]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m|z|utc|[-+]\d\d:?\d\d)?$")
_NUMERIC = re.compile(r"(\d\d?) ?([-/.]) ?(\d\d?) ?\2 ?(\d{4})")
# By the letter that marks them: halves, quarters, months and weeks.
_PARTS_IN_A_YEAR = dict(h=2, s=2, q=4, t=4, k=4, m=12, w=52, u=52, v=52)  # noqa: C408
UNKNOWN_WEEK = 99
_ROMAN = ("i", "ii", "iii", "iv")
_YEAR_WORDS = re.compile(
    r"^(year|ano|annee|jahr|anno|jaar|ar|ετοσ|anul|vuosi|rok) |^(x|y|yr)\.? ?(?=\d{4}$)| ?[年년]$"
    r"| (год|г\.|рік)$| ?\(?(provisional|provisoire|vorlaufig|[per])\)?$"
)


def day_in(text: str) -> tuple[int, int] | None:
    """The month and day that some plain text names."""
    if not (match := DAY.search(text)):
        return None
    return int(match[5] or MONTHS[match[2] or match[3]]), int(match[1] or match[4] or match[6])


def readings(text: str) -> dict[str, date]:
    """The date that the text gives with its day first (`dmy`), with its month first (`mdy`), or both."""
    label = _TIME.sub("", unmarked(text))
    parts: dict[str, tuple[str | int, ...]] = {}
    if match := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", label) or re.fullmatch(
        rf"({YEAR})(\d\d)(\d\d)", label
    ):
        parts = dict.fromkeys(("dmy", "mdy"), match.groups())
    elif match := _NUMERIC.fullmatch(label):
        parts = {"dmy": (match[4], match[3], match[1])}
        # Nobody who writes points puts the month first.
        parts["mdy"] = parts["dmy"] if match[2] == "." else (match[4], match[1], match[3])
    elif (day := day_in(label)) and (
        match := re.fullmatch(r"(?:[a-z]+day,)?[-/, ]*(?:del? )?(\d{4})", DAY.sub("", label, count=1))
    ):
        parts = dict.fromkeys(("dmy", "mdy"), (match[1], *day))
    found = {}
    for order, numbers in parts.items():
        with suppress(ValueError):
            found[order] = date(*map(int, numbers))
    return found


def date_parser(texts: Iterable[str], order: str | None) -> Callable[[str], date | None]:
    """A date such as 31/12/1920 settles the order of day and month for the rest of its column."""
    shown = {next(iter(found)) for found in map(readings, texts) if len(found) == 1}
    order = order or (shown.pop() if len(shown) == 1 else None)

    def parse(text: str) -> date | None:
        if plain(text) in MISSING:
            return None
        found = {day for how, day in readings(text).items() if order in (None, how)}
        if len(found) > 1:
            raise ValueError('Day and month could be either way round: set `date_order` to "dmy" or "mdy"')
        if re.fullmatch(r"\d{5}(\.0+)?", text.strip()):
            raise ValueError(
                "It may be a spreadsheet's number for a day. Format the cells as dates, and save again"
            )
        if not found:
            raise ValueError("Write dates as 1920-12-31, or say what this one is under `[labels.date]`")
        return found.pop()

    return parse


def year_span(text: str) -> tuple[int, int] | None:
    match = re.fullmatch(rf"({YEAR}) ?{UNTIL} ?({YEAR}|\d\d)", unmarked(text))
    if not match:
        return None
    first, last = int(match[1]), int(match[2] if len(match[2]) == 4 else match[1][:2] + match[2])
    if len(match[2]) == 2 and last + 100 <= first + 10:
        last += 100
    return (first, last) if first < last else None


class PartOfYear(NamedTuple):
    year: int
    number: int
    of: int
    """How many such parts make a year."""


def part_of_year(text: str) -> PartOfYear | None:
    """A month, quarter, half or week with its year: 2020M01, 2020-01, Jan. 2020, Q1 2020, 2020-W01."""
    label = re.sub(r"(?<=\d{4}) ?(sm|kw|wk|-?week) ?(?=\d\d?$)", "w", unmarked(text))
    label = re.sub(r"(?<=\d{4}) ?[-qt/ ] ?(iv|i{1,3})$", lambda m: f"q{_ROMAN.index(m[1]) + 1}", label)
    if match := re.fullmatch(rf"({YEAR})(?:[- ]?([a-z])|[-/.](?=\d\d))(\d\d?)", label):
        year, letter, number = match[1], match[2] or "m", int(match[3])
    elif match := re.fullmatch(rf"([qt])(\d)[-, ]+({YEAR})", label):
        year, letter, number = match[3], match[1], int(match[2])
    elif match := re.fullmatch(rf"({MONTH})\.?[-, ]+({YEAR})|({YEAR})[- ]({MONTH})", label):
        year, letter, number = match[2] or match[3], "m", MONTHS[match[1] or match[4]]
    else:
        return None
    parts = _PARTS_IN_A_YEAR.get(letter, 0)
    is_possible = 0 < number <= parts + (parts == 52) or (parts == 52 and number == UNKNOWN_WEEK)
    return PartOfYear(int(year), number, parts) if is_possible else None


def packed_times(texts: list[str]) -> dict[str, str]:
    """Under the name of a time, 200112 is December 2001, and 201920 the split year 2019/20."""
    pairs = {text: match.groups() for text in texts if (match := re.fullmatch(rf"({YEAR})(\d\d)", text))}
    if len(pairs) < len(texts):
        return {}
    if all((int(year) + 1) % 100 == int(end) for year, end in pairs.values()):
        return {text: f"{year}/{end}" for text, (year, end) in pairs.items()}
    are_months = all(0 < int(end) <= 12 for _, end in pairs.values())
    return {text: f"{year}M{end}" for text, (year, end) in pairs.items() if are_months}


def is_month(text: str) -> bool:
    return unmarked(text).rstrip(".") in MONTHS


def is_year(text: str) -> bool:
    return bool(re.fullmatch(rf"{YEAR}([.,]0+)?", _YEAR_WORDS.sub("", unmarked(text))))


def is_time(text: str) -> bool:
    if (text.startswith("=") and PLAIN_NUMBER.fullmatch(text)) or (
        text.isdigit() and len(text) not in (4, 5, 8)
    ):
        return False
    return bool(is_year(text) or readings(text) or year_span(text) or part_of_year(text))


def parse_year(text: str) -> int | None:
    label = _YEAR_WORDS.sub("", unmarked(text))
    if re.fullmatch(r"[12][., ']\d{3}", label):
        return int(label[0] + label[2:])
    if not is_year(text) and is_time(text):
        raise ValueError("Counts are read by calendar year. Say which it is under `[labels.year]`")
    if (year := parse_whole(label)) is not None and not 0 < year < 9999:
        raise ValueError("Write the year in full")
    return year


def parse_month(text: str) -> int | None:
    """None for a total over months, or an unknown month."""
    if is_total(text) or is_unknown(text):
        return None
    if (part := part_of_year(text)) and part.of == 12:
        return part.number
    label = unmarked(text).rstrip(".")
    if match := re.fullmatch(r"m?(0?[1-9]|1[012])", label):
        return int(match[1])
    if label not in MONTHS:
        raise ValueError("Write months as 1 to 12")
    return MONTHS[label]
