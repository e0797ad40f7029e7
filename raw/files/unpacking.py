"""The files inside an archive. They are unpacked in memory, so their paths are only ever names."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from fnmatch import fnmatch
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any

from lifetab.raw import limits
from lifetab.raw.reading import InputError

_STREAMS: dict[tuple[bytes, ...], Callable[[IO[bytes]], Any]] = {
    (b"\x1f\x8b",): gzip.open,
    tuple(b"BZh%d1AY" % level for level in range(1, 10)): bz2.open,
    (b"\xfd7zXZ",): lzma.open,
}
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, RuntimeError)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DEEPEST = 3
_STEP, _HELD = 4_000_000, 150_000_000


class Unpacker:
    """Holds one file, with all the archives inside it, to the limits."""

    def __init__(self, name: str, size: int, wanted: list[str]) -> None:
        self.name, self.wanted = name, wanted
        self.most = min(limits.UNPACKED_BYTES, max(limits.SMALL_BYTES, size * limits.PACKING_RATIO))
        self.unpacked = self.count = 0

    def _check(self, size: int) -> None:
        limits.check_limit(
            self.name, self.unpacked + size, self.most, "unpacked bytes for a file of its size"
        )

    def _read(self, opened: Callable[[], IO[bytes]]) -> bytes:
        """What is large is first only measured, so that a refusal takes little memory."""
        size, chunks = 0, list[bytes]()
        with opened() as stream:
            while chunk := stream.read(_STEP):
                self._check(size := size + len(chunk))
                chunks = [*chunks, chunk] if size <= _HELD else []
        self.unpacked += size
        if size <= _HELD:
            return b"".join(chunks)
        with opened() as stream:
            return stream.read()

    def _zipped(self, name: str, data: bytes, depth: int) -> Iterator[tuple[str, bytes]]:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
            self.count += len(entries)
            limits.check_limit(self.name, self.count, limits.MEMBERS, "files in an archive")
            self._check(sum(entry.file_size for entry in entries))
            if _WORKBOOK_PARTS & set(archive.namelist()):
                yield name, data
                return
            if self.wanted and not depth:
                entries = [e for e in entries if any(fnmatch(e.filename, wanted) for wanted in self.wanted)]
                if not entries:
                    held = ", ".join(archive.namelist()[:20])
                    raise InputError(f"{name} holds no file that `member` names. It holds {held}.")
            for entry in sorted(entries, key=lambda entry: entry.filename):
                path = PurePosixPath(entry.filename)
                if not path.name.startswith((".", "~$")) and "__MACOSX" not in path.parts:
                    if entry.flag_bits & 1:
                        raise InputError(f"{name} is protected by a password. Unpack it yourself.")
                    inner = "".join(c if c.isprintable() else "?" for c in entry.filename[-200:])
                    yield from self.members(
                        f"{name}/{inner}", self._read(partial(archive.open, entry)), depth + 1
                    )

    def members(self, name: str, data: bytes, depth: int = 0) -> Iterator[tuple[str, bytes]]:
        """Each file's name and bytes. What is no archive is its own only member."""
        limits.check_limit(self.name, depth, _DEEPEST, "archives within one another")
        opener = next((opener for marks, opener in _STREAMS.items() if data.startswith(marks)), None)
        try:
            if opener:
                yield from self.members(name, self._read(lambda: opener(io.BytesIO(data))), depth + 1)
            elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                yield from self._zipped(name, data, depth)
            else:
                yield name, data
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(f"{name} cannot be unpacked ({error}). Download or save it again.") from None
