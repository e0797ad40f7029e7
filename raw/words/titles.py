"""What the lines above a table, and the name of its sheet, say of all its figures."""

import re
from collections.abc import Callable

from lifetab.raw.words.ages import band_of
from lifetab.raw.words.causes import codes_named, is_cause
from lifetab.raw.words.dates import MONTH, MONTHS, UNTIL, YEAR, day_in, is_time, is_year, readings, year_span
from lifetab.raw.words.headers import Facts, column_name, facts, names_within, spaced, with_words_apart
from lifetab.raw.words.labels import MEASURES, SEXES, any_of, plain, sex_of
from lifetab.raw.words.measures import RATE_WORDS, take_measures, take_unit
from lifetab.raw.words.pieces import pieces_of

LIFE_TABLE = re.compile(
    r"(life|mortality) table|tablas? (\w+ )?de (mortalidad|vida)|tables? de mortalite|sterbetafel|tabua"
    r"|tavol[ae] di|"
    + any_of(
        "trwania życia,livslängdstabell,dødelighetstabell,dødelighedstavle,overlevingstafel,sterftetafel,"
        "úmrtnostní tabul,halandósági tábla,таблица смертности,таблицы смертности,生命表,생명표"
    )
)
_OTHER_YEAR = re.compile(
    r"\b(since|(?<!deaths )from|from(?= \d)|until|desde|seit|ab|depuis|dal|arretee?s?|base|based|boundar\w+"
    r"|revision"
    r"|updated?|published|released?|generated"
    r"|exported|extracted|downloaded|created|printed|report|edition|version|stand|copyright)\b|©"
    r"|^(sources?|fuentes?|quellen?|fontes?|mis a jour)\b"
)
# What is left of "deaths and rates", once the measure is taken out, starts with a conjunction.
_NUMBERS = re.compile(
    r"\b(numbers?|counts?|numero|nombre|anzahl)\b|^\W*(and|y|et|und)\b|^\W*(units?\W+)?person"
)
_DAY_OF_COUNT = re.compile(r"reference (day|date)|stichtag|jour de reference|fecha de referencia|日現在")
_TURN_OF_YEAR = re.compile(
    rf"(?<![\d.])(?<!^)(?<!table )(?<!tabelle )(?:(31\.12)|0?1\.0?1)\.(?:{YEAR})?(?![\d.])"
)
_YEARS = re.compile(rf"(?<![\d/-]){YEAR}(?: ?{UNTIL} ?{YEAR}|[-/]\d\d)?(?![-/\d])")
_YEAR_OF_THE_TABLE = re.compile(
    rf"(?:\b(?:in|year|en|jahr|annee|ano) |^(?:country|census)\W+)({_YEARS.pattern})\W*$"
    rf"|^[^\d:]+, ({_YEARS.pattern})(?:, \D+|\W*)$"
    rf"|^({YEAR})(?: census\b|, \D+$)|\bcensus ({YEAR})\b(?![-/]\d)|\b(?:year|jahr|annee|ano"
    rf"|anno)\b[^\d,:]{{0,20}}: ({YEAR})(?:$|, \D)|^\W*({YEAR}) ?年[\d 月日末]*現在\W*$"
)
_ENDS_OF_YEAR = {
    "12-31": r"\bend of (the )?year|year-end|ende des jahres|jahresende|fin d(e l)?'annee"
    r"|fine (dell')?anno|fin del? ano",
    "01-01": r"(beginning|start) of (the )?year|jahres(beginn|anfang)|debut d(e l)?'annee|inizio "
    "(dell')?anno",
}
_CLASSIFIED = re.compile(r"\b(by|por|par|nach|per|segun|selon|efter|naar)\b")
_TIMINGS = {
    "cohort": r"(cohort|generation(al)?) (life |mortality )?table"
    r"|life table\W+(by |for )?(year of birth|cohort)"
    r"|(kohorten|generationen)sterbetafel|table de (mortalite par )?generation|tablas? generacional",
    "split year": r"\b(fiscal|financial) years?\b|\bfy ?\d\d|\bannual-(?!dec)[a-z]{3}\b"
    r"|\bmid-year to mid-year"
    rf"|\b(years?|months) (end(ed|ing)|to) (\d\d?\w* )?(?!de[cz]|dic)({MONTH})\b",
    "yearly mean": r"\b(annual|yearly) (average|mean)|(average|mean) (annual|yearly|number of deaths|deaths)"
    r"|\bper (year|annum)|promedio anual|media anual|moyenne annuelle|jahresdurchschnitt",
    "first day": r"(first day|beginning|start) of (the |each )?(quarter|month)|1\. i kvartalet",
    "age reached": r"age (at (the )?end of (the )?year|reached|attained during)|age atteint dans"
    r"|(deaths|mean population) \(?by year of birth\)",
}
_MONTH_RANGE = re.compile(
    rf"\b({MONTH})\b\.?(?:[ ,]+(?:de )?{YEAR})? ?{UNTIL} ?(?:\d\d?\w{{0,2}}\.? (?:de )?)?({MONTH})\b"
)
_PART_OF_YEAR = re.compile(
    r"\b((first|second|third|fourth|\d(st|nd|rd|th)) (quarter|half)|year.to.date|(primer|segundo|tercer"
    r"|cuarto|premier|primo|primeiro|\d\S{0,2}) (tri|se)mestre|\d\. (quartal|halbjahr))\b"
)
_DATED_PART = re.compile(
    rf"\b(({MONTH})\.? (de )?{YEAR}|(q|quarter )[1-4]\b|(week|semana|semaine|kw) (ending )?\d\d?\b)"
)
_AS_OF = re.compile(r"\b(as (of|at)|census|censo|cierre|corte|12 months|twelve months)\b")
_OF_A_CAUSE = re.compile(
    r"\b(?:from|due to|involving|attribut\w+ to|por|par|per|durch)\b ([^,;:(]+?)(?= by | por | par |[,;:(]|$)"
)
_BY_CAUSE = re.compile(r"\b(and|y|et|und|during|centers? for|classification)\b")
_EVERY_CAUSE = "all.cause|todas (l?as )?causas|toutes causes"
_ALL_CAUSES = re.compile(f"{_EVERY_CAUSE}|outbreak|inclu|exclu|pandemi")
_SEX_WORDS = {word: sex for word, sex in SEXES.items() if len(word) > 2 and word != "man" and sex != "total"}
_SHORT, _FEW_WORDS = 8, 4
_WORKED_OUT = re.compile(
    r"\b(e?xces|expected|esperad|attendu|erwart|[ak]?c?umul[ai]|changes?\b|differen|fitted)"
)
_NO_SEX = re.compile(r"\bman\b|\bmale'|per \d+ ")
_VALID: dict[str, Callable[[str], object]] = {
    "sex": sex_of,
    "age": band_of,
    "year": is_time,
    "area": lambda text: not is_year(text),
    "stratum": bool,
}


