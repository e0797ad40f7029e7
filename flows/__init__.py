"""The steps of a run, and the Prefect flows that order them: `run_flow` and `backfill_flow`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lifetab.moved import former_names

if TYPE_CHECKING:
    from lifetab.flows.engines.public_flows import backfill_flow, run_flow

__all__ = ["backfill_flow", "run_flow"]


def __getattr__(name: str) -> Any:
    """Prefect takes seconds to import, so that waits until a flow is asked for."""
    if name in __all__:
        return getattr(import_module("lifetab.flows.engines.public_flows"), name)
    return former_names(__name__)(name)
