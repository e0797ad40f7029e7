"""The words for totals, sexes, strata and missing values. A parser raises ValueError with the remedy."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache

OLDEST_AGE = 130
MEASURES = ("population", "deaths", "exposure", "births", "migration")
MISSING = frozenset(
    {"", ":", "na", "n/a", "n.a.", "n.a", "n.d.", "nd", "n/d", "null", "nan", "none", "<na>", "#n/a", "\\n"}
    | {"x", "*", "/", "[x]", "[c]", "[z]", "(x)", "missing", "suppressed", "not applicable", "not available"}
    | {"np", "n.p.", "(d)", "(s)", "(na)", "[u]", "s/d", "k.a.", ","}
    | {"." * dots for dots in range(1, 7)}
)
UNKNOWN_SEX = "unknown"
# Most cells are such, and need no closer look.
PLAIN_NUMBER = re.compile(r"[0-9]{1,20}|=?[0-9]{1,15}\.[0-9]{1,20}")
# At the end of a label: 1), a/, (a), [note 1], stars, a list of numbers as in "years1,2", or dot leaders.
_MARK = re.compile(
    r"(?<=\S)( ?(\*+|[(\[]([a-z]|\d|note \d+)[)\]]|( ?\.){2,}|:)|(?<!\d[,;]) \d\)|( [a-z\d]/)+"
    r"|(?<=[a-z]{3})\d(,\d)+)$"
)
HAN = "[\u3400-\u9fff]"
# The year before the first of each.
_ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018, "民國": 1911, "民国": 1911}
_ERA = re.compile(rf"({'|'.join(_ERAS)}) ?(\d{{1,3}}|元) ?年")
_BUDDHIST_YEAR = re.compile(r"พ\.ศ\. ?(2[45]\d\d)")


def western_years(text: str) -> str:
    """With the years of Japan's eras, the Republic of China and Thailand as Western ones."""
    text = _BUDDHIST_YEAR.sub(lambda year: str(int(year[1]) - 543), text)
    return _ERA.sub(lambda year: f"{_ERAS[year[1]] + int(year[2].replace('元', '1'))}年", text)


@lru_cache(maxsize=20_000)
def plain(text: str) -> str:
    """Lower case, without accents or raised marks, and with one kind of space and dash."""
    text = unicodedata.normalize("NFKD", re.sub("[¹²³⁰⁴-⁹⁽⁾†‡]", "", text).casefold())
    # Alone or between two ages, a soft hyphen is a dash.
    text = re.sub(r"(?<=\d) ?\xad ?(?=\d)|^\xad+$", "-", western_years(text))
    letters = "".join(c for c in text if unicodedata.category(c) not in ("Mn", "Cf"))
    # Chinese characters are spread out to fill a cell.
    letters = re.sub(f"(?<={HAN})\\s+(?={HAN})", "", letters)
    return " ".join(re.sub("[‐-―−〜]", "-", letters).replace("_", " ").split())


def vocabulary(**words: str) -> dict[str, str]:
    """Each of the words, listed with commas, and its meaning."""
    return {
        word: meaning
        for meaning, listed in words.items()
        for word in (meaning.replace("_", " "), *filter(None, map(plain, listed.split(","))))
    }


def any_of(listed: str) -> str:
    """A pattern for `plain` text, from words that are listed with commas. A * stands for any ending."""
    return "|".join(re.escape(plain(word)).replace(r"\*", r"\w*") for word in listed.split(","))


