"""`lifetab.connect`."""

import logging
from pathlib import Path

from duckdb import DuckDBPyConnection

from lifetab.warehouse.workspace import FORMAT_VERSION, Workspace


def connect(workspace: str | Path = "workspace") -> DuckDBPyConnection:
    """A read-only connection to the warehouse as it stands now. It never holds up a run."""
    place = Workspace(Path(workspace).expanduser())
    if place.check_format() < FORMAT_VERSION:
        logging.getLogger("lifetab").warning(
            "%s has an older format. `lifetab migrate`, or the next run, adds the newer tables.", place.root
        )
    return place.connect()
