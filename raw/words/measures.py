"""The words for what figures measure, and for their units. Patterns are for `labels.plain` text."""

import re

from lifetab.raw.reading import TABLE_COLUMNS
from lifetab.raw.words.labels import any_of, plain

# A phrase hides those after it: "death rate" does not also say deaths.
_PHRASES = [
    (measure, re.compile(rf"\b(?:{phrases})\b"))
    for measure, phrases in {
        "ex": r"life expectanc\w+|expectation of life|(?:esperan[zc]a|expectativa) de vida|esperance de vie"
        r"|lebenserwartung|speranza di vita|lifexp|^e ?\d\d?|"
        + any_of(
            "levensverwachting,återstående medellivslängd,medellivslängd,middellevetid,forventet levealder,"
            "elinajanodote,naděje dožití,dalsze trwanie życia,продолжительность жизни,"
            "平均余命,平均餘命,기대여명"
        ),
        "qx": r"probabilit\w+ of (?:dying|death)|death probabilit\w+|riesgo de muerte|risk of death"
        r"|prob\.? ?(?:of )?(?:death|dying)|death prob\.?"
        r"|probabili\w+ d[ei] (?:muerte|morir|morte|deces)|quotients? de mortalite"
        r"|sterbewahrscheinlichkeit\w*|probabilidades? de (?:fallec|morr)\w+|"
        + any_of(
            "sterftekans*,sterftequotiënt*,dödsrisk*,dødssannsynlighet*,dødshyppighed*,kuolemanvaara,"
            "prawdopodobieństwo zgonu,pravděpodobnost úmrtí,pravdepodobnosť úmrtia,halálozási valószínűség,"
            "вероятность умереть,вероятность смерти,ölüm olasılığı,死亡機率,死亡概率,사망확률"
        ),
        "mx": r"(?<!crude )(?<!adjusted )(?<!standardised )death ?rates?|central (?:mortality rate"
        r"|rate of mortality)"
        r"|ta[sx]as? de mortalidade?|taux de mortalite|sterbe(?:rate|ziffer)n?|tass[oi] di mortalita|"
        + any_of("коэффициент* смертности"),
        "person_years_above": r"person[- ]years (?:lived )?above|totpylived|tiempo por vivir|"
        + any_of("총생존년수"),
        "person_years": r"person[- ]years lived|pylived|poblacion estacionaria|stationary population"
        r"|anni vissuti|" + any_of("정지인구"),
        "ax": r"promedio de anos vividos",
        "lx": r"survivors|number (?:surviving|of lives|left alive)|supervivientes|sobrevivi?entes"
        r"|survivante?s|ue?berlebende|sopravviventi|"
        + any_of("kvarlevande,overlevende,elossa olevat,dożywających,доживающих,生存数,生存數,생존자"),
        "dx": r"number dying|defunciones teoricas|theoretical deaths",
        "exposure": r"exposures?(?: to risk)?|exposed to risk|person[- ]years|exposicion|exposition|exposicao"
        r"|expuestos|expostos|esposizione|risktid|etr",
        "deaths": r"deaths?|defunciones|muert[eo]s|fallecidos|fallecimientos|deces|gestorbenen?|sterbefae?lle"
        r"|todesfae?lle|obitos|mortes|decessi|morti|deceased|died|dths?|defuncions|"
        + any_of(
            "overledenen,sterfgevallen,döda,avlidna,døde,dødsfall,dødsfald,dánir,kuolleet,surnud,surmad,zgon*,zmarli,"
            "zemřel*,halálozás*,meghalt*,decese,ölüm sayısı,umrlih,fallecidas,dodsfall,todesfalle,"
            "verstorben*,"
            "умерш*,померл*,умрели,умирания,θάνατοι,θανόντες,死亡数,死亡數,死亡者数,死亡人数,死亡人數,死亡人口,사망자수,사망자,"
            "zomretí,umrli,mirę,mirusieji,mirusių,mirušie,mirušo,decedați,ölümler,kematian,sterfte,الوفيات,"
            "გარდაცვლილ*,մահացած*,ölənlər*,vdekje*,פטירות,vifo"
        ),
        "births": r"(?:live ?)?births|nacimientos|nacidos vivos|naissances(?: vivantes)?|lebendgeborenen?"
        r"|(?:lebend)?geburten|nascimentos|nados[- ]vivos|nascidos vivos|nascite|nati(?: vivi)?",
        "migration": r"net migration|^migration$|saldo migratorio|solde migratoire|wanderungssaldo",
        "population": r"(?:mean |average )?populations?|pop(?:n|s|ul|est|estimate)?|inhabitants|"
        r"(?:age )?pyramid|pyramides? des ages|alterspyramide|piramide|"
        r"pob(?:l|lacion)?|habitantes|habitants|einwohner(?:zahl)?"
        r"|(?:wohn)?bevoe?lkerung(?:sstand(?:es)?)?|populacao|popolazione|abitanti|poblacio|"
        + any_of(
            "bevolking,inwoners,folkmängd,medelfolkmängd,befolkning,folketal,mannfjöldi,väestö,rahvaarv,"
            "ludność,obyvatelstvo,népesség,nüfus,penduduk,население,πληθυσμός,人口,総人口,인구,"
            "invånare,väkiluku,ludności,obyvatel,obyvatelů,obyvateľov,lakónépesség,stanovnika,prebivalcev,popullsia,"
            "indbyggere,innbyggere,erp,mye,populasi,nüfusu,iedzīvotāju,gyventojų,جمعیت,ประชากร,"
            "населения,населення,人口数,人口數,인구수,총인구,총인구수,stanovništvo,prebivalstvo,gyventojai,iedzīvotāji,"
            "populația,obyvateľstvo,folkemengde,dân số,السكان,მოსახლეობ*,բնակչութ*,əhali*,אוכלוסייה"
        ),
    }.items()
]
RATE_WORDS = re.compile(
    r"%|\b(per ?cent(?!ile?s?\b)\w*|pct|rates?|ratios?|shares?|proportions?|median|density|index"
    r"|(?<!\w\.)mean(?! pop| year)|standard error|(per|por|pour|pro|je) (100|hundred) [a-z]+"
    r"|confidence|porcentajes?|tasas?|proporcion|pourcentage|taux|prozent|anteil|percentagem|taxas?"
    r"|percentuale|tass[oi]|indice|razon|razao|rapport|quote|ziffer|verhaltnis|per ?mille|"
    + any_of(
        "procent*,andel,osuus,odsetek,wskaźnik*,współczynnik*,podíl,arány*,oran*ı,persen*,rasio,"
        "процент*,коэффициент*,доля,удельный,割合,構成比,性比,性别比,性別比,比重,百分比,死亡率,비율,구성비,성비,사망률"
    )
    + r")\b"
)
_PER = re.compile(
    r"‰|\bпромилле|\b(?:per|por|pour|pro|je) ?(1(?:[,. ]?0){3,5}|thousand|mille|mil|tausend)(?![\d])"
    r"(?: (?:population|inhabitants|persons|people|habitantes|habitants|einwohner|abitanti))?"
)
_MULTIPLES = {
    unit: re.compile(
        rf"\b(in|en|em) ({words})\b|(^|(?<=[ (\[]))({words})(?= ?$|[)\],.]| (of |de |di )?(perso"
        rf"|people|habit))|{more}"
    )
    for unit, words, more in (
        (
            "10000",
            "tens? (of )?thousands?",
            r"(\bin |[x×] ?|(?<=\()|(?<=: ))10[,. ]?000s?(?=$|\)| perso| people)|(?<![十百千])[万萬]人|"
            + plain("만 ?명"),
        ),
        ("100", "hundreds", r"(?<=\()(x ?100|'00)(?=\))|百人"),
        (
            "1000",
            r"thousands?|ths|miles|milliers|milhares|migliaia|tausend|tsd\.?|'?000'?s|'000|tusental|tusinde"
            r"|tuhatta|duizenden|ribu(an)?|ribu (jiwa|orang)|bin kisi|ezer fo|mii persoane|χιλιαδεσ",
            r"(\bin |[x×] ?)1[,. ]?000s?\b|(^|(?<=\()|(?<=: ))(1[,. ]?)?000s?(?=$|\)| perso)|^ths per$"
            r"|\b(тыс|тис|хил|tys|tis|tukst)(\.|яч\w*|iac\w*|ic\w*)|千人|1,?000 ?人|\bmil (pessoas"
            r"|personas|habitantes)|" + plain("천 ?명"),
        ),
        ("1000000", "millions?|millones|millionen|milhoes|milioni", r"\bin mio\b|百[万萬]人"),
    )
}
_OTHER_STATISTICS = re.compile(
    r"\bcas[eo]s|hospit|admi[st]|\bicu|patient|disab|claim|amount|expected|attendu|esperad|erwart|fitted|predict"
    r"|standard|surplus|e?xces|ue?berschuss|change|differen|growth|increase|variaci|variaz|zuwachs|verander|margin"
    r"|\b(q ?[1-4]|half|quarter|weeks?|(tri|se)mestre)\b|year.to.date|\bytd|cumul|acumul|kumul"
    r"|\b(yl[ld]|daly)s?\b|life lost|incidence|prevalence"
    r"|trend|improve|\bm\.e\.|^n?p ?\(?x\)?$|scale|\b(error|ci|se|lower|upper|variance)\b"
)
_ROUNDED = re.compile(r"\b(round|nearest|redonde|arrondi|gerundet|arredond|arrotond)")


