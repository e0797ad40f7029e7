"""One writer at a time."""

import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from lifetab.warehouse.workspace import Workspace


@contextmanager
def exclusive(workspace: Workspace) -> Iterator[None]:
    """Hold the workspace's lock, with an empty staging folder."""
    workspace.root.mkdir(parents=True, exist_ok=True)
    lock = FileLock(workspace.lock)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        logging.getLogger("lifetab").warning("Waiting for another run in %s to finish.", workspace.root)
        lock.acquire()
    try:
        workspace.create()
        shutil.rmtree(workspace.staging, ignore_errors=True)
        workspace.staging.mkdir()
        yield
    finally:
        shutil.rmtree(workspace.staging, ignore_errors=True)
        lock.release()
