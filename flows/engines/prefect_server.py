"""A Prefect server on loopback, for users who have none. It never outlives the process that starts it."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from lifetab.flows.engines.prefect_defaults import (
    HOST,
    active_profile,
    allows_temporary_server,
    has_settings_here,
    prefect_home,
    unless_set,
)
from lifetab.flows.ingest.addresses import without_credentials
from lifetab.transforms.errors import LifetabError
from lifetab.warehouse.workspace import write_atomically

_START_SECONDS, _STOP_SECONDS, _PORT_SECONDS = 180, 20, 3
_TEMPORARY = {
    # Block types are registered ahead only for the UI's catalogue, and it means importing every plug-in.
    "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
    "PREFECT_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
    # A library of the server's would check the types of its own calls, which slows its import.
    "PY_KEY_VALUE_DISABLE_BEARTYPE": "true",
    # One transaction for each state of each task would keep the server seconds behind the run.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "10000",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_BATCH_SIZE": "10000",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "1",
}


@dataclass(frozen=True)
class Server:
    url: str
    process: "subprocess.Popen[bytes] | None" = None
    """None for the user's own."""
    log: Path | None = None

    @property
    def shown(self) -> str:
        return without_credentials(self.url).removesuffix("/api")

    def wait(self) -> None:
        """Until one that we started answers."""
        if not self.process:
            return
        import urllib.request

        without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        deadline = time.monotonic() + _START_SECONDS
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError), without_proxy.open(f"{self.url}/health", timeout=10):
                return
            time.sleep(0.02)
        raise LifetabError(f"Prefect's server did not start; see {self.log}.")

    def ask_to_stop(self) -> None:
        """One that we started. It takes a moment, which the caller may use."""
        if self.process and self.process.stdin and not self.process.stdin.closed:
            with suppress(OSError), self.process.stdin as pipe:
                pipe.write(b"stop")


def _configured_url() -> str | None:
    """Prefect itself is asked only where it may know more, since importing it takes seconds."""
    if url := os.environ.get("PREFECT_API_URL") or active_profile().get("PREFECT_API_URL"):
        return str(url)
    if "prefect.settings" in sys.modules or has_settings_here():
        from prefect.settings import PREFECT_API_URL

        return PREFECT_API_URL.value() or None
    return None


def _free_port(port: int) -> int:
    """The server of a `serve` that was just killed takes a moment to go."""
    deadline = time.monotonic() + _PORT_SECONDS
    while time.monotonic() < deadline:
        with suppress(OSError), socket.socket() as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name != "nt")
            probe.bind((HOST, port))
            return int(probe.getsockname()[1])
        time.sleep(0.1)
    raise LifetabError(f"Port {port} is taken. Choose another with --port, or set PREFECT_API_URL.")


@contextmanager
def starting_server(port: int, log: Path, is_temporary: bool) -> Iterator[Server]:
    """The user's own server, or one that starts while the caller imports Prefect, and lasts for the block.

    A temporary one has no UI, and no schedule fires on it.
    """
    if configured := _configured_url():
        yield Server(configured)
        return
    if is_temporary and not allows_temporary_server():
        raise LifetabError(
            "Prefect is set to start no temporary server. Set PREFECT_API_URL, or use --direct."
        )
    port = _free_port(port)
    url = f"http://{HOST}:{port}/api"
    prefect_home().mkdir(parents=True, exist_ok=True)
    module = "lifetab.flows.engines.server_process"
    with log.open("wb") as output:
        # In a session of its own it outlives Ctrl-C, so that the run or the schedule can be wound up first.
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, str(port), *["temporary"] * is_temporary],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            env=os.environ | unless_set(_TEMPORARY if is_temporary else {}) | {"PREFECT_API_URL": url},
            start_new_session=True,
        )
    server = Server(url, process, log)
    try:
        yield server
    finally:
        server.ask_to_stop()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_STOP_SECONDS)
        process.kill()


def _for_our_own() -> dict[str, object]:
    """A server that we started is of our version, and speaks plain HTTP.

    Each of a run's many clients loads its trusted certificates all the same, so they are given only one.
    """
    import certifi
    from filelock import FileLock

    first, end, _ = certifi.contents().partition("-----END CERTIFICATE-----")
    path = prefect_home() / "lifetab-unused.pem"
    with FileLock(path.with_suffix(".lock")):
        if not path.exists():
            write_atomically(path, f"{first}{end}\n")
    return {"client.server_version_check_enabled": False, "api.ssl_cert_file": str(path)}


@contextmanager
def using(server: Server) -> Iterator[None]:
    """Once the server answers, Prefect talks to it, here and in the processes that it starts."""
    from prefect import get_client
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker
    from prefect.settings import temporary_settings

    with temporary_settings({"api.url": server.url, **(_for_our_own() if server.process else {})}):
        client = get_client(sync_client=True)
        server.wait()
        with client:
            if problem := client.api_healthcheck():
                raise LifetabError(
                    f"Prefect's server at {server.shown} does not answer ({type(problem).__name__}). "
                    "Start it, unset PREFECT_API_URL, or run with --direct."
                )
        try:
            yield
        finally:
            EventsWorker.drain_all()
            APILogWorker.drain_all()


@contextmanager
def prefect_server(port: int, log: Path) -> Iterator[str]:
    """The URL of a server on which schedules fire. Enter it before importing Prefect."""
    with starting_server(port, log, is_temporary=False) as server:
        server.wait()
        os.environ["PREFECT_API_URL"] = server.url
        yield server.url
