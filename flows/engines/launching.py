"""One run through Prefect, with as little waiting as can be."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, cast

from lifetab.flows.engines.prefect_defaults import prefect_home
from lifetab.flows.engines.prefect_server import Server, starting_server, using

if TYPE_CHECKING:
    from lifetab.flows.job import Request
    from lifetab.flows.pipeline import Outcome


@contextmanager
def _importing() -> Iterator[None]:
    """Prefect's import makes millions of objects and frees few, so collecting among them only costs time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        if was_enabled:
            gc.enable()


def _work_ahead(request: "Request") -> None:
    """What a run would import or make as it goes, while a temporary server is still starting."""
    from lifetab.flows.settings import Settings
    from lifetab.flows.steps.graph import Graph
    from lifetab.warehouse.snapshots import blank_warehouse
    from lifetab.warehouse.workspace import Workspace

    Graph.of(Settings())
    for module in (
        "prefect.flow_engine",
        "prefect.task_engine",
        "scipy.linalg",
        "scipy.ndimage",
        "scipy.special",
    ):
        import_module(module)
    if not Workspace(request.workspace).database.exists():
        # If it fails it will again, and the run puts that on record.
        with suppress(Exception):
            blank_warehouse()


def _run_on(server: Server, request: "Request") -> "Outcome":
    with _importing():
        from lifetab.flows.engines.prefect_flows import RunFailed, command_flow

        if server.process:
            _work_ahead(request)
    try:
        with using(server):
            return cast("Outcome", command_flow(request))
    except RunFailed as failure:
        return failure.outcome
    finally:
        server.ask_to_stop()


@contextmanager
def prefect_launcher() -> Iterator[Callable[["Request"], "Outcome"]]:
    """Uses the server that Prefect is set up for, or a temporary one that starts while the caller goes on.

    It serves one run.
    """
    with starting_server(0, prefect_home() / "lifetab-server.log", is_temporary=True) as server:
        yield partial(_run_on, server)


def run_with_prefect(request: "Request") -> "Outcome":
    with prefect_launcher() as launch:
        return launch(request)
