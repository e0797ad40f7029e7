"""`lifetab.connect`."""

import atexit
import logging
from os import PathLike
from pathlib import Path

from duckdb import DuckDBPyConnection

from lifetab.transforms.errors import LifetabError
from lifetab.warehouse.workspace import FORMAT_VERSION, Workspace, has_todays_tables


def connect(workspace: str | Path = "workspace") -> DuckDBPyConnection:
    """A read-only connection to the warehouse as it stands now. It never holds up a run."""
    if not isinstance(workspace, str | PathLike):
        raise LifetabError(f"workspace must be the path of a folder, not {workspace!r}.")
    place = Workspace(Path(workspace).expanduser())
    if place.check_format() < FORMAT_VERSION:
        logging.getLogger("lifetab").warning(
            "%s has an older format. `lifetab migrate`, or the next run, adds the newer tables.", place.root
        )
    return place.connect()


def connect_current(workspace: str | Path) -> DuckDBPyConnection:
    """As `connect`, with today's views: an older warehouse is left as it is, and a migrated copy is read."""
    connection = connect(workspace)
    if has_todays_tables(connection):
        return connection
    import shutil
    import tempfile

    from lifetab.warehouse.migrations import migrate

    connection.close()
    copy = Workspace(Path(tempfile.mkdtemp(prefix="lifetab-")))
    atexit.register(shutil.rmtree, copy.root, ignore_errors=True)
    copy.create()
    copy.staging.mkdir(exist_ok=True)
    shutil.copyfile(Workspace(Path(workspace).expanduser()).database, copy.database)
    migrate(copy, keep_snapshots=1)
    return copy.connect()
