"""Age labels in six languages and as codes. A parser raises ValueError with the remedy."""

import re
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

from lifetab.raw.words.dates import DAY, MONTH, MONTHS, day_in, readings
from lifetab.raw.words.labels import OLDEST_AGE, PLAIN_NUMBER, any_of, is_total, is_unknown, unmarked
from lifetab.raw.words.measures import RATE_WORDS

TOTAL_AGE, UNKNOWN_AGE, OPEN = -2, -1, 1000
# An open group that starts wherever its series' other ages end.
AFTER_LAST = 999
UNKNOWN_AGE_CODES = ("998", "999", "9999", "-1", "-9")

_YEARS = any_of(
    "jaar,år,ára,vuotta,v,lat,lata,rok*,let,éves,ani,yaş,tahun,thn,god,godin*,gadi,aastat,anys,лет,год,года,"
    "рік,роки,років,години,ετών,tuổi"
)
_AND_OVER = any_of(
    "of ouder,en ouder,of meer,och äldre,och över,eller äldre,og over,og derover,eller eldre,"
    "eller mer,og eldri,"
    "tai yli,i więcej,a více,a viac,i više,in več,és több,şi peste,ve üzeri,ke atas,i més,и старше,и более,"
    "и больше,і старше,и повече,και άνω,以上,及以上,이상"
)
_FILLER = re.compile(
    r"^((age[sd]?|edad|alter|idade|eta|from|de|von|da|dos|entre|between)\b:? ?)+|^y ?(?=\d|[lg][te])"
    r"|(?<![a-z])-? ?(years?([ -]?olds?| of age)?|yrs?\.?|anos?( de (edad|idade)| cumplidos)?|ans?( revolus)?"
    r"|jahren?|jahr|jae?hrige[rn]?|ann[io])(?![a-z])|(?<=\d)y$"
    rf"|(?<=[\d+]) ?({_YEARS})\.?(?![^\W\d])|(?<=\d)({any_of('歳,歲,岁,才,세')})|(?<=^\d) ?年"
    rf"|^{any_of('от')} "
)
_ONE = re.compile(r"\b(one|une?|uno|um|eine[ms]|ein)\b")
_NUMBERS = ("two", "three", "four", "five", "six", "seven", "eight", "nine")
_SPELT = re.compile(rf"\b({'|'.join(_NUMBERS)})\b(?=.* years)")
_UNDER = (
    r"(?:<|lt|under|below|less than|menor(?:es)?(?: de| a)?|menos de|moins d[e']|unter|weniger als|meno di)"
)
_TO = r"(?:-+|~|до|to|a|aos|ate|bis|t|y|et|e|and|\.\.| )"
_MORE = (
    r"(?:\+|-|(?:(?:and|or|y|o|et|ou|und|oder|u\.|e|&) ?)?"
    r"(?:\+|plus|over|older|more|above|up(?:wards?)?|mas|mais|mehr|ae?lter|oltre|piu)|en adelante|(?<=\d)p"
    r"|ov|[-, ]+inf|w"
    rf"|{_AND_OVER})"
)
_FORMS = [
    (form, re.compile(pattern))
    for form, pattern in (
        ("bare", r"(\d+)(?:[.,]0+)?"),
        ("range", rf"(\d+) ?{_TO} ?(\d+)"),
        ("below", rf"(\d+) ?{_TO}? ?{_UNDER} ?(\d+)|[\[<](\d+)[,;-] ?(\d+)[)\[]|(){_UNDER} ?(\d+)"),
        ("through", r"\[(\d+)[,;-] ?(\d+)\]|()(?:<=|≤|le|up to|hasta|ate|fino a|jusqu'a|bis) ?(\d+)"),
        ("through", r"()(\d+) (?:or|and|y|o|ou|et|oder|e) (?:less|under|younger|menos|moins|junger|meno)"),
        ("open", rf"(\d+) ?{_MORE}|(?:>=|≥|ge|\+|ab) ?(\d+)|[\[<](\d+)[,;] ?(?:inf|n|\+|∞)[)\]]"),
        ("beyond", r"(?:>|gt|over|above|more than|ma(?:s|yores|is) de|plus de|uber|oltre|piu di) ?(\d+)"),
    )
]
_CUT = re.compile(r"^\((?:(-1|\d?[49])|-inf), ?(?:(\d+)|inf)\]$")
_AVERAGE = re.compile(
    r"((median|mean|average) age|(edad|eta|idade) media(na)?|age (moyen|median)|(durchschnitts|median)alter)"
    r"( \(\w+\))?"
)
_SHORT_UNIT = re.compile(
    r"(?<![a-z])(hours?|horas?|days?|dias?|jours?|tage?n?|weeks?|wochen?|semanas?|semaines?|months?|mes(?:es)?"
    r"|mois|monate?n?)\b"
)
# By a unit's first letter.
_DAYS = {"h": 1 / 24, "d": 1, "j": 1, "t": 1, "w": 7, "s": 7, "m": 365 / 12}
_NEONATAL = {
    "early neonatal": (0, 7),
    "late neonatal": (7, 28),
    "neonatal": (0, 28),
    "post neonatal": (28, 365),
}
_MANY_RANGES = 10
_USUAL_BANDS = ((1, 4), (5, 9), (10, 14), (5, 14), (10, 19), (1, 9))


