"""What the names of causes show: which of them overlap, and whether they can be all deaths."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from lifetab.raw.words.labels import plain

Span = tuple[int, int]
_CODE = r"([A-Z])(?:(\d\d)(?:\.?(\d))?)?"
_ICD = re.compile(rf"{_CODE}(?:-{_CODE})?")
# Short lists such as INE's number their causes, and give COVID-19 letters within the first chapter.
_NUMBERED = re.compile(r"(\d{3})(?:-(\d{3}))?\s|00[A-C]\s")
_REST = re.compile(r"_OTH$|remainder of ")
_PARTIAL = re.compile(r"\b(except|excl|other than)")
_DISEASE = re.compile(
    r"cancer|neoplas|tumou?r|leuk[ae]|diabet|stroke|isch[ae]+m|infect|infecc|pneumon|neumon|influenza|covid"
    r"|tubercul|malaria|smallpox|cholera|dementia|alzheimer|suicid|homicid|accident|injur|overdose|poisoning"
    r"|assault|self.harm|drowning|malform|perinatal"
    r"|disease|enfermedad|maladie|krankheit|doenca|malatti|cardi(o|ac)|circulator|respirator|\b(heart|hiv|aids)\b"
    r"|^(cap|capitulo|chapter|chapitre|kapitel) [ivx]+\b|coronavir|болезн|новообраз|\bвич\b|nemoc"
    r"|chorob|nowotw|ziekte|sjukdom|sykdom|sygdom|新生物|疾患|癌"
)
_ALL_OTHERS = re.compile(
    r"(all |the )?(others?|rest|remainder|remaining|residual|resto|otras|otros|demas|autres|outras|altre"
    r"|sonstige|ubrige|andere)( (de |of )?(causes?|causas|deaths|diseases|todesursachen|ursachen)\b.*)?"
    r"|all other .*|.*\(residual\).*"
    r"|.*(symptoms|sintomas).*(ill.defined|not elsewhere classified|mal definid).*"
    r"|(causas )?(ill.defined|mal definidas?)( causes| conditions)?"
)
# Cancer, the circulation, the lungs, ill-defined causes and accidents: no whole list is without one.
_GREAT_CAUSES = ("C00-C97", "I00-I99", "J00-J99", "R00-R99", "V01-Y89")
_EUROSTAT_NAMES = {"ACC": "V01-X59,Y85-Y86", "RHEUM_ARTHRO": "M05-M06,M15-M19", "TOXICO": "F11-F16,F18-F19"}


@dataclass(frozen=True)
class _Cause:
    name: str
    spans: list[Span]
    is_rest: bool
    """It has only what the other causes leave of its codes."""

    def holds(self, other: "_Cause") -> bool:
        return all(any(a <= first and last <= b for a, b in self.spans) for first, last in other.spans)

    def meets(self, other: "_Cause") -> bool:
        return any(a <= last and first <= b for a, b in self.spans for first, last in other.spans)


def _place(letter: str, category: str | None, digit: str | None, is_end: bool) -> int:
    # ICD-10 has no V00.
    usual = "99" if is_end else "01" if letter == "V" else "00"
    return int(f"{ord(letter)}{category or usual}{digit or 9 * is_end}")


def _icd_spans(codes: str) -> list[Span]:
    spans = []
    for part in re.split(r"\s*[,_]\s*", codes.replace("*", "").replace("–", "-")):
        if not (match := _ICD.fullmatch(part)):
            return []
        first = match[1], match[2], match[3]
        last = (match[4], match[5], match[6]) if match[4] else first
        spans.append((_place(*first, is_end=False), _place(*last, is_end=True)))
    return sorted(spans)


def _coded(name: str) -> _Cause:
    text = name.strip()
    if match := _NUMBERED.match(text):
        return _Cause(name, [(int(match[1] or 1), int(match[2] or match[1] or 1))], is_rest=not match[1])
    bare = _REST.sub("", text)
    # One letter in brackets is more likely a footnote than a chapter.
    choices = [_EUROSTAT_NAMES.get(bare, bare), *re.findall(r"\(([^()]{3,})\)$|$", bare)[:1]]
    choices += re.findall(r"^[A-Z]\d\d(?:\S*\w)?", re.sub(r"(?<=\d) ([-–]) (?=[A-Z]\d\d)", r"\1", bare))
    return _Cause(
        name,
        next(filter(None, map(_icd_spans, choices)), []),
        is_rest=bare != text or bool(_PARTIAL.search(text)),
    )


def overlaps(names: Iterable[str]) -> Iterator[tuple[str, str, Literal["holds", "crosses"]]]:
    """Each cause that shares codes with a wider one, after that one."""
    causes = [cause for cause in map(_coded, names) if cause.spans]
    widest: list[_Cause] = []
    for cause in sorted(causes, key=lambda c: (c.spans[0][0], -c.spans[-1][1], c.is_rest)):
        widest = [wider for wider in widest if wider.spans[-1][1] >= cause.spans[0][0]]
        met = [wider for wider in widest if wider.meets(cause)]
        if holder := next((w for w in met if w.holds(cause) and (cause.is_rest or not cause.holds(w))), None):
            yield holder.name, cause.name, "holds"
        elif met and not cause.is_rest:
            yield met[0].name, cause.name, "crosses"
        elif not cause.is_rest:
            widest.append(cause)


def is_cause(text: str) -> bool:
    return bool(_DISEASE.search(plain(text)))


def are_icd_codes(texts: list[str]) -> bool:
    """Whether most are, with ranges, decimals or several chapters, unlike codes of ages or areas."""
    codes = [code for text in texts if (code := re.match(r"([A-Z])\d\d\b( ?- ?[A-Z]\d\d|\.\d\b)?", text))]
    are_telling = {code[1] for code in codes} >= set("CIJ") or sum(bool(code[2]) for code in codes) > 2
    return 2 * len(codes) > len(texts) and are_telling


def codes_named(title: str) -> str | None:
    """The codes of `Falls (ICD-10 W00-W19)`, unless they are those of all causes."""
    match = re.search(
        r"\b(?:ICD|CIE|CID|CIM)\b[^A-Z]{0,14}([A-Z]\d\d(?:\.\d)?(?: ?[-–] ?[A-Z]\d\d(?:\.\d)?)?)", title
    )
    return match[1] if match and not spans_all_causes(match[1]) else None


def spans_all_causes(name: str) -> bool:
    """By its codes, as A00-Y98 does."""
    return all(_coded(name).holds(_coded(codes)) for codes in ("A00", *_GREAT_CAUSES))


def may_be_all_causes(names: Iterable[str]) -> bool:
    """False for one cause alone, and for diseases that are named without a cause for all the others."""
    causes = list(map(_coded, names))
    if len(causes) == 1:
        return False
    if any(_ALL_OTHERS.fullmatch(plain(cause.name)) for cause in causes):
        return True
    if all(any(great.meets(cause) for cause in causes) for great in map(_coded, _GREAT_CAUSES)):
        return True
    return not any(is_cause(cause.name) or re.search(r"\b[A-Z]\d\d", cause.name) for cause in causes)
