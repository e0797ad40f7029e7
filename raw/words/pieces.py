"""Takes labels apart into the pieces that are understood and the `other` words, which are not.

The labels of one header row or column are read together, since that shows what one alone leaves open:
whether a letter is a sex, or a number an age.
"""

import re
import unicodedata
from collections import Counter
from difflib import get_close_matches
from functools import lru_cache

from lifetab.raw.words.age_runs import ages_by_their_numbers, are_ages
from lifetab.raw.words.ages import band_from_date, band_of
from lifetab.raw.words.dates import DAY, UNTIL, YEAR, day_in, is_month
from lifetab.raw.words.headers import IDLE, VALUE, Facts, column_name, facts, spaced, take_symbol
from lifetab.raw.words.labels import SEXES, STRATA, is_total, is_unknown, plain, sex_of, unmarked
from lifetab.raw.words.measures import RATE_WORDS, take_measures, take_unit

OTHER = "other"
_TIME = re.compile(
    rf"(?<!\d)(\d\d?[./]\d\d?[./]{YEAR}|{YEAR}([-/.]\d\d){{2}}|{YEAR}( ?{UNTIL} ?{YEAR}|[-/]\d\d)?)(?!\d)"
)
_TURN_OF_YEAR = re.compile(r"(?<![\d.])(?:(31\. ?12)|0?1\. ?0?1)\.(?!\d)")
_PHRASES = re.compile("|".join(rf"\b{re.escape(w)}\b" for w in sorted(SEXES, key=len)[::-1] if " " in w))
_PACKED_AGES = re.compile(r"(?<!\d)(\d\d)(?:(\d\d)|up|ov|plus|p|\+)(?!\d)", re.IGNORECASE)
_UNDER = re.compile(r"(?<![^\W_])(\d{0,2})[Uu](\d{1,3})$")
_SHORT_AGES = re.compile(r"(?<!\d)(04|59)(?!\d)")
# Its digits say nothing, though some may look like a year.
_LONG_CODE = re.compile(r"[A-Z]*\d+[A-Z]\d{7,}")
_WORD = re.compile(r"[^\W\d_]+")
# Beside H, V or N, an M may be for women, so the letters are left for the figures to decide.
_LETTERS = dict.fromkeys(("mf", "mw", "mk", "hf"), ("male", "female")) | {
    pair: (pair[0].upper(), pair[1].upper()) for pair in ("hm", "vm", "mn")
}
# In the World Bank's codes, as SP.POP.0004.FE.
_CODES = {"fe": "female", "ma": "male"}
_IDLE = ("age", "sex", "year")
_CONTINUED = re.compile(r"contin\w+|conclu\w+|suite|fortsetzung")
_MOST_WORDS_OF_AN_AGE, _MOST_WORDS_OF_A_NAME, _FEW_LABELS, _MANY_LABELS = 8, 12, 4, 200
# One letter in six may be wrong.
_SHORT_WORD, _ALIKE = 4, 0.83


def _take_time(label: str, found: Facts) -> str:
    if len(set(times := [match[0] for match in _TIME.finditer(label)])) == 1:
        found["year"], label = times[0], _TIME.sub(" ", label)
    if day := day_in(label):
        found["day"], label = f"{day[0]:02}-{day[1]:02}", DAY.sub(" ", label, count=1)
    elif turn := _TURN_OF_YEAR.search(label):
        found["day"], label = "12-31" if turn[1] else "01-01", label.replace(turn[0], " ")
    return label


def _take_words(label: str, found: Facts, with_sexes: bool) -> str:
    sexes: set[str] = set()

    def taken(match: re.Match[str]) -> str:
        word = match[0]
        if is_total(word):
            found["total"] = word
        elif with_sexes and word in SEXES and (len(word) > 1 or not word.isascii()):
            sexes.add(SEXES[word])
        elif STRATA.get(word) in ("urban", "rural"):
            found["stratum"] = word
        elif VALUE.fullmatch(word):
            found["value"] = word
        else:
            return word
        return " "

    rest = _WORD.sub(taken, _PHRASES.sub("both", label))
    if sexes:
        found["sex"] = min(sexes - {"total"}) if len(sexes - {"total"}) == 1 else "total"
    return rest


