"""Where exports are written."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path

from lifetab.exports.selection import TableKey
from lifetab.transforms.errors import LifetabError

_LONGEST_PART = 40


@contextmanager
def complete_file(path: Path) -> Iterator[Path]:
    """A hidden file that takes the place of `path` only once it is whole."""
    if path.is_dir():
        raise LifetabError(f"{path} is a folder. Name a file.")
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def file_stem(key: TableKey) -> str:
    """Safe on any file system. The hash keeps apart names that differ only in case or in symbols."""
    parts = [str(part) for part in key if part is not None]
    letters = [unicodedata.normalize("NFKD", part).encode("ascii", "ignore").decode() for part in parts]
    safe = [re.sub(r"[^A-Za-z0-9]+", "-", part).strip("-")[:_LONGEST_PART] for part in letters]
    return "_".join([*filter(None, safe), hashlib.sha256(repr(tuple(key)).encode()).hexdigest()[:8]])


def write_texts(out: Path, suffix: str, texts: Iterable[tuple[str, str]]) -> list[Path]:
    """Files by stem and content: into the folder `out`, or as `out` itself if that has their suffix."""
    remaining, is_file = iter(texts), out.suffix.lower() == suffix
    first = list(islice(remaining, 2))
    if is_file and len(first) > 1:
        raise LifetabError(
            f"The selection needs several files, and {out} is one. Name a folder, or narrow it with "
            "--area, --sex, --years and --recipe."
        )
    paths = []
    for stem, text in chain(first, remaining):
        paths.append(out if is_file else out / f"{stem}{suffix}")
        with complete_file(paths[-1]) as partial:
            partial.write_text(text, "utf-8", newline="\n")
    return paths