def is_other_statistic(text: str) -> bool:
    """Whether words make figures another count with the shape of deaths or people, or part of one."""
    return bool(_OTHER_STATISTICS.search(plain(text)))


def is_estimator(text: str) -> bool:
    """As the label of a whole table, these say how its figures were made, and not that they are rates."""
    return plain(text) in ("mean", "median")


def take_unit(text: str) -> tuple[str | None, str]:
    """The unit, as `1000` for thousands or `per 1000`, and the text without it."""
    text = re.sub(r"\b(per )?100 ?k\b", "per 100000", text)
    if match := _PER.search(text):
        return f"per {re.sub(r'[^0-9]', '', match[1] or '') or 1000}", _PER.sub(" ", text)
    for unit, pattern in _MULTIPLES.items():
        if pattern.search(text) and (
            not _ROUNDED.search(text) or re.search(r"\bin (thousands|millions)", text)
        ):
            return unit, pattern.sub(" ", text)
    return None, text


def unit_of(text: str) -> str:
    """As `take_unit`, for a label that is only a unit; also `years` or `rate`. Blank for plain counts."""
    label = plain(text)
    if re.fullmatch("yr|years?|anos|jahre|ans|annees?|anni", label):
        return "years"
    if is_estimator(label):
        return ""
    return take_unit(label)[0] or (
        "rate" if RATE_WORDS.search(label) or re.match(r"(pc|rt)\b", label) else ""
    )


