"""What the heading of a column says: the role of its labels, or facts about its figures."""

import re
import unicodedata
from functools import lru_cache

from lifetab.raw.words.ages import band_of
from lifetab.raw.words.dates import DAY, YEAR, day_in, is_time
from lifetab.raw.words.labels import (
    HAN,
    PLAIN_NUMBER,
    SEXES,
    STRATA,
    any_of,
    is_nation,
    is_total,
    plain,
    sex_of,
    unmarked,
    vocabulary,
    western_years,
)
from lifetab.raw.words.measures import RATE_WORDS, take_measures, take_unit

IGNORE, THOUSANDS = "ignore", "'000"
_NAMES = vocabulary(
    age="x,(x),ages,age x,age group,age groups,agegroup,agegrp,age class,age band,age from,"
    "age start,exact age,"
    "agefrom,age min,min age,start age,from age,"
    "idades,edad,edades,grupo de edad,alter,altersjahre,altersgruppe,altersgruppen,altersklasse,"
    "idade,grupo etario,"
    "faixa etaria,eta,classe di eta,edat,leeftijd,ålder,aldur,ikä,vanus,wiek,věk,starost,életkor,vârsta,yaş,"
    "umur,возраст,ηλικία,年齢,年齢階級,年龄,연령,연령별,각세별,age low,age lower,年齡,年齡別,вік,"
    "възраст,korcsoport,"
    "korév,amžius,vecums,tuổi,อายุ,العمر,גיל,ikäryhmä,åldersgrupp,aldersgruppe,leeftijdsgroep,yaş grubu,"
    "kelompok umur,grupa wieku,věková skupina",
    age_to="age end,ageto,age max,max age,end age,to age,age high,age upper",
    age_below="",
    age_width="ageint,ageinterval,age interval,agespan,age span",
    is_open="openinterval,open interval",
    measure="measure name,characteristics,"
    "indicator,variable,funciones,functions,indic de,indicador,indicateur,indicatore",
    unit="metric,metric name,scalar factor,"
    "units,unit of measure,unit measure,unidad,unidades,unite,einheit,unidade,unita",
    dataset="",
    area="name,country,country or area,area name,region,regions,geo,ref area,location,entity,state,province,"
    "provinces,county,district,municipality,territory,geography,geopolitical entity,pais,"
    "provincia,provincias,"
    "municipio,municipios,comunidad autonoma,comunidades,autonomous communities,total nacional,pays,"
    "departement,commune,canton,land,bundesland,bundeslander,kreis,kreise,kanton,gemeinde,gemeinden,gebiet,"
    "entidad federativa,regiao,estado,concelho,paese,regione,comune,cantone,territorio,town,city,"
    "popcode,prefecture,regio,gemeente,kommun,kommune,område,alue,регион,территория,地域,都道府県,地区,행정구역,시도",
    stratum="race,ethnicity,nationality,citizenship,marital status,education,residence,nacionalidad,"
    "estado civil,nationalite,nationalitat,staatsangehorigkeit,familienstand,nacionalidade,cittadinanza,"
    "stato civile,percentile,quantile",
    sex="gender,sexo,sexos,sexe,geschlecht,sesso,genero,geslacht,kön,køn,kjønn,kyn,sukupuoli,sugu,płeć,pohlaví,"
    "cinsiyet,пол,性別,性别,성별,стать,spol,lytis,dzimums,pohlavie,φύλο,jenis kelamin,الجنس",
    year="years,yr,time,period,time period,calendar year,ano,periodo,annee,periode,jahr,jahre,zeit,anno,"
    "jaar,perioden,år,tid,vuosi,aasta,rok,год,年,년,年次,年份,年度,рік,година,godina,metai,gads,év,yıl,tahun,έτος,السنة",
    period_years="",
    date="fecha,datum,stichtag,data,reference date",
    month="mes,mois,monat,monate,mese,maand,månad,måned,kuukausi,miesiąc,месяц",
    quarter="trimestre,quartal",
    week="week number,iso week,semana,semaine,woche,kalenderwoche,settimana,vecka,uge,uke,viikko,"
    "tydzień,týden",
    cohort="birth year,year of birth,birth cohort,ano de nacimiento,generacion,annee de naissance,generation,"
    "geburtsjahr,ano de nascimento,anno di nascita",
    triangle="lexis",
    cause="cause of death,causes,icd10,causa,causa de muerte,cause de deces,todesursache,todesursachen,"
    "causa de morte,causa di morte,icd,icd 10,cie,cid,mkn,doodsoorzaak,dödsorsak,dødsårsak,kuolemansyy,"
    "przyczyna zgonu,příčina smrti,причина смерти,死因,사망원인",
    ignore="",
)
_TOO_COMMON = ("x", "data", "name", "residence", "ar", "tid", "kon", "kyn")
_WITHIN = [
    (
        role,
        re.compile(rf"\b({'|'.join(w for w, r in _NAMES.items() if r == role and w not in _TOO_COMMON)})\b"),
    )
    for role in (
        "cohort",
        "age",
        "sex",
        "cause",
        "stratum",
        "date",
        "year",
        "week",
        "month",
        "quarter",
        "area",
    )
]
_SYMBOL = re.compile(
    r"(?<![A-Za-z\d])(10{3,5})?[ *·]?([n15]_?)?([mqaldetMQALDETNP])(?:[_.]| ?\( ?| (?=x$)(?<=^. ))?([xX])"
    r"(?:, ?(?:[xX] ?\+ ?)?[nN15]|(?<=[DEmq]x)t)?(?: ?\))?(?![A-Za-z\d])"
)
VALUE = re.compile(
    "val|values?|numeric|counts?|number|obs|valore?|valeur|wert|anzahl|numero|nombre|effectif|cantidad|personas|personen"
    "|personnes|pessoas|persone|antal|antall|aantal|personer|quantidade|person|人|человек|"
    + any_of(
        "명,observation,hodnota,wartość,värde,verdi,arvo,indhold,waarde,érték,valoare,vrednost,reikšmė,değer"
    )
    + "|"
    + any_of("значение,値")
)
IDLE = re.compile(
    "of|in|on|at|as|the|no|n|o|nb|nr|num|x|de|del|des|a|al|au|am|en|em|der|di|resident[es]?|registered|estimate[ds]?"
    "|census|proj(ected|ection)?|midyear|denombree|genere|vorausberechnete|mitad|yr|standige|permanente?|observed|display|fact|occurr(ing|ed)|live|sexes|central|mean|average|risk|usual|by|and|por|par|nach|im"
)
_PHRASES = re.compile("|".join(rf"\b{words}\b" for words in SEXES if " " in words))
_BY_AGE = re.compile(
    r"(?:- |\b(?:by|por) )(?:ages?(?: groups?)?|grupos? (?:etarios?|de edad|de idade)|edad)$"
)
_REMARKS = re.compile(
    r"\b(\w*notes?|notas?|sources?|comment\w*|remarks?|flags?|method|variant|scenario|statut"
    r"|(obs |^)status)\b"
)
_KINDS = re.compile(
    r"\b(scenario|escenario|variante?|version|model|method|type|tipo|status|class|categor\w+|tariff?|product|plan"
    r"|(de|quar|quin|ter)[ct]iles?|imd|depriv\w+|income|smok\w+|r?eth\w*|etnia|raza|raca|origin|nativity|nat"
    r"|edu\w*|escolarid\w+|occupation|religion|language|marital)\b"
)
_CODES = re.compile(
    r"\b(p?codes?|id|cd|cod|kod|codigo|codice|fips|iso ?\d?|index|(sort ?)?order|sort|rank|coordinate)\b"
)
_OF_THE_FILE = re.compile(
    r"source|base|publi|updat|revis|export|extract|creat|modif|load|vintage|boundar|releas|data as of"
)
_ERROR = re.compile(r"\b(error|confidence|ci|lower|upper|se|variance)\b")
# Chinese, Japanese, Korean and Thai put no spaces between words.
_UNSPACED = re.compile(
    "男女[計计]?|[男女]性?|남자|여자|[総總总]?人口[数數]?|死亡(?:[者人]?[数數]|人口|[機概]?率)|[総總总][数數計计]|合[計计]|年[齢齡龄]"
    "|生存[数數]|平均[余餘]命|割合|構成比|性[别別]?比|比重|百分比|(?:총|정지)?인구수?|사망(?:자수?|확률)|생존자|ชาย|หญิง|อายุ|기대여명|연령|(?<=\\d{4})[年년]"
)
Facts = dict[str, str]


