"""Atomic publication: write a copy of the warehouse, then swap it in."""

from contextlib import ExitStack, suppress
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from duckdb import DuckDBPyConnection

from lifetab.sql import scripts
from lifetab.warehouse.cloning import clone
from lifetab.warehouse.schema import create_schema, literal
from lifetab.warehouse.workspace import Workspace, WorkspaceError, flush_to_disk

MEMORY = "750MB"
_CONFIG: dict[str, str | bool | int | float | list[str]] = {
    # Older DuckDB clients cannot open the current storage format.
    "storage_compatibility_version": "v1.0.0",
    "autoinstall_known_extensions": False,
    "memory_limit": MEMORY,
    "checkpoint_threshold": "1TB",
    # Our text repeats, so a dictionary always wins, and trying this one costs a tenth of the writing.
    "disabled_compression_methods": "fsst",
}
# Blocks from this pool are used again. Others go back to the system, which must clear them for the next.
_KEEPS_BLOCKS = {"block_allocator_memory": "200MB"}
# Merging a few new rows into a large warehouse's last row groups takes seconds, so few runs do it.
_LARGE_BYTES, _COMPACTED_EVERY = 500e6, 10


def new_run_id(started_at: datetime) -> str:
    """Sorts by time, and names the run's snapshot."""
    return started_at.strftime("%Y%m%dT%H%M%S_%f")


def blank_warehouse() -> bytes:
    """A file with every table, view and macro. It takes a third of a second, so a process makes it once."""
    kinds = ("macros", "tables", "views", "table_macros")
    return _blank(tuple(text for kind in kinds for text in scripts(kind).values()))


@lru_cache(maxsize=1)
def _blank(definitions: tuple[str, ...]) -> bytes:
    with TemporaryDirectory(prefix="lifetab-") as folder:
        with duckdb.connect(path := Path(folder, "blank.duckdb"), config=_CONFIG) as connection:
            create_schema(connection)
            connection.execute("CHECKPOINT")
        return path.read_bytes()


def _draft_path(workspace: Workspace, run_id: str) -> Path:
    return workspace.staging / f"run_{run_id}.duckdb"


def open_draft(workspace: Workspace, run_id: str, is_new: bool, is_kept: bool = True) -> DuckDBPyConnection:
    """A writable copy of the warehouse, or a new file. Only a CHECKPOINT saves to it. Hold the lock.

    An idle reader locks a DuckDB file against writers, so the published file is never written.
    """
    draft = _draft_path(workspace, run_id)
    draft.unlink(missing_ok=True)
    if not is_new:
        clone(workspace.database, draft)
        flush_to_disk(draft)
    elif is_kept:
        draft.write_bytes(blank_warehouse())
    with ExitStack() as on_failure:
        connection = duckdb.connect(config=_CONFIG | _KEEPS_BLOCKS | {"temp_directory": f"{draft}.tmp"})
        on_failure.callback(connection.close)
        # A draft that is not finished is thrown away, so it needs no log.
        connection.execute(
            "SET enable_progress_bar = false; PRAGMA disable_checkpoint_on_shutdown; "
            f"ATTACH {literal(str(draft))} AS draft (RECOVERY_MODE no_wal_writes); USE draft"
        )
        if is_new and not is_kept:
            create_schema(connection, is_kept=False)
        elif draft.stat().st_size > _LARGE_BYTES and len(connection.table("runs")) % _COMPACTED_EVERY:
            connection.execute("SET max_vacuum_tasks = 0")
        on_failure.pop_all()
    return connection


def another_connection(draft: DuckDBPyConnection) -> DuckDBPyConnection:
    """For another thread."""
    connection = draft.cursor()
    connection.execute("SET enable_progress_bar = false; USE draft")
    return connection


def swap_in(workspace: Workspace, run_id: str, keep: int) -> None:
    """Publish a draft that is saved and closed, and keep so many snapshots."""
    draft = _draft_path(workspace, run_id)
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
