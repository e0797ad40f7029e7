"""Atomic publication: write a copy of the warehouse, then swap it in."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from lifetab.warehouse.schema import create_schema
from lifetab.warehouse.workspace import Workspace, flush_to_disk

_CONFIG: dict[str, str | bool | int | float | list[str]] = {
    # Older DuckDB clients cannot open the current storage format.
    "storage_compatibility_version": "v1.0.0",
    "autoinstall_known_extensions": False,
    "memory_limit": "1GB",
}


@contextmanager
def next_snapshot(workspace: Workspace, run_id: str, keep: int) -> Iterator[duckdb.DuckDBPyConnection]:
    """A writable copy that is published if the block succeeds. The caller holds the workspace's lock.

    An idle reader locks a DuckDB file against writers, so the published file is never written.
    """
    draft = workspace.staging / f"run_{run_id}.duckdb"
    is_first = not workspace.database.exists()
    if not is_first:
        shutil.copyfile(workspace.database, draft)
    with duckdb.connect(draft, config=_CONFIG) as connection:
        connection.execute("SET enable_progress_bar = false")
        if is_first:
            create_schema(connection)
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
        shutil.copyfile(snapshot, incoming)
        flush_to_disk(incoming)
    incoming.replace(workspace.database)
    flush_to_disk(workspace.root)