def stated_facts(titles: list[list[str]], sheet: str) -> Facts:
    """Lines that are just a label, as `Males`, or a name and a label, as `Sex: Males`."""
    found: Facts = {}
    for cells in [[sheet], *titles]:
        name, _, label = (part.strip() for part in ":".join(cells).replace("::", ":").partition(":"))
        role = column_name(re.sub(r"\[\w+\]$", "", name))
        role = "year" if role == "date" and is_year(label) else role
        if role in _VALID and label and _VALID[role](label):
            found[role] = label
        elif not label and name and (said := facts(name)) and not readings(name):
            found |= {role: said[role] for role in ("sex", "year") if role in said}
            found |= {"stratum": said["stratum"]} if said.get("stratum") in ("urban", "rural") else {}
    if sex_of(found.get("sex", "")) == "total" and "age" not in found:
        # "Persons" is as often the unit.
        del found["sex"]
    return found


def hinted_facts(lines: list[str], sheet: str) -> Facts:
    """The one sex that short lines or the sheet's name speak of, and a year in that name or beside it."""
    texts = [
        text
        for text in (*lines, sheet)
        if 0 < len(text.split()) <= _SHORT and not _NO_SEX.search(plain(text))
    ]
    said = [pieces_of((text,), may_be_ages=False)[text] for text in texts]
    sexes = {sex_of(own["sex"]) for own in said if "sex" in own and own.get("measure") != "births"} - {None}
    # In a long line, a clause may be just the name of a sex.
    clauses = (re.split(r"[,;:()]| - ", line) for line in lines)
    sexes |= {sex for own in clauses if len(own) > 2 for text in own if (sex := _SEX_WORDS.get(plain(text)))}
    found = {"sex": sex} if (sex := _only(set(map(str, sexes)))) and sex != "total" else {}
    dated = (
        own
        for text, own in zip(texts, said, strict=True)
        if (text == sheet or "sex" in own) and not _OTHER_YEAR.search(plain(text))
    )
    year = _only(
        {own["year"] for own in dated if is_year(own.get("year", "")) or year_span(own.get("year", ""))}
    )
    return found | ({"year": year} if year else {})


