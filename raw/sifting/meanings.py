"""What the labels of one level say of their series: by the level's name, or else by their own pieces."""

import re
from dataclasses import dataclass

from lifetab.raw.runs.grid import distinct_texts
from lifetab.raw.runs.header import PARTS_OF_YEARS
from lifetab.raw.runs.levels import Level
from lifetab.raw.shapes.roles import mostly
from lifetab.raw.words.causes import are_icd_codes, is_cause
from lifetab.raw.words.dates import YEAR, is_month, is_time, is_year, packed_times, readings
from lifetab.raw.words.figures import is_figure
from lifetab.raw.words.headers import (
    Facts,
    column_name,
    dates_the_file,
    names_codes,
    names_remarks,
    names_within,
)
from lifetab.raw.words.labels import (
    STRATA,
    are_sex_letters,
    is_stratum,
    is_total,
    is_unknown,
    plain,
    sex_among_sexes,
    sex_of,
)
from lifetab.raw.words.measures import is_estimator, unit_of
from lifetab.raw.words.pieces import OTHER, nearest_sex, pieces_of, sex_within

ODD = "odd"
"""Gives the role that a label lacks while the others of its level have it, as `Change` does among years."""
_FEW_LABELS, _FEW_KINDS, _FEW_YEARS, _MOST_TAKEN_APART = 40, 12, 3, 3000
_OF_FIGURES = ("measure", "symbol", "unit")
_OF_WOMEN, _OF_MEN = (re.compile(rf"\b([qlde])[_(]?{age}\)?(?![^\W\d])") for age in "yx")
# A spreadsheet may mark the thousands of a year too.
_MARKED_YEAR = re.compile(r"(1[,. \xa0]?9|2[,. \xa0]?0)\d\d")
_SEX_CODE = re.compile(r"(?:(?:sex[eo]?|gender) ?)?([12])")
_OTHER_SEX, _YES_AND_NO = {"female": "male", "male": "female"}, ({"0", "1"}, {"false", "true"})


@dataclass(frozen=True)
class Meaning:
    """`role` is that of the other words, where the level's name or its labels show it."""

    said: dict[str, Facts]
    role: str | None = None


def _named(name: str) -> str | None:
    return column_name(name) or next(iter(names_within(name)), None)


def _is_numbered(text: str) -> bool:
    return is_month(text) or bool(re.fullmatch(r"\D{0,12}\d\d?(\.0)?\D{0,3}", text))


def _time(text: str, role: str) -> Facts:
    if marked := re.fullmatch(rf"({YEAR}) ?\d[\d, ]{{0,4}}", text if not is_time(text) else ""):
        # A year may be followed by the number of its footnote.
        return {role: marked[1]}
    if part := re.fullmatch(rf"=({YEAR})\.([01]\d?)", text):
        return {role: f"{part[1]}-{part[2]:0<2}"}
    return {"date" if readings(text) else role: text} if is_time(text) else {ODD: "year"}


