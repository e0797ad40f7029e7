"""The next snapshot, begun while the steps are still at work."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from threading import Event

from duckdb import DuckDBPyConnection

from lifetab.flows.job import Job
from lifetab.warehouse.loading import append_files
from lifetab.warehouse.sharing import LIFE_TABLE_AGES
from lifetab.warehouse.snapshots import MEMORY, another_connection, open_draft

_SECONDS_BETWEEN_LOOKS = 0.05
# DuckDB keeps what it has written for as long as it may.
_MEMORY_BESIDE_STEPS = "200MB"


class Draft:
    """Once begun, a thread opens its file, and loads the ages of each batch's life tables as they are staged.

    They are the bulk of the rows, and their numbers are new, so they need not wait for old rows to go.
    """

    def __init__(self, job: Job) -> None:
        self.job, backfill = job, job.request.backfill
        self.is_new = not job.workspace.database.exists() or bool(backfill and backfill.full)
        self._work: tuple[Future[DuckDBPyConnection], Future[None]] | None = None
        self._all_staged, self._is_closing = Event(), Event()

    def begin(self) -> tuple[Future[DuckDBPyConnection], Future[None]]:
        """The opening and the loading. A draft that has been closed begins anew."""
        if not self._work:
            pool = ThreadPoolExecutor(1)
            opened = pool.submit(self._open)
            self._work = opened, pool.submit(self._load_ages, opened)
            pool.shutdown(wait=False)
        return self._work

    def complete(self) -> tuple[DuckDBPyConnection, Future[None]]:
        """Call it when every batch is staged. The loading goes on beside what is done on the connection."""
        self._all_staged.set()
        opened, loaded = self.begin()
        opened.result().execute(f"SET memory_limit = '{MEMORY}'")
        return opened.result(), loaded

    def close(self) -> None:
        if self._work:
            self._is_closing.set()
            opened, loaded = self._work
            wait([loaded])
            if not opened.exception():
                opened.result().close()
            self._work = None
            self._is_closing.clear()

    def _open(self) -> DuckDBPyConnection:
        job = self.job
        connection = open_draft(job.workspace, job.run_id, self.is_new, not job.request.is_throwaway)
        connection.execute(f"SET memory_limit = '{_MEMORY_BESIDE_STEPS}'")
        return connection

    def _load_ages(self, opened: Future[DuckDBPyConnection]) -> None:
        with another_connection(opened.result()) as connection:
            append_files(connection, LIFE_TABLE_AGES, self._arrivals())

    def _arrivals(self) -> Iterator[Path]:
        folder, taken = self.job.workspace.staging / "results" / LIFE_TABLE_AGES, set[Path]()
        while not self._is_closing.is_set():
            is_last_look = self._all_staged.is_set()
            if waiting := set(folder.glob("*")) - taken:
                taken.add(path := min(waiting))
                yield path
            elif is_last_look:
                return
            else:
                self._all_staged.wait(_SECONDS_BETWEEN_LOOKS)