@lru_cache(maxsize=20_000)
def _pieces(text: str, with_sexes: bool) -> tuple[Facts, str]:
    """What one label says by itself, and the plain text that is left."""
    found: Facts = {}
    if _LONG_CODE.fullmatch(text):
        return found, plain(text)
    text = unicodedata.normalize("NFKC", re.sub(r"[¹²³]|(?<=[a-zäöü])-\s+(?=[a-zäöü])", "", text[:300]))
    text = re.sub(r"^\(([MF])\)", lambda letter: SEXES[letter[1].lower()], text)
    symbol, text = take_symbol(text)
    found |= {"symbol": symbol} if symbol else {}
    unit, label = take_unit(unmarked(spaced(text)))
    measures, label = take_measures(label, unit)
    found |= {"unit": unit} if unit else {}
    if RATE_WORDS.search(label) and not (symbol or (measures and measures[0][1])):
        found["unit"] = "rate"
    if len({measure for measure, _ in measures}) == 1 or (measures and measures[0][1]):
        found["measure"] = measures[0][0]
    elif measures:
        label += " " + " ".join(measure for measure, _ in measures)
    label = _take_words(_take_time(label, found), found, with_sexes)
    label = re.sub(r"(?<!\d)[.,]|[.,](?!\d)|[():;/\[\]|!]+|(?<![\d ]) *- *|(?<![\d ]) +-(?= |$)", " ", label)
    return found, " ".join(label.split())


def _with_sexes_spelt(texts: list[str]) -> dict[str, tuple[str, str]]:
    """Labels that differ in one letter, as POPM and POPF do: each one's sex, and its text without that."""
    lowered = {
        text.lower(): text for text in texts if "age" in (facts(text) or {"age": ""}) and len(text) < 60
    }
    places = {
        pair: [
            (low, at)
            for low in lowered
            for at, letter in enumerate(low)
            if letter == pair[0] and low[:at] + pair[1] + low[at + 1 :] in lowered
        ]
        for pair in _LETTERS
    }
    pair = max(places, key=lambda pair: len(places[pair]))
    if 4 * len(places[pair]) < len(lowered):
        return {}
    sexes = dict(zip(pair, _LETTERS[pair], strict=True)) | dict.fromkeys("tbp", "total")
    return {
        text: (sex, f"{text[:at]} {text[at + 1 :]}")
        for low, at in places[pair]
        for letter, sex in sexes.items()
        if (text := lowered.get(low[:at] + letter + low[at + 1 :]))
    }


def _with_ages_unpacked(texts: list[str]) -> dict[str, str]:
    """Codes in which 0509, or 59, is ages 5 to 9. A year may stand before or after them."""
    is_short = not any("0509" in text for text in texts)
    padded = {t: _SHORT_AGES.sub(lambda m: f"0{m[0][0]}0{m[0][1]}", t) if is_short else t for t in texts}
    for end in (-1, 0):
        matches = {text: found[end] for text in texts if (found := list(_PACKED_AGES.finditer(padded[text])))}
        ages = {text: f"{m[1]}-{m[2]}" if m[2] else f"{m[1]}+" for text, m in matches.items()}
        ages = {text: age for text, age in ages.items() if band_of(age)}
        if "05-09" in ages.values() and are_ages(list(set(ages.values()))):
            spelt = {
                t: f"{padded[t][: matches[t].start()]} ({ages[t]}) {padded[t][matches[t].end() :]}"
                for t in ages
            }
            return {
                old: _WORD.sub(lambda w: _CODES.get(w[0].lower(), w[0]), new) for old, new in spelt.items()
            }
    return {}