def labelled_notes(footers: list[str]) -> list[str]:
    """The unit and the day of the count, as PX-Web prints them under a table: a name, and then its value."""
    text = plain("\n ".join(footers[:200]).replace("\n", "|"))
    units = re.findall(
        r"\b(?:units?|enhet|enhed|yksikko|einheit|unite|unidad(?:es)?): ?[|,]? ?([^|:]+)", text
    )
    days = re.findall(
        r"\b(?:reference (?:time|period)|referenstid|referansetid|viiteaika): ?[|,]? ?([^|:]+)", text
    )
    return [f"({unit.strip()})" for unit in units if take_unit(unit.strip())[0]] + [
        f"reference day {day}" for day in days
    ]


def _only(values: set[str]) -> str | None:
    return next(iter(values)) if len(values) == 1 else None


def _title(line: str) -> str:
    """Without the numbers of footnotes that follow words, and with points in its dates."""
    line = re.sub(rf"\b({YEAR})-(\d\d)-(\d\d)\b", r"\3.\2.\1", line)
    line = re.sub(rf"\b(\d\d?)/(\d\d?)/({YEAR})\b", r"\1.\2.\3", line)
    return re.sub(
        r"(?<=[a-z]{5})\d(,\d)*(?![\w.-])",
        "",
        plain(spaced(line) if " " not in line else with_words_apart(line[:1000])),
    )


def _before_other_years(line: str) -> str:
    """Without the clause that dates a source or an edition, and all that follows."""
    line = re.sub(r"\b(mid|census|censo)-", r"\1 ", line)
    cue = _OTHER_YEAR.search(line)
    return re.sub(r"(^|[,;(])[^,;(]*$", "", line[: cue.start()]) if cue else line


def _days(line: str) -> set[str]:
    """In figures, only the two days that cannot be mistaken for the number of a table or a decimal."""
    if day := day_in(line):
        return {f"{day[0]:02}-{day[1]:02}"}
    return {"12-31" if last else "01-01" for last in _TURN_OF_YEAR.findall(line)}


def timings(lines: list[str]) -> frozenset[str]:
    """The ways in which the lines say that time or age is not reckoned as usual."""
    text = "\n".join(plain(line[:1000]) for line in lines)
    found = {name for name, words in _TIMINGS.items() if re.search(words, text)}
    ranges = ((MONTHS[first], MONTHS[last]) for first, last in _MONTH_RANGE.findall(text))
    return frozenset(found | {"split year" for first, last in ranges if first == last + 1})


def _lines_naming(lines: list[str], *measures: str) -> list[str]:
    texts = map(_title, lines)
    return [text for text in texts if set(measures) & {name for name, _ in take_measures(text)[0]}]


def part_of_year_named(lines: list[str], has_years: bool) -> str | None:
    """The words that limit events to some months. Over several years, one date may say where they end."""
    for line in _lines_naming(lines, "deaths", "births"):
        if (
            _OTHER_YEAR.search(line.replace("from", ""))
            or _AS_OF.search(line)
            or "split year" in timings([line])
        ):
            continue
        if months := _MONTH_RANGE.search(line):
            is_whole = (MONTHS[months[2]] + 1 - MONTHS[months[1]]) % 12 == 0
            if not is_whole and not (has_years and re.search(YEAR, months[0])):
                return months[0]
        elif part := _PART_OF_YEAR.search(line) or (None if has_years else _DATED_PART.search(line)):
            return part[0]
    return None


