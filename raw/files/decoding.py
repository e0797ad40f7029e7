"""From a file's bytes to UTF-8."""

import codecs
import re
from contextlib import suppress

import pyarrow as pa

from lifetab.raw.reading import InputError, NoTable, Note
from lifetab.raw.words.headers import column_name, facts, with_words_apart

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARED = re.compile(
    rb'(?:^CODEPAGE\s*=\s*|<\?xml[^>]*encoding=|<meta[^>]*charset=)["\']?([-\w]+)', re.MULTILINE
)
# Windows, DOS and the old Macintosh, and what Western text in them does not look like.
_WESTERN = ("cp1252", "cp850", "mac_roman")
_WIDE = ("cp932", "cp949", "cp950", "gb18030")
_OTHERS = ("cp1250", "cp1251", "cp1253", "cp1254", "cp1256", "cp1257", *_WIDE)
_LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœšž"
_ODD = re.compile(
    rf"[^\x00-\x7f]{{4}}|[^\x00-\x7f{_LETTERS}{_LETTERS.upper()}\xa0©®°ºª§€£–—‘’“”«»…‰±×½¼¾¹²³·´†‡]"
    rf"|[a-z][{_LETTERS[:-4].upper()}]|[a-z][£‡†‰·\xa0][a-z]|\b[£][^\d\s]"
)


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    try:
        pa.array([data], pa.large_binary()).cast(pa.large_string())
    except pa.ArrowInvalid:
        return False
    return True


def _known_words(sample: bytes, encoding: str) -> int:
    """How many different words for ages, sexes, totals and measures need this code page to be read."""
    try:
        words = set(re.findall(r"[^\W\d_]{1,20}", with_words_apart(sample.decode(encoding))))
    except UnicodeError:
        return 0
    marked = [word for word in words if not word.isascii() and (len(word) > 2 or word[0] > "\u2e80")]
    return sum(bool(column_name(word) or facts(word)) for word in marked)


def assumed_encoding(name: str, encoding: str) -> Note:
    message = f"{name} is not UTF-8 and is read as {encoding}. If names look wrong, give --encoding."
    return Note("warning", "encoding_assumed", message)


def _legacy_encoding(name: str, data: bytes, notes: list[Note]) -> str:
    if declared := _DECLARED.search(data[:5000]):
        with suppress(LookupError):
            if not (encoding := codecs.lookup(declared[1].decode()).name).startswith("utf"):
                return encoding
    sample = b"\n".join(line for line in data[:5_000_000].splitlines() if not line.isascii())[:200_000]
    start = sample[: sample.find(b"\n", 20_000) % (len(sample) + 1)]
    known = {encoding: _known_words(start, encoding) for encoding in (_WESTERN[0], *_OTHERS)}
    best = max(known, key=known.__getitem__)
    is_other = known[best] > max(1, known[_WESTERN[0]])
    # Western legacy text holds next to no valid UTF-8 letters, so a file with both is damaged.
    if not (is_other and best in _WIDE) and re.search(
        "[\xa0-\u017f\u2010-\u2030]", data.decode(errors="ignore")
    ):
        text = data.decode(errors="replace")
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"{name}, row {row}: a byte is not UTF-8. Mend it, or give --encoding.")
    if re.search(rb"\xf0ur", sample) and not re.search(rb"[\xe7\xe8\xfc]", sample):
        # Icelandic and Faroese have the eth where Turkish and Croatian have letters of their own.
        sample = sample.translate(None, b"\xd0\xdd\xde\xf0\xfd\xfe")
    for encoding in (best,) if is_other else _WESTERN:
        with suppress(UnicodeError):
            if encoding in _OTHERS or not _ODD.search(sample.decode(encoding)):
                notes.append(assumed_encoding(name, encoding))
                return encoding
    from charset_normalizer import from_bytes

    likely = [match.encoding for match in from_bytes(sample)][:3] or ["cp1250", "cp1251"]
    raise InputError(
        f"{name} is in a code page that it does not name. Give --encoding; try {', '.join(likely)}."
    )


def as_utf8(name: str, data: bytes, encoding: str | None, notes: list[Note]) -> bytes:
    encoding = next((marked for mark, marked in _MARKS.items() if data.startswith(mark)), encoding)
    if data.startswith(codecs.BOM_UTF8):
        data, encoding = data.removeprefix(codecs.BOM_UTF8), None if _is_utf8(data) else encoding
    head = data[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if encoding is None and max(even, odd) * 5 > len(head) and min(even, odd) * 20 < len(head):
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    if encoding is None and len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > 3:
        raise NoTable(f"{name} is not text, or any other kind of file that is read. Save the table as CSV.")
    if encoding is None and not _is_utf8(data):
        encoding = _legacy_encoding(name, data, notes)
    try:
        data = data if encoding is None else data.decode(encoding).encode()
    except (ValueError, LookupError) as error:
        raise InputError(
            f"{name} cannot be decoded ({error}). Save it as UTF-8, or give --encoding."
        ) from None
    return data.removeprefix(codecs.BOM_UTF8)
