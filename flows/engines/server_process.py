"""Prefect's server, in a process that ends with the one that started it, even if that is killed.

Run as `python -m lifetab.flows.engines.server_process PORT [temporary]`, with a pipe for standard input.
A byte on the pipe asks it to store what it holds and stop. If the pipe only closes, the parent is dead.
"""

import gc
import os
import socket
import sqlite3
import sys
import threading
from collections import Counter
from contextlib import closing, suppress
from http import HTTPStatus
from importlib.metadata import version
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from filelock import FileLock

from lifetab.flows.engines.prefect_defaults import HOST, prefect_home

if TYPE_CHECKING:
    from starlette.types import ASGIApp, Message, Receive, Scope, Send

# A client tries five times more.
_RETRY_SECONDS = (0.05, 0.2, 1, 10, 50)
_USED_BY_A_RUN = ("csrf-token", "flows", "flow_runs", "task_runs", "admin", "events", "logs", "artifacts")


def _rows(database_url: str, query: str) -> list[Any] | None:
    """None unless the database is an SQLite file that answers."""
    scheme, _, path = database_url.partition(":///")
    if scheme.startswith("sqlite") and Path(path).is_file():
        with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as database:
            return database.execute(query).fetchall()
    return None


def _state(database_url: str) -> str | None:
    revision = _rows(database_url, "SELECT version_num FROM alembic_version")
    return f"{version('prefect')} {revision}" if revision else None


def shortcuts(database_url: str, memo: Path) -> dict[str, bool]:
    """Settings that leave out parts of the start, where the database shows that they have nothing to do."""
    settings = {}
    if _rows(database_url, "SELECT 1 FROM automation LIMIT 1") == []:
        settings["server.services.triggers.enabled"] = False
    if memo.is_file() and memo.read_text() == _state(database_url):
        settings["server.database.migrate_on_start"] = False
    return settings


def note_migrated(database_url: str, memo: Path) -> None:
    """This version of Prefect has brought the database to its present revision."""
    memo.write_text(_state(database_url) or "")


def put_used_routes_first(api: ModuleType) -> None:
    """A request sets up every router that it passes on its way, which for all of them takes half a second."""
    routers = sorted(getattr(api, "API_ROUTERS", ()), key=lambda each: each.prefix[1:] not in _USED_BY_A_RUN)
    vars(api)["API_ROUTERS"] = tuple(routers)


def with_quick_retries(app: "ASGIApp") -> "ASGIApp":
    """SQLite refuses a request that meets another's write, and a client that is told no better waits 2 s."""
    refusals = Counter[str]()

    async def handle(scope: "Scope", receive: "Receive", send: "Send") -> None:
        async def answer(message: "Message") -> None:
            if message.get("status") == HTTPStatus.SERVICE_UNAVAILABLE:
                seconds = _RETRY_SECONDS[min(refusals[scope["path"]], len(_RETRY_SECONDS) - 1)]
                message["headers"] = [*message["headers"], (b"retry-after", str(seconds).encode())]
                refusals[scope["path"]] += 1
            elif "status" in message:
                del refusals[scope["path"]]
            await send(message)

        await app(scope, receive, answer)

    return handle


def main(port: int, is_temporary: bool) -> None:
    migrating, is_asked_to_stop = threading.Lock(), threading.Event()

    def follow_parent() -> None:
        is_asked = os.read(sys.stdin.fileno(), 1)
        # SQLite survives a sudden end at any time but halfway through Prefect's migrations.
        with migrating:
            if not (is_asked and gc.isenabled()):
                os._exit(0)
        is_asked_to_stop.set()

    # Starting makes millions of objects and frees few, so collecting among them only costs time.
    gc.disable()
    threading.Thread(target=follow_parent, daemon=True).start()
    import uvicorn
    from prefect.server.api import server as api
    from prefect.settings import (
        PREFECT_API_DATABASE_CONNECTION_URL,
        PREFECT_API_DATABASE_MIGRATE_ON_START,
        temporary_settings,
    )

    database, memo = PREFECT_API_DATABASE_CONNECTION_URL.value(), prefect_home() / "lifetab-migrated"

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            # Two first starts in one Prefect home would race on its migrations.
            with FileLock(prefect_home() / "lifetab-start.lock"), migrating:
                await super().startup(sockets)
                if self.started and PREFECT_API_DATABASE_MIGRATE_ON_START.value():
                    note_migrated(database, memo)
                gc.freeze()
                gc.enable()

        async def on_tick(self, counter: int) -> bool:
            return is_asked_to_stop.is_set() or await super().on_tick(counter)

    with temporary_settings({**shortcuts(database, memo)} if is_temporary else {}):
        put_used_routes_first(api)
        app = api.create_app(ephemeral=is_temporary)
        served = with_quick_retries(app) if is_temporary else app
        Server(uvicorn.Config(served, HOST, port, log_level="warning")).run()
    # Taking those objects apart again would keep the parent waiting.
    os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]), "temporary" in sys.argv[2:])
