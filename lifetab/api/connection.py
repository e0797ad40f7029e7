"""`lifetab.connect`."""

import logging
from os import PathLike
from pathlib import Path

from duckdb import DuckDBPyConnection

from lifetab.transforms.errors import LifetabError
from lifetab.warehouse.workspace import FORMAT_VERSION, Workspace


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
