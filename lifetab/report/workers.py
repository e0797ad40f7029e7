"""Runs the report's tasks, in other processes where there are enough of them to repay the start."""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

import duckdb

from lifetab.report.site import Site
from lifetab.transforms.errors import LifetabError

# A function, and its arguments after the site.
Task = tuple[Callable[..., Any], *tuple[Any, ...]]


@contextmanager
def task_runner(site: Site, workers: int) -> Iterator[Callable[[Sequence[Task]], Iterable[Any]]]:
    """A function that gives the tasks' results in order."""
    if workers < 2:
        yield lambda tasks: (function(site, *arguments) for function, *arguments in tasks)
        return
    # The very snapshot that is open here, whatever a run publishes meanwhile.
    ((snapshot,),) = site.connection.execute(
        "SELECT path FROM duckdb_databases() WHERE database_name = current_database()"
    ).fetchall()
    # A fork would copy DuckDB's locks without the threads that hold them.
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield partial(pool.map, partial(_run, site.folder, snapshot, site.colophon))
    except BrokenExecutor:
        raise LifetabError(
            "A process that was drawing the report ended, perhaps for want of memory. "
            "Any earlier report is as it was; try again."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()
    # Figures leave many cycles, and each collection would walk all that the libraries hold.
    gc.freeze()
    gc.set_threshold(50_000)


@cache
def _connection(snapshot: str) -> duckdb.DuckDBPyConnection:
    return duckdb.connect(
        snapshot, read_only=True, config={"threads": 1, "autoinstall_known_extensions": False}
    )


def _run(folder: Path, snapshot: str, colophon: str, task: Task) -> Any:
    function, *arguments = task
    return function(Site(folder, _connection(snapshot), colophon), *arguments)