def _as_they_stand(name: str, texts: list[str]) -> dict[str, Facts] | None:
    """Where every label has one role."""
    named, sexes = _named(name), set(map(sex_among_sexes, texts))
    if named in ("year", "date", "month") and (packed := packed_times(texts)):
        return {text: {"year": time} for text, time in packed.items()}
    are_times = mostly(
        texts, lambda text: is_time(text) and (is_year(text) or not text.isdigit() or named == "date")
    )
    are_times |= len(texts) > 2 and all(len(text) == 8 and readings(text) for text in texts)
    are_times |= named == "year" and sum(map(is_year, texts)) > 2
    if len(texts) > 1 and all(map(_MARKED_YEAR.fullmatch, texts)) and not all(map(is_year, texts)):
        return {text: {"year": text} for text in texts}
    if mostly(texts, is_month) and len(texts) > 2:
        named = "month"
    is_code = names_codes(name) and not named and len(texts) < _FEW_YEARS and all(map(str.isdigit, texts))
    if names_remarks(name) or (are_times and (is_code or dates_the_file(name))):
        return {text: {OTHER: text} for text in texts}
    if are_times:
        return {text: _time(text, "cohort" if named == "cohort" else "year") for text in texts}
    if named in PARTS_OF_YEARS and mostly(texts, _is_numbered):
        return {
            t: {str(named): t} if _is_numbered(t) or is_total(t) or is_unknown(t) else {ODD: str(named)}
            for t in texts
        }
    # Numbers under the name of a time are refused as that, and never taken for areas.
    if named == "triangle" or (named in ("year", "date") and len(texts) > 1 and all(map(is_figure, texts))):
        return {text: {str(named): text} for text in texts}
    if sex_of(name) in _OTHER_SEX and len(name) > 1 and set(map(plain, texts)) in _YES_AND_NO:
        sex = str(sex_of(name))
        return {text: {"sex": sex if plain(text) in ("1", "true") else _OTHER_SEX[sex]} for text in texts}
    if named == "unit":
        return {text: {"unit": unit_of(text), OTHER: text} for text in texts}
    if len(texts) == 1 and is_estimator(texts[0]):
        return {texts[0]: {OTHER: texts[0]}}
    is_coded = (
        named == "sex"
        and (len(texts) > 1 or None not in sexes)
        and len(texts) < 5
        and not sexes >= {"female", "male"}
    )
    if is_coded or are_sex_letters(texts) or (len(texts) > 3 and sexes == {"female", "male", "total"}):
        return {text: {"sex": text} for text in texts}
    return None


def _role_of_names(name: str, names: list[str]) -> str | None:
    named = _named(name)
    if named == "cause" or are_icd_codes(names) or 3 * sum(map(is_cause, names)) >= len(names) > 0:
        return "cause"
    kinds = {STRATA.get(word) for text in names[:_FEW_KINDS] for word in plain(text).split()}
    if len(names) < _FEW_KINDS and (any(map(is_stratum, names)) or (len(names) < 5 and "rural" in kinds)):
        return "stratum"
    return named if named in ("area", "stratum") else None


def _pieces(texts: list[str]) -> dict[str, Facts]:
    """Continental actuaries write y for the age of a woman, and then x for that of a man."""
    spelt = {text: _OF_WOMEN.sub(r"\1x female", text) for text in texts}
    if list(spelt.values()) != texts:
        spelt = {old: new if new != old else _OF_MEN.sub(r"\1x male", old) for old, new in spelt.items()}
    said = pieces_of(tuple(spelt.values()), may_be_ages=False)
    return {text: said[spelt[text]] for text in texts}


def _shared_roles(pieces: dict[str, Facts], is_heading: bool) -> set[str]:
    """One name among many that seems to hold a sex, a year or a measure does not."""

    def share(role: str) -> float:
        return sum(role in own for own in pieces.values()) / len(pieces)

    is_few, sexed = (
        len(pieces) < _FEW_LABELS,
        {text: own["sex"] for text, own in pieces.items() if "sex" in own},
    )
    # Among labels, one letter is no sex, and one code such as MX is no symbol.
    is_spelt = is_heading or any(len(text) > 1 or not text.isascii() for text in sexed)
    has_symbols = is_heading or len({own["symbol"] for own in pieces.values() if "symbol" in own}) > 1
    verdicts = {role: is_few or share(role) > 0.3 for role in _OF_FIGURES}
    verdicts["symbol"] &= has_symbols
    verdicts["sex"] = (is_spelt and share("sex") > 0.3) or (
        is_few and {"female", "male"} <= set(map(sex_of, sexed.values()))
    )
    verdicts["year"] = share("year") >= 0.5
    verdicts["day"] = is_few or verdicts["year"]
    return {*PARTS_OF_YEARS, *filter(verdicts.get, verdicts)}


def other_words(pieces: Facts) -> str:
    return " ".join(filter(None, map(pieces.get, ("area", "stratum", "cause", OTHER))))


