"""Which files an offer stands for."""

import time
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path, PurePath

from lifetab.flows.job import Offer
from lifetab.raw.settings import described_file, settings_path
from lifetab.warehouse.workspace import Workspace

_DOWNLOADING = (".part", ".partial", ".crdownload", ".download", ".filepart", ".opdownload", ".aria2")


def is_unfinished(name: str) -> bool:
    """Browsers and transfer programs name a file so until it is whole, and Excel its lock on a workbook."""
    return name.startswith("~$") or name.lower().endswith(_DOWNLOADING)


def is_passed_over(inner: PurePath) -> bool:
    """Of a path within a folder. Programs hand over finished .tmp files too, but only by name."""
    return any(
        name.startswith(".") or name.lower().endswith(".tmp") or is_unfinished(name) for name in inner.parts
    )


def _holds_a_place(path: Path) -> bool:
    """Firefox keeps an empty file under the final name, and aria2 fills the final file itself."""
    is_empty = path.with_name(f"{path.name}.part").exists() and not path.stat().st_size
    return is_empty or path.with_name(f"{path.name}.aria2").exists()


def _files(offer: Offer, workspace: Workspace) -> list[Path]:
    """The files in a folder, without hidden ones, unfinished ones and the workspace's own."""
    if not offer.path.is_dir():
        return [offer.path]
    own = (
        workspace.parquet,
        workspace.snapshots,
        workspace.database,
        workspace.settings,
        workspace.format_file,
        workspace.exports,
        workspace.report,
    )
    files = [path for path in sorted(offer.path.rglob("*")) if path.is_file()]
    awaited = {path.with_suffix("") for path in files if is_unfinished(path.name)}
    return [
        path
        for path in files
        if not is_passed_over(path.relative_to(offer.path))
        and not (path in awaited and _holds_a_place(path))
        and not any(path.is_relative_to(place) for place in own)
        # A settings file that came first waits for its data.
        and described_file(path) not in awaited
    ]


def _is_settled(path: Path, seconds: float) -> bool:
    # A copy can carry an old modification time, but not an old change time.
    changes = [file.stat().st_ctime for file in (path, settings_path(path)) if file.exists()]
    return time.time() - max(changes, default=0) >= seconds


def offered_files(offers: Iterable[Offer], workspace: Workspace, settle_seconds: float) -> list[Offer]:
    """A settings file stands for the file that it describes. One that describes none stays, to be refused."""
    described = ((offer, path, described_file(path)) for offer in offers for path in _files(offer, workspace))
    files = dict.fromkeys(
        replace(offer, path=data if data and data.is_file() else path) for offer, path, data in described
    )
    return [offer for offer in files if not settle_seconds or _is_settled(offer.path, settle_seconds)]
