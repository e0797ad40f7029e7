"""`lifetab.connect`."""

from pathlib import Path

from duckdb import DuckDBPyConnection

from lifetab.warehouse.workspace import Workspace


def connect(workspace: str | Path = "workspace") -> DuckDBPyConnection:
    """A read-only connection to the warehouse as it stands now. It never holds up a run."""
    return Workspace(Path(workspace).expanduser()).connect()
