"""Keeps the import paths of earlier releases working."""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Each old module, and those that now hold its names; all within `lifetab`.
MOVED: dict[str, tuple[str, ...]] = {
    "connection": ("api.connection",),
    "decrements": ("api.decrements",),
    "diagnosing": ("api.heaping",),
    "early": ("api.historical_table",),
    "fitting": ("api.law_fit",),
    "flows.bundled_counts": ("flows.ingest.bundled_counts",),
    "flows.ingest": ("flows.ingest.files",),
    "flows.precedence": ("flows.plan.precedence",),
    "flows.prefect_defaults": ("flows.engines.prefect_defaults",),
    "flows.prefect_flows": (
        "flows.engines.prefect_flows",
        "flows.engines.prefect_engine",
        "flows.engines.launching",
        "flows.engines.schedule",
    ),
    "flows.prefect_server": ("flows.engines.prefect_server",),
    "flows.progress": ("flows.engines.progress",),
    "flows.publish": ("flows.publish.snapshot",),
    "flows.reproductions": ("flows.steps.history.reproductions",),
    "flows.simulated_files": ("flows.ingest.simulated_files",),
    "flows.source_findings": ("flows.plan.source_findings",),
    "flows.summary": ("flows.publish.summary",),
    "graduating": ("api.graduation",),
    "series_input": ("api.series_input",),
    "tables": ("api.table",),
    "tabulating": ("api.life_table",),
    "transforms.adherence": ("transforms.diagnostics.adherence",),
    "transforms.annuities": ("transforms.actuarial.annuities",),
    "transforms.bernoulli": ("transforms.history.bernoulli",),
    "transforms.birth_timing": ("transforms.exposure.birth_timing",),
    "transforms.causes": ("transforms.life_tables.causes",),
    "transforms.conventions": ("transforms.life_tables.conventions",),
    "transforms.decomposition": ("transforms.indicators.decomposition",),
    "transforms.double_decrement": ("transforms.history.double_decrement",),
    "transforms.early_laws": ("transforms.history.early_laws",),
    "transforms.end_swings": ("transforms.graduation.end_swings",),
    "transforms.given_tables": ("transforms.life_tables.given_tables",),
    "transforms.heaping": ("transforms.diagnostics.heaping",),
    "transforms.kannisto": ("transforms.laws.kannisto",),
    "transforms.lambert_measures": ("transforms.indicators.lambert_measures",),
    "transforms.life_table": ("transforms.life_tables.identities",),
    "transforms.old_age": ("transforms.life_tables.old_age",),
    "transforms.plausibility": ("transforms.diagnostics.plausibility",),
    "transforms.rate_function": ("transforms.rates.rate_function",),
    "transforms.rates": ("transforms.rates.experience",),
    "transforms.recipes": ("transforms.diagnostics.plausibility", "transforms.life_tables.recipes"),
    "transforms.ripple": ("transforms.diagnostics.ripple",),
    "transforms.separation": ("transforms.life_tables.separation",),
    "transforms.simulation": ("transforms.estimation.simulation",),
    "transforms.smoothed_rates": ("transforms.graduation.smoothed_rates",),
    "transforms.survivors": ("transforms.life_tables.survivors",),
    "transforms.triangles": ("transforms.exposure.triangles",),
}


def _names_of(old: str) -> dict[str, Any]:
    homes = [import_module(f"lifetab.{new}") for new in MOVED.get(old.removeprefix("lifetab."), ())]
    return {name: value for home in homes for name, value in vars(home).items() if not name.startswith("_")}


class MovedModules:
    """The last of Python's finders, so that it is asked only for a module that no longer exists."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        is_moved = name.startswith("lifetab.") and name.removeprefix("lifetab.") in MOVED
        return ModuleSpec(name, self) if is_moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's plain module will do."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module).update(_names_of(module.__name__))


def former_names(package: str) -> Callable[[str], Any]:
    """A package's `__getattr__`: its modules that moved, and the names of a module whose place it took."""

    def find(name: str) -> Any:
        if f"{package}.{name}".removeprefix("lifetab.") in MOVED:
            return import_module(f"{package}.{name}")
        if not name.startswith("_") and name in (names := _names_of(package)):
            return names[name]
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find


sys.meta_path.append(MovedModules())