class Band(NamedTuple):
    """`below` is the age below which the band ends: OPEN, or None if the label does not say."""

    age: int
    below: int | None
    doubt: Literal["range", "beyond", "date"] | None = None


@lru_cache(maxsize=20_000)
def band_of(text: str) -> Band | None:
    if (text.startswith("=") and PLAIN_NUMBER.fullmatch(text)) or (text.isdigit() and len(text) > 3):
        return None
    one, *others = re.split(r"\n| / ", text)
    if len(others) == 1 and re.findall(r"\d+", one) == re.findall(r"\d+", others[0]) != []:
        # It says the same in two languages.
        return band_of(one) or band_of(others[0])
    label = unmarked(text)
    # R's cut() closes its intervals on the right, so that (4,9] is 5 to 9.
    label = _CUT.sub(lambda cut: f"{int(cut[1] or -1) + 1}" + (f"-{cut[2]}" if cut[2] else "+"), label)
    # The WHO puts every label in brackets; a pair of numbers in them is an interval.
    label = re.sub(r"^\[([a-z ]+|\d+\+?)\]$", r"\1", label)
    # The US Census Bureau indents with points, and pandas writes the ends of an interval as decimals.
    label = re.sub(r"^\.+(?=\w+ )|(?<=\d)\.0(?=, |\)$)", "", label)
    label = re.sub(r"(?<=\d)\.9+$", "", label)
    # A code may repeat the age before its name.
    label = re.sub(r"^(?=\d{3})0*(\d+)\+? (?=\1 [a-z])", "", label)
    if is_total(label):
        return Band(TOTAL_AGE, TOTAL_AGE)
    if is_unknown(label):
        return Band(UNKNOWN_AGE, UNKNOWN_AGE)
    if label in ("infant", "infants", "infancy", "sauglinge", "in 1st year"):
        return Band(0, 1)
    if label in ("open", "y open", "open-ended age class"):
        return Band(AFTER_LAST, OPEN)
    if (months := re.fullmatch(r"(\d+) ?(?:-|to) ?(\d+) months", label)) and not int(months[1]) % 12:
        age, below = int(months[1]) // 12, (int(months[2]) + 1) / 12
        return Band(age, int(below)) if below.is_integer() and age < below <= OLDEST_AGE else None
    label = _SPELT.sub(lambda word: str(_NUMBERS.index(word[0]) + 2), label)
    label = " ".join(_ONE.sub("1", _FILLER.sub(" ", label)).split())
    for form, pattern in _FORMS:
        if match := pattern.fullmatch(label):
            first, *rest = (int(number or 0) for number in match.groups() if number is not None)
            last = rest[0] if rest else 0
            band = {
                "bare": Band(first, None),
                "range": Band(first, last + 1, "range"),
                "below": Band(first, last),
                "through": Band(first, last + 1),
                "open": Band(first, OPEN),
                "beyond": Band(first, OPEN, "beyond"),
            }[form]
            is_possible = max(first, last) <= OLDEST_AGE and (band.below is None or first < band.below)
            if is_possible:
                return band
            break
    # A code may number the bands, as in "11_50 a 54".
    coded = re.fullmatch(r"\d\d[_.:)] ?(\S+ .+)|\d{2,3}_(.*[^\x00-\xff].*)", text)
    named = band_of(coded[1] or coded[2]) if coded else None
    return named if coded and named and (coded[2] or (named.below and named.age > TOTAL_AGE)) else None


def is_average_age(text: str) -> bool:
    """A row that some offices print under the ages, and that counts nobody: a mean age, a rate or a ratio."""
    label = unmarked(text)
    is_rate = "‰" in label or RATE_WORDS.search(label)
    return bool(_AVERAGE.fullmatch(label) or (is_rate and not re.search(r"\d", label)))


