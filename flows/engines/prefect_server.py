"""A real Prefect server on loopback, since schedules never fire on the temporary one."""

import os
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lifetab.flows.engines.prefect_defaults import active_profile
from lifetab.transforms.errors import LifetabError

_HOST = "127.0.0.1"
_START_SECONDS = 180


@contextmanager
def prefect_server(port: int, log: Path) -> Iterator[str]:
    """The user's own server, or one that lasts for the block. Enter it before importing Prefect."""
    if configured := os.environ.get("PREFECT_API_URL") or active_profile().get("PREFECT_API_URL"):
        yield str(configured)
        return
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name != "nt")
        try:
            probe.bind((_HOST, port))
        except OSError:
            raise LifetabError(
                f"Port {port} is taken. Choose another with --port, or set PREFECT_API_URL."
            ) from None
        port = probe.getsockname()[1]
    url = os.environ["PREFECT_API_URL"] = f"http://{_HOST}:{port}/api"
    command = [sys.executable, "-m", "prefect", "server", "start", "--host", _HOST, "--port", str(port)]
    with log.open("wb") as output:
        # In a session of its own it outlives Ctrl-C, so that the schedule can be paused first.
        server = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True
        )
    try:
        _await_health(url, server, log)
        yield url
    finally:
        server.terminate()
        with suppress(subprocess.TimeoutExpired):
            server.wait(20)
        server.kill()


def _await_health(url: str, server: "subprocess.Popen[bytes]", log: Path) -> None:
    without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + _START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), without_proxy.open(f"{url}/health", timeout=2):
            return
        time.sleep(0.3)
    raise LifetabError(f"Prefect's server did not start; see {log}.")