def lists_causes(lines: list[str]) -> bool:
    text = " ".join(lines)
    return "cause" in names_within(text) and not re.search(_EVERY_CAUSE, plain(text))


def cause_named(lines: list[str]) -> str | None:
    """The disease of `deaths from lung cancer` or `COVID-19 deaths`."""
    for line in _lines_naming(lines, "deaths", "mx"):
        named = [*_OF_A_CAUSE.findall(line), *re.findall(r"((?:[\w-]+ ){1,2})death(?:s| rates?)\b", line)]
        named += [word for word in line.split() if is_cause(word)] * (not _BY_CAUSE.search(line))
        if (causes := list(filter(is_cause, named))) and not _ALL_CAUSES.search(line):
            return str(causes[0].strip())
    coded = (codes_named(line) for line in lines if not _ALL_CAUSES.search(plain(line)))
    return next(filter(None, coded), None)


def other_deaths_named(lines: list[str]) -> str | None:
    """A short title, as a sheet's name is, that is just a disease or makes deaths a thing worked out."""
    for line in lines:
        words = re.findall(r"[^\W\d_]+", title := _title(line))
        is_disease = len(words) == 1 and is_cause(words[0]) and not cause_named(lines)
        if is_disease or (
            len(words) <= _FEW_WORDS and _WORKED_OUT.search(title) and not _BY_CAUSE.search(title)
        ):
            return line
    return None


def implied_facts(lines: list[str]) -> Facts:
    """What free text leaves in no doubt.

    Only a line that names a measure gives the sex, or any year but one such as `in 2020`. `scaled` is the
    measure that a unit is given for, if its line names just one.
    """
    seen: dict[str, set[str]] = {role: set() for role in ("measure", "sex", "year", "day", "unit", "scaled")}
    says_numbers, not_counts, classified = False, set(), set()
    for line in map(_title, lines):
        unit, rest = take_unit(line)
        measures, rest = take_measures(rest, unit)
        names = {measure for measure, _ in measures}
        is_rate = RATE_WORDS.search(rest) or (unit or "").startswith("per")
        if is_rate and not any(in_table for _, in_table in measures) and not _NUMBERS.search(rest):
            names = {"rate"}
        seen["measure"] |= names
        if by := _CLASSIFIED.search(line):
            classified |= names & {measure for measure, _ in take_measures(line[: by.start()])[0]}
        says_numbers |= bool(_NUMBERS.search(rest))
        if names and not names & set(MEASURES):
            not_counts |= names
        if unit:
            seen["unit"].add(unit)
            seen["scaled"] |= names
        is_dated_otherwise = _OTHER_YEAR.search(line)
        if ("population" in names and not is_dated_otherwise) or _DAY_OF_COUNT.search(line):
            seen["day"] |= _days(line)
        if "population" in names and not re.search(_TIMINGS["age reached"], line):
            seen["day"] |= {day for day, words in _ENDS_OF_YEAR.items() if re.search(words, line)}
        if names - {"births"} or LIFE_TABLE.search(line):
            seen["sex"] |= {_SEX_WORDS[word] for word in re.findall(r"[^\W\d]+", line) if word in _SEX_WORDS}
        own = _before_other_years(line)
        if (names and (own == line or take_measures(own)[0])) or LIFE_TABLE.search(own):
            seen["year"] |= set(_YEARS.findall(own))
    dated = (_YEAR_OF_THE_TABLE.search(line) for line in map(_title, lines) if not _OTHER_YEAR.search(line))
    seen["year"] = seen["year"] or {year for match in dated if match for year in match.groups() if year}
    if len(classified) == 1 and seen["measure"] <= set(MEASURES):
        # "Deaths by age" names the table, and "Population Division" does not.
        seen["measure"] = classified
    if not_counts and not says_numbers:
        # The line that names the statistic, as "Deaths", does not outweigh the one that says "Rates".
        seen["measure"] = {_only(not_counts - {"rate"}) or "rate"}
    return {role: label for role, labels in seen.items() if (label := _only(labels))}


def give_a_year(lines: list[str], sheet: str) -> bool:
    said = implied_facts([*lines, sheet]) | hinted_facts(lines, sheet)
    return "year" in said | stated_facts([[line] for line in lines], sheet)