def days_of_infancy(text: str) -> tuple[float, float] | None:
    """The days from and below which a part of the first year runs: `under 7 days`, `1-11 months`."""
    label = unmarked(text)
    if band_of(text):
        return None
    if named := _NEONATAL.get(label.replace("-", " ")):
        return named
    counts, units = re.findall(r"(\d+)\W*([^\W\d]*)", label), re.findall(_SHORT_UNIT, label)
    if not units or not 0 < len(counts) < 3:
        return None
    first, last = (_DAYS[unit[0]] for unit in (units[0], units[-1]))
    low, high = int(counts[0][0]), int(counts[-1][0])
    if re.search(r"\b1 (year|ano|an|jahr)", label):
        return low * first, 365
    if len(counts) == 1 and re.search(_UNDER, label):
        return 0, low * first
    span = low * first, (high + (not re.search(_UNDER, label))) * last
    return span if span[1] < 370 else None


def band_from_date(text: str) -> Band | None:
    """The band that a spreadsheet took for a date: 1-4 as 4 January or 1 April, 10-14 as October 2014."""
    label, pairs = unmarked(text), []
    days = list(readings(text).values())
    if is_serial := bool(re.fullmatch(r"[345]\d{4}", label)):
        days = [date(1899, 12, 30) + timedelta(int(label))]
    for day in days:
        pairs += [(day.month, day.day), *[(day.month, day.year % 100)] * (day.day == 1)]
    if not days and DAY.fullmatch(label) and (found := day_in(label)):
        pairs = [found]
    elif match := re.fullmatch(rf"({MONTH})\.?[- ]20(\d\d)", label):
        pairs = [(MONTHS[match[1]], int(match[2]))]
    bands = [(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]]
    chosen = [band for band in _USUAL_BANDS if band in bands] or bands * (
        len(set(bands)) == 1 and not is_serial
    )
    return Band(chosen[0][0], chosen[0][1] + 1, "date") if chosen else None


def _share_their_ends(bands: set[Band]) -> bool:
    """Whether ranges run as 0-5, 5-10, 10-15, so that none includes its second age."""
    ranges = sorted((band.age, (band.below or 0) - 1) for band in bands if band.doubt in ("range", "date"))
    tops = [(band.age, OPEN) for band in bands if band.below == OPEN][:1]
    if len(ranges) > _MANY_RANGES and all(band.below for band in bands):
        # Broad groups may stand beside the fine ones.
        starts, last = {start for start, _ in ranges + tops}, max(end for _, end in ranges)
        return all(end in starts or end == last for _, end in ranges)
    return len(ranges) > 1 and all(end == start for (_, end), (start, _) in pairwise(ranges + tops))


def age_parser(texts: Iterable[str], assumed: set[str]) -> Callable[[str], Band | None]:
    """Reads each label in the light of the others, and adds to `assumed` what it had to settle."""
    bands = {band for text in texts if (band := band_of(text) or band_from_date(text))}
    share_ends = _share_their_ends(bands)
    ends = {(band.below or band.age + 1) - (share_ends and bool(band.doubt)) for band in bands}
    starts = [band.age for band in bands]

    def parse(text: str) -> Band | None:
        if not text.strip():
            return None
        if not (band := band_of(text) or band_from_date(text)):
            raise ValueError(
                f"Write ages as 7, 5-9, 85+, unknown or total, rising and at most {OLDEST_AGE}, or say what "
                "this one is under `[labels.age]`"
            )
        age, below, doubt = band
        if doubt == "date":
            assumed.add("ages_from_dates")
        if doubt == "beyond":
            if (age in ends) == (age + 1 in ends) and max(ends - {OPEN}, default=0) != age + 1:
                raise ValueError(f"Say under `[labels.age]` whether it is {age}+ or {age + 1}+")
            return Band(age + (age + 1 in ends), OPEN)
        # So does a lone 0-1 before 1-4, or 0-5 before 5-9.
        is_first = age == 0 and below in (2, 6) and below - 1 in starts and starts.count(0) == 1
        # And a 90-95 between 85-89 and 95+.
        is_slip = (
            below
            and Band(2 * age - below + 1, age, doubt) in bands
            and min((start for start in starts if start > age), default=0) == below - 1
        )
        if doubt and below and (share_ends or is_first or is_slip):
            assumed.add("shared_ends")
            return Band(age, below - 1)
        return Band(age, below)

    return parse
