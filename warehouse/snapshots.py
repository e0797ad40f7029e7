"""Atomic publication: write a copy of the warehouse, then swap it in."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

import duckdb

from lifetab.warehouse.cloning import clone
from lifetab.warehouse.schema import create_schema
from lifetab.warehouse.workspace import Workspace, WorkspaceError, flush_to_disk

_CONFIG: dict[str, str | bool | int | float | list[str]] = {
    # Older DuckDB clients cannot open the current storage format.
    "storage_compatibility_version": "v1.0.0",
    "autoinstall_known_extensions": False,
    "memory_limit": "750MB",
    # Our text repeats, so a dictionary always wins, and trying this one costs a tenth of the writing.
    "disabled_compression_methods": "fsst",
}
# Merging a few new rows into a large warehouse's last row groups takes seconds, so few runs do it.
_LARGE_BYTES, _COMPACTED_EVERY = 500e6, 10


def new_run_id(started_at: datetime) -> str:
    """Sorts by time, and names the run's snapshot."""
    return started_at.strftime("%Y%m%dT%H%M%S_%f")


def _blank_path(workspace: Workspace, run_id: str) -> Path:
    return workspace.staging / f"blank_{run_id}.duckdb"


def prepare_draft(workspace: Workspace, run_id: str, is_new: bool, is_kept: bool = True) -> None:
    """Make the file that `next_snapshot` starts from: a new one, or a copy. It needs no results."""
    partial = workspace.staging / f"partial_{run_id}.duckdb"
    _remove_with_its_logs(partial)
    if is_new:
        with duckdb.connect(partial, config=_CONFIG) as connection:
            create_schema(connection, is_kept)
            connection.execute("CHECKPOINT")
    else:
        clone(workspace.database, partial)
        flush_to_disk(partial)
    partial.replace(_blank_path(workspace, run_id))


def _remove_with_its_logs(database: Path) -> None:
    for path in database.parent.glob(f"{database.name}*"):
        shutil.rmtree(path) if path.is_dir() else path.unlink()


@contextmanager
def next_snapshot(
    workspace: Workspace, run_id: str, keep: int, is_new: bool, is_kept: bool = True
) -> Iterator[duckdb.DuckDBPyConnection]:
    """A writable copy, or a new file, that is published if the block succeeds. Hold the lock.

    An idle reader locks a DuckDB file against writers, so the published file is never written.
    """
    draft = workspace.staging / f"run_{run_id}.duckdb"
    _remove_with_its_logs(draft)
    if not _blank_path(workspace, run_id).exists():
        prepare_draft(workspace, run_id, is_new, is_kept)
    _blank_path(workspace, run_id).replace(draft)
    with duckdb.connect(draft, config=_CONFIG) as connection:
        connection.execute("SET enable_progress_bar = false")
        if draft.stat().st_size > _LARGE_BYTES and len(connection.table("runs")) % _COMPACTED_EVERY:
            connection.execute("SET max_vacuum_tasks = 0")
        yield connection
        connection.execute("CHECKPOINT")
    flush_to_disk(draft)
    snapshot = draft.replace(workspace.snapshots / draft.name)
    flush_to_disk(workspace.snapshots)
    _make_current(workspace, snapshot)
    for old in sorted(set(workspace.snapshots.glob("run_*.duckdb")) - {snapshot}, reverse=True)[keep - 1 :]:
        # Windows refuses while a reader has it open; a later run removes it.
        with suppress(PermissionError):
            old.unlink()


def _make_current(workspace: Workspace, snapshot: Path) -> None:
    incoming = workspace.staging / workspace.database.name
    try:
        incoming.symlink_to(snapshot.relative_to(workspace.root))
    except OSError:
        clone(snapshot, incoming)
        flush_to_disk(incoming)
    incoming.replace(workspace.database)
    flush_to_disk(workspace.root)


def roll_back(workspace: Workspace) -> Path:
    """Publish the snapshot of the run before the current one. The caller holds the workspace's lock."""
    with workspace.connect() as connection:
        earlier = connection.execute(
            "SELECT run_id FROM runs ORDER BY rowid DESC LIMIT 1 OFFSET 1"
        ).fetchall()
    if not earlier or not (snapshot := workspace.snapshots / f"run_{earlier[0][0]}.duckdb").exists():
        raise WorkspaceError("No earlier snapshot is kept. Use `lifetab withdraw` to take back a file.")
    _make_current(workspace, snapshot)
    return snapshot