def column_name(text: str) -> str | None:
    """The role of a column of labels that goes by one of its usual names."""
    if PLAIN_NUMBER.fullmatch(text):
        return None
    name = re.sub(r"[-.]", " ", unmarked(text)).strip(" #")
    # R marks the columns that two joined tables share.
    name = name.removesuffix(" x") if re.search(r"\w\.x$", text) else name
    name = re.sub(r"^icd ?\d\d?$", "icd", name.replace("icd_", "icd "))
    name = name if name in _NAMES or not text.isalpha() else plain(spaced(text))
    return _NAMES.get(name) or _NAMES.get(re.sub(r" ?[(\[](labels|(in )?years|anos|x)[)\]]$", "", name))


def names_within(text: str) -> list[str]:
    """The roles that a longer name hints at, the likeliest first."""
    if PLAIN_NUMBER.fullmatch(text):
        return []
    name = unmarked(spaced(text))
    return [] if RATE_WORDS.search(name) else [role for role, words in _WITHIN if words.search(name)]


def names_remarks(heading: str) -> bool:
    return bool(_REMARKS.search(unmarked(spaced(heading))))


def names_kinds(heading: str) -> bool:
    """Whether its labels, if they tell series apart, are kinds of people or of estimate, and no places."""
    return bool(_KINDS.search(unmarked(spaced(heading))))


