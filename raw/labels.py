"""Column names, and the labels of ages, sexes and dates. A parser raises ValueError with the remedy."""

import re
import unicodedata
from datetime import date

OLDEST_AGE = 130
MEASURES = ("population", "deaths", "exposure", "births", "migration")
TOTAL_AGE, UNKNOWN_AGE, OPEN = -2, -1, 1000
MISSING = frozenset({"", ".", "..", ":", "na", "n/a", "null", "nan", "#n/a"})


def _vocabulary(**words: str) -> dict[str, str]:
    return {
        word: meaning
        for meaning, listed in words.items()
        for word in (meaning.replace("_", " "), *listed.split(","))
    }


_COLUMNS = _vocabulary(
    age="age group,edad,alter,idade,eta,age from",
    age_to="age to",
    age_below="age below",
    age_width="age width",
    population="pop,poblacion",
    deaths="death,defunciones,deces",
    exposure="exposures,person years",
    births="nacimientos",
    migration="net migration",
    value="count",
    measure="measure",
    dataset="dataset",
    area="country,region",
    stratum="stratum",
    sex="gender,sexo,sexe",
    year="ano,annee,jahr",
    date="fecha",
    cohort="birth year",
    triangle="lexis",
    cause="causa",
    month="mes,mois,monat,mese",
    lx="survivors,supervivientes,survivants,uberlebende,sobreviventes,sopravviventi",
    ex="e0,life expectancy",
    person_years_above="person years above",
)
_TOTALS = "all,both,both sexes,all ages,all causes,ambos sexos,insgesamt"
_SEXES = _vocabulary(
    female="f,w,females,women,woman,mujer,mujeres,femmes,weiblich",
    male="m,males,men,man,hombre,hombres,varones,hommes,mannlich",
    total=f"t,b,persons,{_TOTALS}",
)
_UNKNOWN = frozenset({"unknown", "unk", "not stated", "age not stated", "age unknown", "no consta"})


def plain(text: str) -> str:
    """Lower case, without accents, and with one kind of space and dash."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(c))
    return " ".join(re.sub("[‐-―−]", "-", letters).replace("_", " ").split())


def column_role(name: str) -> str | None:
    if match := re.fullmatch(
        r"[n15]?([mqaldetMQALDET])[xX]", re.sub(r"[\s_(),]", "", name).removesuffix("n")
    ):
        return {"L": "person_years", "T": "person_years_above", "t": "person_years_above"}.get(
            match[1], f"{match[1].lower()}x"
        )
    return _COLUMNS.get(plain(name).replace("-", " "))


def is_total(text: str) -> bool:
    return plain(text) in ("total", *_TOTALS.split(","))


def parse_sex(text: str) -> str:
    if plain(text) not in _SEXES:
        raise ValueError("Write female, male or total")
    return _SEXES[plain(text)]


def parse_age(text: str) -> tuple[int, int | None]:
    """The first age, and the age below which the band ends: OPEN, or None if the label does not say."""
    label = re.sub(r" ?years?( old)?", "", plain(text))
    if is_total(label):
        return TOTAL_AGE, TOTAL_AGE
    if label in _UNKNOWN:
        return UNKNOWN_AGE, UNKNOWN_AGE
    band: tuple[int, int | None]
    if match := re.fullmatch(r"(\d+)(?:[.,]0+)?", label):
        band = int(match[1]), None
    elif match := re.fullmatch(r"(\d+) ?(?:-|to) ?(\d+)", label):
        band = int(match[1]), int(match[2]) + 1
    elif match := re.fullmatch(r"(\d+) ?(?:\+|plus|(?:and|or) (?:over|older|more|above))", label):
        band = int(match[1]), OPEN
    elif match := re.fullmatch(r"(?:<|under|less than) ?(\d+)", label):
        band = 0, int(match[1])
    else:
        raise ValueError("Write ages as 7, 5-9, 85+, unknown or total, and in a spreadsheet as text")
    if band[0] > OLDEST_AGE or not (band[1] in (None, OPEN) or band[0] < (band[1] or 0) <= OLDEST_AGE + 1):
        raise ValueError(f"Ages must rise and be at most {OLDEST_AGE}; write an unknown age as unknown")
    return band


def parse_whole(text: str) -> int | None:
    if plain(text) in MISSING:
        return None
    if not (match := re.fullmatch(r"(\d{1,4})(?:[.,]0{1,2})?", text.strip())):
        raise ValueError("Write one whole number of up to four digits")
    return int(match[1])


def parse_month(text: str) -> int | None:
    """None for a total over months, or an unknown month."""
    if is_total(text) or plain(text) in ("tot", *_UNKNOWN):
        return None
    if not re.fullmatch(r"0?[1-9]|1[012]", text.strip()):
        raise ValueError("Write months as 1 to 12")
    return int(text)


def parse_date(text: str) -> date | None:
    if plain(text) in MISSING:
        return None
    try:
        year, month, day = re.split(r"[-/.]", re.split(r"[ T]", text.strip())[0])
        if len(day) == 4 and (int(year) > 12 or int(year) == int(month)):
            year, day = day, year
        elif len(day) == 4 and int(month) > 12:
            year, month, day = day, year, month
        if len(year) == 4:
            return date(int(year), int(month), int(day))
    except ValueError:
        pass
    raise ValueError("Write dates as 1920-12-31, so that day and month cannot be confused")
