"""A workspace's folders, its format version and read access to what it has published."""

import os
from dataclasses import dataclass
from pathlib import Path

import duckdb

from lifetab.transforms.errors import LifetabError

FORMAT_VERSION = 3


class WorkspaceError(LifetabError):
    pass


def has_todays_tables(connection: duckdb.DuckDBPyConnection) -> bool:
    """The first warehouses of format 3 lack the derived columns, and are migrated like older ones."""
    (latest,) = connection.execute("SELECT arg_max(format_version, rowid) FROM runs").fetchall()
    return latest == (FORMAT_VERSION,) and "is_relevant" in connection.table("findings").columns


def flush_to_disk(path: Path) -> None:
    if path.is_dir() and os.name == "nt":
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def write_atomically(path: Path, text: str) -> None:
    partial = path.with_name(path.name + ".partial")
    partial.write_text(text, "utf-8")
    flush_to_disk(partial)
    partial.replace(path)


@dataclass(frozen=True)
class Workspace:
    root: Path

    @classmethod
    def existing(cls, folder: Path) -> "Workspace":
        workspace = cls(folder.resolve())
        if not workspace.parquet.is_dir():
            raise WorkspaceError(f"{folder} is not a workspace. Name one with -w.")
        workspace.check_format()
        return workspace

    @property
    def settings(self) -> Path:
        return self.root / "lifetab.toml"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def parquet(self) -> Path:
        return self.root / "parquet"

    @property
    def snapshots(self) -> Path:
        return self.root / "snapshots"

    @property
    def report(self) -> Path:
        return self.root / "report"

    @property
    def exports(self) -> Path:
        return self.root / "exports"

    @property
    def downloads(self) -> Path:
        """The latest copy of each URL, so that it is fetched again only if it has changed."""
        return self.root / ".downloads"

    @property
    def staging(self) -> Path:
        """A run's unfinished files. Whoever holds the lock may empty it."""
        return self.root / ".staging"

    @property
    def lock(self) -> Path:
        return self.root / ".lock"

    @property
    def database(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def format_file(self) -> Path:
        return self.root / "format_version"

    def check_format(self) -> int:
        """The workspace's format version, unless it is one that this lifetab does not know."""
        found = self.format_file.read_text().strip() if self.format_file.exists() else str(FORMAT_VERSION)
        if found not in map(str, range(1, FORMAT_VERSION + 1)):
            raise WorkspaceError(
                f"{self.root} has format version {found}, and this lifetab reads up to {FORMAT_VERSION}. "
                "Upgrade lifetab."
            )
        return int(found)

    def create(self) -> None:
        """Also stamps an older workspace with this format, so that an older lifetab leaves it alone."""
        is_current = self.check_format() == FORMAT_VERSION and self.format_file.exists()
        for folder in (self.inbox, self.parquet, self.snapshots):
            folder.mkdir(parents=True, exist_ok=True)
        if not is_current:
            write_atomically(self.format_file, f"{FORMAT_VERSION}\n")

    def connect(self) -> duckdb.DuckDBPyConnection:
        """A read-only connection to the current snapshot, which later runs leave as it is."""
        self.check_format()
        if not self.database.exists():
            raise WorkspaceError(
                f"There is no warehouse in {self.root}. Build one with `lifetab run FILE` or `lifetab demo`, "
                "or name another workspace."
            )
        # DuckDB shares connections by path, so the link's own path could give an older snapshot.
        connection = duckdb.connect(self.database.resolve(), read_only=True)
        connection.execute("SET autoinstall_known_extensions = false")
        return connection