def names_codes(heading: str) -> bool:
    return bool(
        _CODES.search(plain(spaced(heading)))
        or re.search(r"([A-Z\d](Cd|Id|Code|Sort)|コード|代[码碼]|코드)$", heading)
    )


def names_time(heading: str) -> bool:
    return bool({column_name(heading), *names_within(heading)} & {"year", "date"})


def dates_the_file(heading: str) -> bool:
    """Whether a year or a date under it is that of the source or the download, and not of the counts."""
    return bool(_OF_THE_FILE.search(plain(heading)))


def with_words_apart(text: str) -> str:
    """For the scripts that have no spaces between words."""
    if text.isascii():
        return text
    return _UNSPACED.sub(r"_\g<0>_", re.sub(f"(?<={HAN})\\s+(?={HAN})", "", western_years(text)))


def spaced(text: str) -> str:
    """With spaces between words that are run together."""
    text = with_words_apart(text[:300])
    return re.sub(
        r"(?<=[a-z]{2})(?=[A-Z])|(?<=Of)(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{3})|(?<=[A-Za-z])(?=\d)|(?<=\d{4})(?=[A-Za-z])",
        " ",
        text,
    )


def take_symbol(text: str) -> tuple[str, str]:
    """A life table's symbol, if any, and the text without it. Typists write Ix for lx, and e0x for ex."""
    text = re.sub(r"\be[0o°º](?=\(?x\b)", "e", re.sub(r"\bI(?=\(?x\b)", "l", text))
    if not (symbol := _SYMBOL.search(text)):
        return "", text
    per = f" per {symbol[1]}" if symbol[1] else ""
    return "n" * bool(symbol[2]) + symbol[3] + symbol[4], _SYMBOL.sub(" ", text) + per


def _stated(text: str) -> Facts | None:
    """A heading that names its labels: `deaths, cause=neoplasms`, or `Deaths - Sex: all - Age: 0-4`."""
    text = re.sub(r" - (Sex|Age): ", lambda role: f", {role[1].lower()}=", text)
    text = text.removesuffix(" - Variant: estimates").replace(" - Variant: ", ", stratum=")
    start, *pairs = re.split(r"(?:^|,)\s*(area|stratum|sex|year|age|cause)\s*=", text)
    if not pairs or (found := facts(start)) is None:
        return None
    return found | {role: label.strip() for role, label in zip(pairs[::2], pairs[1::2], strict=True)}


def _whole_label(text: str) -> Facts | None:
    if _SYMBOL.fullmatch(text.strip()) or text == THOUSANDS:
        # The (x) of m(x) and T(x) is no footnote to a sex, and '000 is no age.
        return None
    label = unmarked(text)
    if is_total(label) and label != "all ages":
        return {"total": text}
    if is_nation(label):
        return {"area": text}
    if (sex_of(label) and not is_total(label)) or label in STRATA:
        return {"sex": text} if sex_of(label) else {"stratum": text.lower()}
    if is_time(label):
        return {"year": text}
    return {"age": text} if band_of(label) else None