_TOTAL = re.compile(
    r"((alter|age|eta|edad|geschlecht|sexe?|sesso|sexo)\w* ?- ?)?"
    r"(tot|total[es]?|totales|totaux|all|insgesamt|gesamt|zusammen|sum(m[ae]?)?|somme|ensemble|tod[oa]s|tous"
    r"|tutt[ie]|grand total|sub-?total)|(total,? )?all (ages|persons|years|races|areas)"
    r"|total,? (ages?|edad(es)?)|(ages?|alter|edad|eta) total|todas l?as (edades|idades|causas)"
    r"|tous (les )?ages|toutes causes|tutte le (eta|cause)|alle altersgruppen"
    r"|.*\b(todas las causas|all causes, all ages)"
    r"|overall( \w+)?|all (marital status(es)?|ethnic(ities| groups)|origins|nationalities|categories)"
    r"|all[- ]cause|all deaths|alle todesursachen"
    r"|(total,? )?all causes( of death| combined)?( [(\[][a-z\d, -]+[)\]])?"
    r"|total ?[-,:] ?(gender|sex|age( groups?)?)|all age groups|allages|total general|total geral|"
    + any_of(
        "totalt,i alt,ialt,samtliga,alls,samtals,yhteensä,kokku,totaal,ogółem,razem,celkem,spolu,összesen,"
        "ukupno,skupaj,toplam,jumlah,всего,итого,σύνολο,総数,総計,合計,計,总计,合计,總計,계,합계,"
        "alle,kaikki,samlet,hepsi,genel toplam,tổng,jami,жалпы,усяго,вкупно,свега,ընդամենը,cəmi,"
        "جمع,جملة,مجموع,"
        "总数,總數,全年齢,전체,усього,всього,общо,укупно,барлығы,iš viso,kopā,pavisam,gjithsej,tổng số,รวม,"
        "المجموع,الإجمالي,סך הכל,სულ"
    )
)
_NATION = re.compile(r"total nacional|national total|nacional|national|total espana")
_UNKNOWN = re.compile(
    r"((age|sex|edad|alter|idade|eta),? )?(unknown|missing|unk|ns|n/s|ign|un(specified|stated|determined"
    r"|reported)"
    r"|not (stated|specified|known|reported|declared|given|recorded|determined)|don'?t know"
    r"|no indication|no data( recorded)?|indetermin[a-z]+"
    r"|(no|nao) (consta|sabe|(especifica|declara|informa|indica)d[oa]s?)|desconocid[oa]|ignorad[oa]|inconnue?"
    r"|sin (especificar|informacion|datos?)|sem (declaracao|informacao)|desconhecid[oa]|unbekannt"
    r"|non (not[oa]|declare|precise|renseigne|indicat[oa]|specificata)|(ohne|keine) angabe|sconosciut[oa]"
    r"|ignot[oa]|"
    + any_of("okänd,uppgift saknas,ukendt,uoplyst,uoppgitt,tuntematon,onbekend,nieznany,bilinmeyen")
    + "|"
    + any_of("不詳,年齢不詳,미상")
    + "|"
    + any_of("возраст неизвестен,возраст не указан,не указан,не указано,nezistený,neznano,άγνωστη,ukjent")
    + "|"
    + any_of("неизвестно,неизвестен,невідомо,nepoznato,neznámý,nezjištěno,ismeretlen,nežinoma,不详,연령미상")
    + r")( age)?|unbekannten alters"
)
SEXES = vocabulary(
    female="f,w,♀,fmle,females,fem,women,woman,girls,mujer,mujeres,femenino,femme,femmes,feminin,weiblich,frau,"
    "frauen,mulher,mulheres,feminino,femmina,femmine,donna,donne,dones,vrouw,vrouwen,kvinnor,kvinder,"
    "kvinner,konur,naiset,naised,kobiety,ženy,žene,ženske,kadın,perempuan,женщины,γυναίκες,θήλεις,"
    "女,女性,여자,여성,여,žena,ж,жінки,жени,жене,женский,nők,kobieta,kvinna,kvinde,kvinne,nainen,moterys,sievietes,"
    "kobiet,žen,žien,женщин,женщины,жінок,жена,kvinnors,nainen,naisten,wanita,kadınlar,feminine,féminins,"
    "weibliches,weibliche,femeninos,femenina,feminina,femminile,ženskih,sieviešu,moterų,əyəl,әйелдер,"
    "femei,žensko,ženski,femra,nữ,หญิง,إناث,أنثى,נשים,נקבות,زن,ქალი",
    male="m,h,v,♂,mle,males,masc,men,man,boys,hombre,hombres,varon,varones,masculino,homme,hommes,masculin,mannlich,"
    "maennlich,mann,manner,maenner,homem,homens,maschio,maschi,uomo,uomini,mannen,mænd,menn,karlar,"
    "miehet,mehed,mężczyźni,muži,muškarci,moški,férfi,erkek,laki-laki,мужчины,άνδρες,άρρενες,男,男性,남자,"
    "남성,남,muž,м,чоловіки,мъже,мушкарци,мужской,férfiak,mężczyzna,mand,mies,vyrai,vīrieši,bărbați,muško,muški,"
    "män,mężczyzn,mužů,mužov,мужчин,чоловіків,miesten,pria,lelaki,laki,erkekler,masculine,masculins,männliches,"
    "männliche,masculinos,masculina,maschile,muškaraca,moških,vīriešu,vyrų,ерлер,"
    "meshkuj,ชาย,ذكور,ذكر,גברים,זכרים,مرد,კაცი",
    total="t,b,hm,mf,m+f,h+m,h+f,both,both sexes,all sexes,persons,people,ambos,ambos sexos,"
    "ambos los sexos,deux sexes,les deux sexes,sexes reunis,beide geschlechter,maschi e femmine,all persons,"
    "ambos os sexos,all sex,all people,"
    "both genders,all genders,both sexes combined,men and women,males and females,btsx,"
    "männer und frauen,totaal mannen en vrouwen,mannen en vrouwen,begge kjønn,båda könen,оба пола,男女計,"
    "unisex,obie płcie,obě pohlaví,molemmat sukupuolet,begge køn,beide geslachten,mindkét nem,"
    "мужчины и женщины,обидві статі,ambele sexe",
)
_SEX_LETTERS = ({"m", "f"}, {"m", "w"}, {"h", "m"}, {"m", "k"}, {"h", "f"})
STRATA = vocabulary(
    urban="urbano,urbana,urbain,urbaine,stadtisch,miasta,городское,perkotaan,城镇",
    rural="rurale,landlich,wieś,сельское,perdesaan,乡村",
    other="deutsche,auslander,germans,foreigners,espanola,extranjera,espanoles,extranjeros,spanish,foreign,"
    "ledig,verheiratet,verwitwet,geschieden,single,married,widowed,divorced",
)
del STRATA["other"]
_OF_PEOPLE = re.compile(
    r"citizen|staatsang|foreign|auslandi|married|ethnic|smok|raucher|hispanic|employ|migrant|indigen|student|\bhomes?\b|"
    r"\b(born|urban|rural|black|white)$|\bdeutsche?\b|\bnationals\b|etranger|extranjer"
    r"|stranier"
    r"|estrangeir|日本人|外[国國]人|" + any_of("외국인,내국인")
)


