"""Copies a file at no cost where the file system can share its blocks: Btrfs, XFS, ZFS and APFS."""

import ctypes
import os
import shutil
import sys
from pathlib import Path

_FICLONE = 0x40049409


def _share_blocks(source: Path, target: Path) -> bool:
    if sys.platform == "darwin":
        return bool(ctypes.CDLL(None).clonefile(os.fsencode(source), os.fsencode(target), 0) == 0)
    if sys.platform != "linux":
        return False
    import fcntl

    with source.open("rb") as original, target.open("wb") as copy:
        try:
            fcntl.ioctl(copy, _FICLONE, original.fileno())
        except OSError:
            return False
    return True


def clone(source: Path, target: Path) -> None:
    """Elsewhere it is an ordinary copy."""
    if not _share_blocks(source.resolve(), target):
        shutil.copyfile(source, target)
