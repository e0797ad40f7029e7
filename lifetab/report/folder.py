"""Puts a finished report in the place of the old one, and keeps every file that is not the report's."""

import ctypes
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from lifetab.transforms.errors import LifetabError

MANIFEST = ".lifetab-files"
_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


@contextmanager
def next_report(folder: Path) -> Iterator[Path]:
    """An empty folder that becomes `folder` if the block succeeds."""
    folder = folder.resolve()
    draft, retired = (folder.with_name(f".{folder.name}.lifetab-{role}") for role in ("draft", "retired"))
    if folder.exists() and not folder.is_dir():
        raise LifetabError(f"{folder} is a file, and the report needs a folder of that name. Move the file.")
    with FileLock(folder.with_name(f".{folder.name}.lock")):
        # An earlier writer may have been killed at any point.
        if retired.exists() and not folder.exists():
            retired.rename(folder)
        _clear_away(retired, folder)
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir()
        try:
            yield draft
            written = sorted(path.relative_to(draft).as_posix() for path in draft.rglob("*"))
            (draft / MANIFEST).write_text("\n".join([MANIFEST, *written]) + "\n", "utf-8")
            for name in _others_files(folder):
                if (draft / name).exists() and not (_is_folder(folder / name) and (draft / name).is_dir()):
                    raise LifetabError(f"{folder / name} is not the report's, and is in its way. Move it.")
            _swap(draft, folder, retired)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
        _clear_away(retired, folder)


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


def _others_files(folder: Path) -> list[str]:
    """What the folder holds that its manifest does not list, each folder before its contents."""
    manifest = folder / MANIFEST
    own = set(manifest.read_text("utf-8", "replace").splitlines()) if manifest.is_file() else set()
    paths = [Path(parent, name) for parent, folders, files in os.walk(folder) for name in (*folders, *files)]
    names = {path.relative_to(folder).as_posix(): path for path in paths}
    return [name for name, path in names.items() if name not in own or path.is_symlink()]


def _swap(draft: Path, folder: Path, retired: Path) -> None:
    if folder.exists():
        # The old report must never bear the draft's name, under which it would be deleted unread.
        draft.rename(retired)
        if _exchanged(retired, folder):
            return
        retired.rename(draft)
        folder.rename(retired)
    draft.rename(folder)


def _exchanged(first: Path, second: Path) -> bool:
    """Linux can swap two folders in one step. Elsewhere the report is absent between two renames."""
    exchange = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    arguments = (_AT_FDCWD, os.fsencode(first), _AT_FDCWD, os.fsencode(second), _RENAME_EXCHANGE)
    return exchange is not None and exchange(*arguments) == 0


def _clear_away(retired: Path, folder: Path) -> None:
    """Move others' files from the old report to the new, then delete the old one."""
    if not retired.exists():
        return
    for name in _others_files(retired):
        old, new = retired / name, folder / name
        if _is_folder(old):
            new.mkdir(parents=True, exist_ok=True)
        elif os.path.lexists(new):
            raise LifetabError(f"{old} cannot go back to {new}, which exists. Move one of them.")
        else:
            new.parent.mkdir(parents=True, exist_ok=True)
            old.rename(new)
    # The manifest goes last, so that after an interruption it still tells what is the report's.
    for path in sorted(retired.iterdir(), key=lambda path: path.name == MANIFEST):
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    retired.rmdir()
