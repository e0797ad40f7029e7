"""Copies what lies at a URL into a folder, unless the copy there is current."""

import logging
import re
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING
from urllib.parse import unquote

from lifetab.flows.ingest.addresses import Address
from lifetab.flows.ingest.listing import is_passed_over
from lifetab.raw import limits
from lifetab.raw.reading import InputError
from lifetab.warehouse.workspace import flush_to_disk, write_atomically

if TYPE_CHECKING:
    from httpx import Headers

_CHUNK_BYTES = 1 << 20
_LONGEST_NAME = 200
# What object stores and file servers call the thing that changes with a file.
_VERSIONS = ("ETag", "etag", "generation", "LastModified", "last_modified", "mtime", "modify", "created")


@contextmanager
def silenced(library: str) -> Iterator[None]:
    """Keeps a library that logs its URLs from doing so."""
    logger = logging.getLogger(library)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


def _file_name(name: str) -> str:
    """A name chosen elsewhere is only ever a name: never a path, and never hidden."""
    safe = re.sub(r'[\x00-\x1f\x7f/\\:*?"<>|]', "_", name).encode()[-_LONGEST_NAME:].decode(errors="ignore")
    return safe.lstrip(". ") or "download"


def _version_file(copy: Path) -> Path:
    return copy.with_name(f".{copy.name}.version")


def _version_of(copy: Path) -> str:
    return _version_file(copy).read_text("utf-8") if copy.exists() and _version_file(copy).exists() else ""


def _condition(headers: "Headers") -> str:
    """The header that asks for this file only if it has changed; none if the server cannot tell."""
    if tag := headers.get("etag"):
        return f"If-None-Match: {tag}"
    try:
        age = parsedate_to_datetime(headers["date"]) - parsedate_to_datetime(headers["last-modified"])
    except (KeyError, TypeError, ValueError):
        return ""
    # The time is in whole seconds, so a file as new as that could change again unseen.
    return f"If-Modified-Since: {headers['last-modified']}" if age.total_seconds() > 1 else ""


@dataclass
class Transfer:
    address: Address
    folder: Path
    most_bytes: int
    deadline: float
    received: int = 0

    def copies(self) -> dict[Path, str]:
        """Each local copy, with the address that it is on record under."""
        is_web = self.address.parts["scheme"].lower() in ("http", "https")
        return self._from_the_web() if is_web else self._from_storage()

    def _check_size(self, more: int) -> None:
        if self.received + more > self.most_bytes:
            raise InputError(
                f"it is larger than {self.most_bytes / 1e6:g} MB. "
                "If it is the right one, raise fetch_megabytes in the settings"
            )

    def _keep(self, copy: Path, chunks: Iterable[bytes], version: str) -> None:
        copy.parent.mkdir(parents=True, exist_ok=True)
        partial = copy.with_name(f".{copy.name}.partial")
        try:
            with partial.open("wb") as file:
                for chunk in chunks:
                    self._check_size(len(chunk))
                    if time.monotonic() > self.deadline:
                        raise TimeoutError
                    self.received += file.write(chunk)
            flush_to_disk(partial)
            _version_file(copy).unlink(missing_ok=True)
            partial.replace(copy)
            write_atomically(_version_file(copy), version)
        finally:
            partial.unlink(missing_ok=True)

    def _from_the_web(self) -> dict[Path, str]:
        """Not through fsspec, which cannot ask a web server for a file only if it has changed."""
        import httpx

        copy = self.folder / _file_name(unquote(PurePosixPath(self.address.parts["path"]).name))
        name, _, value = _version_of(copy).partition(": ")
        with httpx.stream(
            "GET",
            self.address.url,
            headers={name: value} if name else {},
            follow_redirects=True,
            timeout=self.deadline - time.monotonic() + 1,
        ) as answer:
            if answer.status_code == httpx.codes.OK:
                self._check_size(int(answer.headers.get("content-length", 0)))
                self._keep(copy, answer.iter_bytes(), _condition(answer.headers))
            elif not (name and answer.status_code == httpx.codes.NOT_MODIFIED):
                reason = httpx.codes.get_reason_phrase(answer.status_code)
                raise InputError(f"the server answers {answer.status_code} {reason}. Check the address")
        return {copy: self.address.public}

    def _from_storage(self) -> dict[Path, str]:
        import fsspec

        storage, root = fsspec.core.url_to_fs(self.address.url, skip_instance_cache=True)
        if storage.isdir(root):
            listed = storage.find(root, detail=True)
            limits.check_limit("it", len(listed), limits.MEMBERS, "files")
            inner = {PurePosixPath(path).relative_to(root): about for path, about in listed.items()}
            files = {
                (place.parts, f"{self.address.public.rstrip('/')}/{place}"): about
                for place, about in inner.items()
                if not is_passed_over(place) and not about["name"].endswith("/")
            }
        else:
            files = {((PurePosixPath(root).name,), self.address.public): storage.info(root)}
        if not files:
            raise InputError("it holds no files. Check the address")
        copies: dict[Path, str] = {}
        for (names, origin), about in files.items():
            copy = self.folder.joinpath(*map(_file_name, names))
            if copies.setdefault(copy, origin) != origin:
                raise InputError(f"two of its files would both be called {copy.name} here. Rename one")
            marks = [str(about[name]) for name in _VERSIONS if about.get(name)]
            version = " ".join([str(about["size"]), *marks]) if marks else ""
            if not version or version != _version_of(copy):
                self._check_size(about["size"] or 0)
                with storage.open(about["name"], "rb") as file:
                    self._keep(copy, iter(lambda: file.read(_CHUNK_BYTES), b""), version)
        return copies
