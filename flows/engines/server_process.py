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
from contextlib import closing, nullcontext, suppress
from http import HTTPStatus
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock

from lifetab.flows.engines.prefect_defaults import HOST, prefect_home

if TYPE_CHECKING:
    from starlette.types import ASGIApp, Message, Receive, Scope, Send

# A client tries five times more.
_RETRY_SECONDS = (0.05, 0.2, 1, 10, 50)


def may_have_automations(database_url: str) -> bool:
    """Only a database that is there, and holds none, says no."""
    scheme, _, path = database_url.partition(":///")
    if scheme.startswith("sqlite") and Path(path).is_file():
        with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as database:
            return bool(database.execute("SELECT 1 FROM automation LIMIT 1").fetchall())
    return True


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
    from prefect.server.api.server import create_app
    from prefect.settings import PREFECT_API_DATABASE_CONNECTION_URL, temporary_settings

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            # Two first starts in one Prefect home would race on its migrations.
            with FileLock(prefect_home() / "lifetab-start.lock"), migrating:
                await super().startup(sockets)
                gc.freeze()
                gc.enable()

        async def on_tick(self, counter: int) -> bool:
            return is_asked_to_stop.is_set() or await super().on_tick(counter)

    # The services that fire automations take a tenth of the start, and then look at every event.
    are_idle = is_temporary and not may_have_automations(PREFECT_API_DATABASE_CONNECTION_URL.value())
    with temporary_settings({"server.services.triggers.enabled": False}) if are_idle else nullcontext():
        app = create_app(ephemeral=is_temporary)
        served = with_quick_retries(app) if is_temporary else app
        Server(uvicorn.Config(served, HOST, port, log_level="warning")).run()
    # Taking those objects apart again would keep the parent waiting.
    os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]), "temporary" in sys.argv[2:])
