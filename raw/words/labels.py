"""The words for totals, sexes, strata and missing values. A parser raises ValueError with the remedy."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache

OLDEST_AGE = 130
MEASURES = ("population", "deaths", "exposure", "births", "migration")
MISSING = frozenset(
    {"", ":", "na", "n/a", "n.a.", "n.a", "n.d.", "nd", "n/d", "null", "nan", "none", "<na>", "#n/a", "\\n"}
    | {"x", "*", "/", "[x]", "[c]", "[z]", "missing", "suppressed", "not applicable", "not available"}
    | {"." * dots for dots in range(1, 7)}
)
UNKNOWN_SEX = "unknown"


def vocabulary(**words: str) -> dict[str, str]:
    """Each of the words, listed with commas, and its meaning."""
    return {
        word: meaning
        for meaning, listed in words.items()
        for word in (meaning.replace("_", " "), *filter(None, map(str.strip, listed.split(","))))
    }


_TOTAL = re.compile(
    r"((alter|age|eta|edad|geschlecht|sexe?|sesso|sexo)\w* ?- ?)?"
    r"(tot|total[es]?|totales|totaux|all|insgesamt|gesamt|zusammen|summe?|ensemble|tod[oa]s|tous"
    r"|tutt[ie]|grand total|sub-?total)|(total,? )?all (ages|causes( of death)?|persons|years|races|areas)"
    r"|total,? (ages?|edad(es)?)|(ages?|alter|edad|eta) total|todas l?as (edades|idades|causas)"
    r"|tous (les )?ages|toutes causes|tutte le (eta|cause)|alle altersgruppen|.*\btodas las causas"
    r"|all[- ]cause|all deaths|alle todesursachen|(total,? )?all causes( of death)? [(\[][a-z\d, -]+[)\]]"
)
_NATION = re.compile(r"total nacional|national total|nacional|national|total espana")
_UNKNOWN = re.compile(
    r"((age|sex|edad|alter|idade|eta) )?(unknown|unk|ns|ign|not (stated|specified|known|reported)|unspecified"
    r"|no (consta|especificad[oa]|declarada)|desconocid[oa]|ignorad[oa]|sin especificar|inconnu"
    r"|non (declare|precise|indicat[oa]|specificata)|unbekannt|ohne angabe|desconhecid[oa]|nao declarada"
    r"|sconosciut[oa]|ignot[oa])( age)?|unbekannten alters"
)
SEXES = vocabulary(
    female="f,w,females,fem,women,woman,girls,mujer,mujeres,femenino,femme,femmes,feminin,weiblich,frau,"
    "frauen,mulher,mulheres,feminino,femmina,femmine,donna,donne",
    male="m,h,v,males,masc,men,man,boys,hombre,hombres,varon,varones,masculino,homme,hommes,masculin,mannlich,"
    "maennlich,mann,manner,maenner,homem,homens,maschio,maschi,uomo,uomini",
    total="t,b,hm,mf,both,both sexes,all sexes,persons,people,ambos,ambos sexos,ambos os sexos,"
    "ambos los sexos,deux sexes,les deux sexes,sexes reunis,beide geschlechter,maschi e femmine",
)
STRATA = vocabulary(
    urban="urbano,urbana,urbain,stadtisch",
    rural="rurale,landlich",
    other="deutsche,auslander,germans,foreigners,espanola,extranjera,espanoles,extranjeros,spanish,foreign,"
    "ledig,verheiratet,verwitwet,geschieden,single,married,widowed,divorced",
)
del STRATA["other"]


@lru_cache(maxsize=20_000)
def plain(text: str) -> str:
    """Lower case, without accents or raised marks, and with one kind of space and dash."""
    text = unicodedata.normalize("NFKD", re.sub("[¹²³⁰⁴-⁹⁽⁾†‡]", "", text).casefold())
    letters = "".join(c for c in text if unicodedata.category(c) not in ("Mn", "Cf"))
    return " ".join(re.sub("[‐-―−]", "-", letters).replace("_", " ").split())


@lru_cache(maxsize=20_000)
def unmarked(text: str) -> str:
    """As `plain`, and without quotation marks, dot leaders or a reference to a footnote."""
    label = plain(text)[:300].strip("'\"").removeprefix('="')
    if re.fullmatch(r"\d[.,]\d+e\+0\d", label):
        return f"{float(label.replace(',', '.')):.15g}"
    return re.sub(r"(?<=\S)( ?(\*+|[(\[]([a-z]|\d|note \d+)[)\]]|( ?\.){2,}|:)|(?<!\d,) \d\))$", "", label)


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(unmarked(text).rstrip(".")))


def is_nation(text: str) -> bool:
    return bool(_NATION.fullmatch(unmarked(text)))


def is_unknown(text: str) -> bool:
    return bool(_UNKNOWN.fullmatch(unmarked(text)))


def sex_of(text: str) -> str | None:
    return "total" if is_total(text) else SEXES.get(unmarked(text).rstrip("."))


def sex_parser(texts: Iterable[str]) -> Callable[[str], str]:
    """Beside H or V, an M may be for mujer."""
    letters = set(map(unmarked, texts))
    is_doubtful = "m" in letters and letters & {"h", "v"}

    def parse(text: str) -> str:
        if is_unknown(text):
            return UNKNOWN_SEX
        if (sex := sex_of(text)) is None or (is_doubtful and unmarked(text) in ("m", "h", "v")):
            raise ValueError("Write female, male or total, or say which it is under `[labels.sex]`")
        return sex

    return parse


def parse_whole(text: str) -> int | None:
    if plain(text) in MISSING:
        return None
    if not (match := re.fullmatch(r"(\d{1,4})(?:[.,]0{1,2})?", unmarked(text))):
        raise ValueError("Write one whole number of up to four digits")
    return int(match[1])