@lru_cache(maxsize=20_000)
def unmarked(text: str) -> str:
    """As `plain`, and without quotation marks, dot leaders or a reference to a footnote."""
    label = plain(text)[:300].strip("'\"").removeprefix('="')
    if re.fullmatch(r"\d[.,]\d+e\+0\d", label):
        return f"{float(label.replace(',', '.')):.15g}"
    # Typists spread out a word or a year.
    label = label.replace(" ", "") if re.fullmatch(r"[12] [089] \d \d|([a-z] ){4,}[a-z]", label) else label
    # A footnote's number may follow a year directly, or the last word of an age.
    label = re.sub(
        r"^([12]\d{3})\d\)$|^(\d+ [a-z ]+[a-z]{3})(?:\d|(?:(?<=over)|(?<=older))(?: \d\d?)+)$", r"\1\2", label
    )
    # The World Bank repeats a year as its code.
    label = re.sub(r" \[yr\d{4}\]$", "", label)
    # A ditto mark stands for the unit of the label above.
    label = re.sub(r"""(?<=\d) *(>>|»|,,|''|"|〃|do\.)$""", "", label)
    return _MARK.sub("", label)


@lru_cache(maxsize=20_000)
def _halves(text: str) -> list[tuple[str, str]]:
    """The ways to cut a label that may say one thing in two languages."""
    label = unmarked(text)
    return [(label[: cut.start()], label[cut.end() :]) for cut in re.finditer(r" ?[-/] ?| ", label[:40])]