def _with_ages_of_codes(texts: list[str]) -> dict[str, str]:
    """Codes in which U is for under, as in 1U6, or that have a number of their own before the age.

    An age in brackets looks like a footnote, but no footnote is numbered 0.
    """
    if any(text.endswith("(0)") for text in texts):
        return {text: re.sub(r"\((\d+)\)$", r" \1", text) for text in texts}
    spelt = {text: new for text in texts if (new := _UNDER.sub(r" \1 under \2", text)) != text}
    ends = [match for text in texts if (match := re.fullmatch(r"(\D+\d[^\W\d]+)(\d{1,3})", text))]
    if (
        len(ends) > _FEW_LABELS
        and len({match[1] for match in ends}) == 1
        and are_ages([match[2] for match in ends])
    ):
        spelt |= {match[0]: re.sub(r"\d.*", " ", match[1]) + match[2] for match in ends}
    return spelt


def _age_within(rest: str) -> tuple[str, str] | None:
    """The longest run of words that is an age, and the words beside it."""
    words = rest.split()
    for size in reversed(range(1, min(len(words), _MOST_WORDS_OF_AN_AGE) + 1)):
        for at in reversed(range(len(words) - size + 1)):
            if (band := band_of(age := " ".join(words[at : at + size]))) and band.age >= -1:
                return age, " ".join(words[:at] + words[at + size :])
    return None


def _ages(rests: set[str]) -> dict[str, tuple[str, str]]:
    """The age in each rest that has one, and the other words; none, unless the ages tile."""
    numbered = [rest for rest in rests if re.search(r"\d", rest)]
    shared = set.intersection(*(set(_WORD.findall(rest)) for rest in numbered)) if numbered else set()
    shared = {word for word in shared if not band_of(f"1 {word} 4")}
    bare = {rest: " ".join(w for w in rest.split() if w not in shared) for rest in numbered}
    repeats = Counter(tuple(re.findall(r"\d+", rest)) for rest in numbered)
    # Two words or more before a whole band are a heading of their own, and no ending of a plural.
    headed = (within for rest in bare.values() if (within := _age_within(rest)) and not within[0].isdigit())
    has_headings = (
        len(bare) < _MANY_LABELS and sum(len(words.split()) > 1 for _, words in headed) > _FEW_LABELS
    )
    if sum(count > 1 for count in repeats.values()) < len(repeats) / 3 and not has_headings:
        spelt = ages_by_their_numbers(bare.values())
        ages = {rest: spelt.get(age, age) for rest, age in bare.items()}
        found = {
            rest: (age, " ".join(w for w in sorted(shared) if not band_of(f"1{w}")))
            for rest, age in ages.items()
            if band_of(age)
        }
        if are_ages([age for age, _ in found.values()], fewest=2):
            return found | {rest: (rest, "") for rest in rests if is_unknown(rest)}
    found = {rest: within for rest in rests if (within := _age_within(rest))}
    # Among bands, a lone number is more likely part of a name.
    numbers = {rest for rest, (age, _) in found.items() if age.isdigit() and int(age) > 4}
    found = {rest: found[rest] for rest in found.keys() - numbers} if 2 * len(numbers) < len(found) else found
    return found if are_ages(list({age for age, _ in found.values()}), fewest=2) else {}


def _other_words(text: str, rest: str) -> str:
    """What is left of a label, in its own spelling. Words such as `of` and `age` say nothing."""
    left = [
        w
        for w in re.findall(r"[^\W_]+", rest)
        if ("^" in text or not IDLE.fullmatch(w)) and column_name(w) not in _IDLE
    ]
    if len(left) > _MOST_WORDS_OF_A_NAME or _CONTINUED.fullmatch(rest):
        return ""
    words = re.findall(r"[^\W_]+", spaced(text))
    if left and len(words) == len(re.findall(r"[^\W_]+", rest)):
        return " ".join(text.split())
    return " ".join(word for word in words if plain(word) in left) or " ".join(left)


def _parts_of_a_year(texts: list[str], may_be_ages: bool) -> dict[str, Facts]:
    months = list(filter(is_month, texts))
    if len(months) > 2 or may_be_ages:
        return {text: {"month": text} for text in months if len(months) > 2}
    numbers = {text: m for text in texts if (m := re.fullmatch(r"(\D*?) ?(\d\d?)\D{0,3}", unmarked(text)))}
    counted = {int(match[2]) for match in numbers.values()}
    words = {column_name(match[1]) or match[1] for match in numbers.values()}
    for role, sizes, names in (
        ("week", (52, 53), ("", "w", "kw", "s", "t", "u", "v")),
        ("quarter", (4,), ("q", "t")),
    ):
        if len(counted) in sizes and counted == set(range(1, len(counted) + 1)) and words <= {role, *names}:
            return {text: {role: match[2]} for text, match in numbers.items()}
    return {}


