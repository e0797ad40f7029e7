"""One run through Prefect, with as little waiting as can be."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, cast

from lifetab.flows.engines.prefect_defaults import prefect_home
from lifetab.flows.engines.prefect_server import starting_server, using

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


def run_with_prefect(request: "Request") -> "Outcome":
    """Uses the server that Prefect is set up for, or starts a temporary one on loopback."""
    with starting_server(0, prefect_home() / "lifetab-server.log", is_temporary=True) as server:
        with _importing():
            from lifetab.flows.engines.prefect_flows import RunFailed, command_flow
        with using(server):
            try:
                return cast("Outcome", command_flow(request))
            except RunFailed as failure:
                return failure.outcome