def _words(label: str, found: Facts) -> str | None:
    """Moves sexes, strata and totals into `found`, and returns the rest. None if they contradict."""
    rest: list[str] = []
    for word in re.sub(
        r"[(),.:;/\[\]]|\bd['’]|(?<=[a-z])-|-(?=[a-z])", " ", _PHRASES.sub("both", label)
    ).split():
        if is_total(word) or (SEXES.get(word) == "total" and "sex" in found):
            found["total"] = word
        elif role := "sex" if word in SEXES else "stratum" if word in STRATA else None:
            if role in found and SEXES.get(found[role]) != "total":
                return None
            found[role] = word
        elif VALUE.fullmatch(word):
            found["value"] = word
        elif not IDLE.fullmatch(word) or (rest and word == "a"):
            rest.append(word)
    return " ".join(rest)


@lru_cache(maxsize=20_000)
def facts(text: str) -> Facts | None:
    """What a heading says of the figures under it, by role; None if any of it is not understood.

    Besides the roles there are `total`, `value` (figures of some measure), `unit`, `day`, `symbol` (a life
    table's letter, in its own case) and `rest`, the other words that describe a life table's column.
    """
    if (found := _stated(text) or _whole_label(text)) is not None:
        return found
    symbol, text = take_symbol(unicodedata.normalize("NFKC", re.sub("[¹²³°]", "", text[:300])))
    found = {"symbol": symbol} if symbol else {}
    unit, label = take_unit(plain(spaced(text)) if "(" in text else unmarked(spaced(text)))
    measures, label = take_measures(label, unit)
    found |= {"unit": unit} if unit else {}
    is_described = bool(measures) and measures[0][1]
    if "%" in label and (found.get("symbol", "").endswith("qx") or measures[:1] == [("qx", True)]):
        found["unit"], label = "per 100", label.replace("%", " ")
    if not is_described and not symbol and (RATE_WORDS.search(label) or unit == "rate"):
        return {"unit": "rate"}
    if len({measure for measure, _ in measures}) > 1 and not is_described and not symbol:
        return None
    found |= {"measure": measures[0][0]} if measures else {}
    label = re.sub(r"\b(mid|(in|during|of)( the)?|per)[- ]year\b", " ", label)
    label = label.replace("data value", "value")
    label = _BY_AGE.sub(" ", label) if measures else label
    if day := day_in(label):
        found["day"], label = f"{day[0]:02}-{day[1]:02}", DAY.sub(" ", label, count=1)
    if year := re.search(rf"(?<!\d){YEAR}(-\d\d-\d\d|[-/]{YEAR})?(?!\d)", label):
        found["year"], label = year[0], label.replace(year[0], " ", 1)
    rest = _words(re.sub(r"[(\[]([a-e]|\d)[)\]]$", "", label.strip()), found)
    if rest is None:
        return None
    if not rest:
        return found
    if is_described or (symbol and (measures or len(rest.split()) > 2)):
        return None if _ERROR.search(rest) else found | {"rest": rest}
    # 02.03. is a day, though its numbers could be a band.
    return found | {"age": rest} if band_of(rest) and not re.search(r"\d\.\d\d?\.", label) else None


def unknown_words(text: str) -> tuple[str, ...]:
    """The words that keep a heading from being understood."""
    if not text or facts(text) is not None:
        return ()
    rest = take_measures(take_unit(plain(spaced(text)))[1])[1]
    words = re.findall(r"[^\W\d_]+", DAY.sub(" ", _PHRASES.sub(" ", rest)))
    return tuple(word for word in words if facts(word) is None and not band_of(f"1 {word}"))


def without_words(text: str, words: tuple[str, ...]) -> str:
    if not set(words) & set(unknown_words(text)):
        return text
    rest = re.sub(r"[^\W\d_]+", lambda word: "" if word[0] in words else word[0], plain(spaced(text)))
    return re.sub(r"\(\W*\)", "", rest).strip(" ,;:-.")


def known_facts(text: str) -> Facts:
    """What a heading says without its unknown words."""
    return facts(without_words(text, unknown_words(text))) or {}
