"""The record of every file offered to a workspace, from which the warehouse can be rebuilt."""

import hashlib
import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Literal

from lifetab.warehouse.workspace import Workspace, WorkspaceError, write_atomically


def fingerprint(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def file_checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@dataclass(frozen=True)
class Source:
    """A row of the `sources` table, with the reader's notes as (severity, code, message)."""

    source_id: str
    name: str
    path: str
    checksum: str
    options: str
    status: Literal["loaded", "skipped", "refused", "withdrawn"]
    format: str | None
    figures: int
    citation: str | None
    sequence: int
    run_id: str
    notes: list[list[str]]

    def is_called(self, name: str) -> bool:
        return name in (self.source_id, self.name, self.path) or self.path == str(Path(name).absolute())


def source_folder(workspace: Workspace, source_id: str) -> Path:
    return workspace.parquet / source_id


def record_source(workspace: Workspace, source: Source) -> None:
    """The last step of an ingest: without this record, its Parquet files are not looked at."""
    folder = source_folder(workspace, source.source_id)
    folder.mkdir(exist_ok=True)
    write_atomically(folder / "source.json", json.dumps(asdict(source), indent=1))


def find_source(workspace: Workspace, source_id: str) -> Source | None:
    record = source_folder(workspace, source_id) / "source.json"
    return Source(**json.loads(record.read_text("utf-8"))) if record.exists() else None


def all_sources(workspace: Workspace) -> list[Source]:
    """Oldest first."""
    found = (find_source(workspace, folder.name) for folder in workspace.parquet.iterdir() if folder.is_dir())
    return sorted(filter(None, found), key=lambda source: source.sequence)


def files_to_withdraw(sources: list[Source], names: tuple[str, ...]) -> list[Source]:
    """Each is named by id, file name or path."""
    chosen = []
    for name in names:
        named = [source for source in sources if source.is_called(name)]
        matches = [s for s in named if s.status == "loaded"]
        # With a refused version beside a loaded one, the name alone could mean either.
        matches += [s for s in named[-1:] if s.status == "refused"]
        if len(matches) != 1:
            ids = ", ".join(source.source_id for source in matches)
            raise WorkspaceError(
                f"{name!r} has several versions; name one by its id. Oldest first: {ids}."
                if matches
                else f"No loaded or refused file is called {name!r}. `lifetab status` lists them."
            )
        chosen.append(matches[0])
    return chosen


def withdraw_sources(workspace: Workspace, names: tuple[str, ...]) -> list[Source]:
    """Mark sources as no longer counting; their files stay. Withdrawing a refused file closes its refusal."""
    named = files_to_withdraw(all_sources(workspace), names)
    chosen = [replace(source, status="withdrawn", notes=[]) for source in named]
    for source in chosen:
        record_source(workspace, source)
    return chosen
