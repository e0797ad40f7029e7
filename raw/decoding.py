"""From a file's bytes to UTF-8."""

import codecs
from pathlib import Path

import pyarrow as pa

from lifetab.raw.reading import InputError, Note

_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}


def _refuse_mixed_encodings(path: Path, data: bytes) -> None:
    """Legacy text holds next to no valid UTF-8 letters, so a file with both is damaged."""
    if not data.decode(errors="ignore").isascii():
        text = data.decode(errors="replace")
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"{path.name}, row {row}: a byte is not UTF-8. Mend it, or give --encoding.")


def as_utf8(path: Path, encoding: str | None, notes: list[Note]) -> bytes:
    data = path.read_bytes()
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    head = data[:200]
    if encoding is None and head.count(0) * 3 > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding is None:
        try:
            pa.array([data], pa.large_binary()).cast(pa.large_string())
        except pa.ArrowInvalid:
            _refuse_mixed_encodings(path, data)
            encoding = "cp1252"
            message = f"{path.name} is not UTF-8 and is read as cp1252. If names look wrong, give --encoding."
            notes.append(Note("warning", "encoding_assumed", message))
    try:
        data = data if encoding is None else data.decode(encoding).encode()
    except (UnicodeError, LookupError) as error:
        raise InputError(
            f"{path.name} cannot be decoded ({error}). Save it as UTF-8, or give --encoding."
        ) from None
    return data.removeprefix(codecs.BOM_UTF8)
