"""Prefect's server, in a process that ends with the one that started it, even if that is killed.

Run as `python -m lifetab.flows.engines.server_process PORT [temporary]`, with a pipe for standard input.
A byte on the pipe asks it to store what it holds and stop. If the pipe only closes, the parent is dead.
"""

import gc
import os
import socket
import sys
import threading

from filelock import FileLock

from lifetab.flows.engines.prefect_defaults import prefect_home

HOST = "127.0.0.1"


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

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            # Two first starts in one Prefect home would race on its migrations.
            with FileLock(prefect_home() / "lifetab-start.lock"), migrating:
                await super().startup(sockets)
                gc.freeze()
                gc.enable()

        async def on_tick(self, counter: int) -> bool:
            return is_asked_to_stop.is_set() or await super().on_tick(counter)

    Server(uvicorn.Config(create_app(ephemeral=is_temporary), HOST, port, log_level="warning")).run()
    # Taking those objects apart again would keep the parent waiting.
    os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]), "temporary" in sys.argv[2:])