@lru_cache(maxsize=200)
def pieces_of(labels: tuple[str, ...], may_be_ages: bool = True) -> dict[str, Facts]:
    """What each label says, by the roles of `headers.facts`."""
    texts = list(filter(None, dict.fromkeys(labels)))
    said: dict[str, Facts] = {"": {}} | _parts_of_a_year(texts, may_be_ages)
    texts = [text for text in texts if text not in said]
    spelt = (_with_ages_unpacked(texts) or _with_ages_of_codes(texts)) if may_be_ages else {}
    lettered = _with_sexes_spelt([spelt.get(text, text) for text in texts])
    sexes = [_pieces(spelt.get(text, text), True)[0].get("sex") for text in texts]
    # The Isle of Man is no sex.
    with_sexes = {"female", "male"} <= set(sexes) or 2 * sum(map(bool, sexes)) >= len(sexes)
    rests = {}
    for text in texts:
        sex, bare = lettered.get(spelt.get(text, text), ("", spelt.get(text, text)))
        whole = facts(bare)
        if whole and not whole.keys() & {"rest", "age"} and whole != {"unit": "rate"}:
            found, rests[text] = whole, ""
        elif band_of(bare):
            found, rests[text] = {}, unmarked(bare)
        else:
            found, rests[text] = _pieces(bare, with_sexes)
        # A lone M is left as it is, since beside H it is for women.
        sex = sex or (sex_of(found["sex"]) if len(found.get("sex", "")) > 1 else "") or ""
        said[text] = found | ({"sex": sex} if sex else {})
    ages = _ages(set(rests.values())) if may_be_ages else {}
    dated = {(said[text]["year"], rest) for text, rest in rests.items() if "year" in said[text]}
    if len(dated) > 1 and all(re.search(r"\d", rest) for _, rest in dated) and not ages:
        # The year of an era, or the number of a part, says the same as the year beside it.
        is_same = len(dated) == len(dict(dated)) == len({rest for _, rest in dated})
        rests |= {text: "" for text in rests if "year" in said[text] and is_same}
    for text, rest in rests.items():
        age, rest = ages.get(rest, ("", rest))
        if ages and not age and (band_from_date(text) or is_unknown(text)):
            said[text], age, rest = {}, text, ""
        if is_unknown(text) and not ages and any(map(sex_of, texts)):
            said[text], rest = {"sex": text}, ""
        other = _other_words(text, rest) or (text if len(text) < 3 and not said[text] and not age else "")
        said[text] |= {role: label for role, label in (("age", age), (OTHER, other)) if label}
    return said


def sex_within(text: str) -> str | None:
    """The sex that a label speaks of, as `White males` does."""
    return sex_of(_pieces(text, with_sexes=True)[0].get("sex", ""))


def nearest_sex(text: str) -> str | None:
    """The one that a label names among any other words, misspells or shortens."""
    words = _WORD.findall(unmarked(text))
    is_prefixed = len(words) == 2 and column_name(words[0]) == "sex"
    named = {SEXES[word] for word in words[is_prefixed:] if word in SEXES and (len(word) > 2 or is_prefixed)}
    if not named and len(words) == 1 and len(words[0]) > _SHORT_WORD:
        named = {SEXES[word] for word in get_close_matches(words[0], SEXES, n=1, cutoff=_ALIKE)}
    if not named and len(words) == 1 and len(words[0]) > 1:
        named = {sex for word, sex in SEXES.items() if word.startswith(words[0])}
    if len(sexes := named - {"total"}) == 1:
        return min(sexes)
    return "total" if "total" in named or len(words) > 1 < len(named) or any(map(is_total, words)) else None