def take_measures(text: str, unit: str | None = None) -> tuple[list[tuple[str, bool]], str]:
    """Each measure named, with whether it is a life table's column, and the text without them."""
    found = []
    for measure, pattern in _PHRASES:
        text, hits = pattern.subn(" ", text)
        if hits:
            # In "deaths and death rates per 1,000", the unit is that of the rates alone.
            is_rate = measure == "deaths" and (unit or "").startswith("per") and ("mx", True) not in found
            named = "mx" if is_rate else measure
            found.append((named, named in TABLE_COLUMNS))
    return found, text


def symbol_measures(symbols: set[str], has_survivors: bool) -> dict[str, str | None]:
    """What each of a table's symbols means. Case tells lx from Lx and dx from Dx, where case is kept."""
    letters = {symbol: symbol.removeprefix("n")[0] for symbol in symbols}
    used = set(letters.values())
    is_cased = any(map(str.islower, used)) or not used & {"Q", "A"}
    is_table = has_survivors or "l" in used
    meanings: dict[str, str | None] = {}
    for symbol, letter in letters.items():
        is_counted = not is_table or symbol.startswith("n") or len(symbol) == 1
        if letter == "L" and "l" in used:
            meanings[symbol] = "person_years"
        elif letter in "Tt":
            meanings[symbol] = "person_years_above" if letter == "T" or is_table else None
        elif letter in "aA" and is_table and {"d", "D", "N"} <= used:
            # Beside commutation columns these are the values of annuities and assurances.
            meanings[symbol] = None
        elif letter.islower() or letter in "QA" or not is_cased or (symbol[-1] == "X" and letter != "N"):
            is_lived = symbol.lower() == "nlx" and letter == "L"
            meanings[symbol] = (
                "person_years" if is_lived else None if letter in "NP" else f"{letter.lower()}x"
            )
        elif letter == "L":
            meanings[symbol] = "person_years"
        elif letter == "M":
            meanings[symbol] = None if "m" in used or not is_counted else "mx"
        elif is_counted and "D" in used and used & {"E", "N", "P"}:
            meanings[symbol] = {"D": "deaths", "E": "exposure"}.get(letter, "population")
        else:
            # Beside survivors these are commutation columns; alone, Dx could be deaths or a table's dx.
            meanings[symbol] = None
    return meanings