def _taken_apart(text: str, pieces: Facts, roles: set[str]) -> Facts:
    """What a label says in those roles, and its other words. A name in which nothing is found stays whole."""
    own, words = {role: label for role, label in pieces.items() if role in roles}, other_words(pieces)
    months = list(filter(is_month, words.split()))
    if len(months) == 1 and is_year(own.get("year", "")) and "day" not in own:
        own["year"], words = f"{months[0]} {own['year']}", " ".join(words.replace(months[0], "").split())
    is_mere = not words and (pieces.keys() & {"value", "total"} or column_name(text) in ("sex", "age"))
    if not (own or is_mere or is_total(text) or ("total" in pieces and "sex" in roles)):
        words = text
    return own | ({OTHER: words} if words else {})


def _mark_odd_ones(said: dict[str, Facts], roles: set[str]) -> None:
    sexes = [own for own in said.values() if sex_of(own.get("sex", "")) in ("female", "male")]
    unknown = [text for text, own in said.items() if own.keys() == {OTHER}]
    is_of_three = len(said) == 3 and all(" " not in text for text in unknown[1:])
    if (
        len(sexes) == 1
        and OTHER not in sexes[0]
        and (is_of_three or (len(unknown) == 1 and nearest_sex(unknown[0])))
    ):
        # Its spelling, or the sums beside one sex and a total, will show whether it is the other.
        said |= {text: {"sex": text} for text in unknown}
    for role in roles & {"sex", "year", *PARTS_OF_YEARS}:
        alike = {own.get(OTHER) for own in said.values() if role in own}
        for own in said.values() if alike else ():
            is_apart = OTHER in own and own[OTHER] not in alike and not own.keys() & {*_OF_FIGURES}
            if role not in own and (role == "year" or is_apart):
                own[ODD] = role
            elif role not in own and role != "sex":
                own[role] = "Total"


def _remove_shared_words(said: dict[str, Facts]) -> None:
    """Where one label has nothing but words that all have, it is the plain one."""
    words = [own.get(OTHER, "").split() for own in said.values()]
    shortest = min(words, key=len)
    if shortest and len(set(map(tuple, words))) > 1 and all(set(shortest) <= set(own) for own in words):
        for own in said.values():
            own[OTHER] = " ".join(word for word in own[OTHER].split() if word not in shortest)


def _by_pieces(texts: list[str], is_heading: bool) -> Meaning:
    pieces = _pieces(texts)
    roles = _shared_roles(pieces, is_heading)
    said = {text: _taken_apart(text, pieces[text], roles) for text in texts}
    totals = [text for text in texts if "total" in pieces[text]]
    others = {own.get(OTHER) for own in said.values()}
    if (
        len(totals) == 1
        and len(texts) < _FEW_KINDS
        and None not in others
        and (len(others) > 1 or not texts[1:])
    ):
        # As in "Citizenship - total".
        del said[totals[0]][OTHER]
    _mark_odd_ones(said, roles)
    _remove_shared_words(said)
    # The settings may name a column "deaths, area=North".
    stated = (role for role in ("area", "stratum", "cause") for text in texts if f"{role}=" in text)
    return Meaning(said, next(stated, None))


def meaning_of(level: Level, is_heading: bool) -> Meaning:
    if not (texts := distinct_texts(level.labels)):
        return Meaning({})
    if said := _as_they_stand(level.name, texts):
        return Meaning(said)
    codes = {text: _SEX_CODE.fullmatch(plain(text)) for text in texts if not is_total(text)}
    if is_heading and len(codes) == 2 and all(codes.values()):
        return Meaning({text: {"sex": match[1] if (match := codes.get(text)) else "total"} for text in texts})
    named = _named(level.name)
    are_names = named in ("area", "cause") and not mostly(texts[:_FEW_LABELS], sex_within)
    if are_names or len(texts) > _MOST_TAKEN_APART or all(map(is_figure, texts)):
        meaning = Meaning({text: {} if is_total(text) else {OTHER: text} for text in texts})
    else:
        meaning = _by_pieces(texts, is_heading or named == "measure")
    names = distinct_texts(own.get(OTHER, "") for own in meaning.said.values())
    return Meaning(meaning.said, meaning.role or _role_of_names(level.name, names))