@lru_cache(maxsize=20_000)
def is_total(text: str) -> bool:
    return not PLAIN_NUMBER.fullmatch(text) and (
        bool(_TOTAL.fullmatch(unmarked(text).rstrip(".")))
        or any(_TOTAL.fullmatch(one) and _TOTAL.fullmatch(other) for one, other in _halves(text))
    )


def is_stratum(text: str) -> bool:
    return plain(text) in STRATA or bool(_OF_PEOPLE.search(plain(text)))


def is_nation(text: str) -> bool:
    return bool(_NATION.fullmatch(unmarked(text)))


def is_unknown(text: str) -> bool:
    return not PLAIN_NUMBER.fullmatch(text) and bool(_UNKNOWN.fullmatch(unmarked(text)))


@lru_cache(maxsize=20_000)
def sex_of(text: str) -> str | None:
    """Also after its code, as `1 Males`, in two languages, and as the heading `Total male residents`."""
    label = re.sub(
        r"^\d(?:[.:]| -)? (?=\D\D)|^(?:total|all) (?=(?:fe)?male)|(?:(?<=male)|(?<=total)) residents$",
        "",
        unmarked(text),
    )
    first, *rest = label.split() or [""]
    if is_total(label) or (
        len(rest) == 2 and {SEXES.get(first), SEXES.get(rest[1])} == {"female", "male"} and len(first) > 1
    ):
        return "total"
    alike = (SEXES[a] for a, b in _halves(text) if len(a) > 1 < len(b) and SEXES.get(a, "") == SEXES.get(b))
    return SEXES.get(label.rstrip(".")) or next(alike, None)


def sex_among_sexes(text: str) -> str | None:
    """There a P is persons; elsewhere it is more often a population, a probability or provisional."""
    return "total" if text == "P" else sex_of(text)


def are_sex_letters(texts: Iterable[str]) -> bool:
    """One letter is no sex, but the pair of some language is, with or without a total."""
    return set(map(plain, texts)) - {"t", "b", "p", "hm", "mf", "total", "all"} in _SEX_LETTERS


def sex_parser(texts: Iterable[str]) -> Callable[[str], str]:
    """Beside H or V, an M may be for mujer; beside HM too, it is for mulher. N may be Finnish for women."""
    letters = set(map(unmarked, texts))
    is_doubtful = "m" in letters and (letters & {"h", "v"} or letters == {"m", "n"})

    def parse(text: str) -> str:
        # Women, in the Nordic languages and in Polish.
        if unmarked(text) == "k" and "m" in letters:
            return "female"
        if unmarked(text) in ("h", "m") and {"h", "m", "hm"} <= letters:
            return "male" if unmarked(text) == "h" else "female"
        if is_unknown(text):
            return UNKNOWN_SEX
        if (sex := sex_among_sexes(text)) is None or (is_doubtful and unmarked(text) in ("m", "h", "v")):
            raise ValueError("Write female, male or total, or say which it is under `[labels.sex]`")
        return sex

    return parse


def parse_whole(text: str) -> int | None:
    if plain(text) in MISSING:
        return None
    if not (match := re.fullmatch(r"(\d{1,4})(?:[.,]0{1,2})?", unmarked(text))):
        raise ValueError("Write one whole number of up to four digits")
    return int(match[1])
