"""The graph of the declared steps, and what follows from it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter
from importlib import import_module
from pkgutil import iter_modules

from lifetab.flows import steps as step_modules
from lifetab.flows.job import Request
from lifetab.flows.settings import Settings
from lifetab.flows.steps.declaration import NO_COUNTS, UNIT, Scope, Step, neighbouring_years
from lifetab.transforms.graduation import find_method
from lifetab.transforms.laws.registry import law_named
from lifetab.warehouse.loading import Owner
from lifetab.warehouse.sources import fingerprint


@dataclass(frozen=True)
class Reach:
    """All that a step reads, with the steps whose work it shares."""

    scope: Scope
    handed: tuple[str, ...]
    """The wide steps whose rows it reads."""


@dataclass(frozen=True)
class Graph:
    steps: dict[str, Step]
    """Each after those that it needs."""

    @classmethod
    def of(cls, settings: Settings) -> "Graph":
        names = (f"{step_modules.__name__}.{module.name}" for module in iter_modules(step_modules.__path__))
        modules = [module for module in map(import_module, names) if hasattr(module, "steps")]
        declared = {step.name: step for module in modules for step in module.steps(settings)}
        order = TopologicalSorter({name: step.needs for name, step in declared.items()}).static_order()
        return cls({name: declared[name] for name in order})

    @cached_property
    def fingerprints(self) -> dict[str, str]:
        """A hash of what each step's results depend on besides the counts."""
        hashes: dict[str, str] = {}
        for name, step in self.steps.items():
            hashes[name] = fingerprint([step.version, step.settings, [hashes[need] for need in step.needs]])
        return hashes

    @cached_property
    def reaches(self) -> dict[str, Reach]:
        reaches: dict[str, Reach] = {}
        for name, step in self.steps.items():
            handed = {need for need in step.needs if self.steps[need].scope.is_wide}
            shared = [reaches[need] for need in step.needs if need not in handed]
            handed.update(*(reach.handed for reach in shared))
            scope = step.scope
            if scope.years:
                spans = [scope.years, *(reach.scope.years or (0, 0) for reach in shared)]
                scope = neighbouring_years(*map(max, zip(*spans, strict=True)))
            elif any(reach.scope != UNIT for reach in shared):
                raise ValueError(f"The wide step {name} cannot share the work of one that reads other years.")
            reaches[name] = Reach(scope, tuple(sorted(handed)))
        return reaches

    @cached_property
    def waves(self) -> list[list[Step]]:
        """Steps that can run together, each wave after the wide steps whose rows it reads.

        Narrow steps all wait for the last wave, so that their counts are loaded once.
        """
        wave: dict[str, int] = {}
        for name, reach in self.reaches.items():
            wave[name] = max((wave[need] + 1 for need in reach.handed), default=0)
        last = max(wave.values())
        wave |= {name: last for name in wave if name not in self.handing_on}
        return [[step for name, step in self.steps.items() if wave[name] == n] for n in range(last + 1)]

    @cached_property
    def handing_on(self) -> set[str]:
        return {need for reach in self.reaches.values() for need in reach.handed}

    def brought_by(self, name: str) -> set[str]:
        """The step, and all that are wanted wherever it is."""
        found, pending = set[str](), [name]
        while pending:
            if (step := pending.pop()) not in found:
                found.add(step)
                pending += self.steps[step].needs
                pending += [other.name for other in self.steps.values() if other.follows == step]
        return found

    def requested(self, request: Request, settings: Settings) -> set[str]:
        """The named steps and, unless a recipe is among them, the default ones."""
        named = named_steps(request, settings)
        if request.recipes or request.withdraw:
            return named
        return named | {name for name, step in self.steps.items() if step.wanted == "by default"}

    def owners(self, steps: Iterable[Step] | None = None) -> list[Owner]:
        """Whose each row is. It goes by kind, since a variant may have left the settings."""
        kinds = {step.kind: step for step in (self.steps.values() if steps is None else steps)}
        return [
            Owner(kind, table, rows, step.scope != NO_COUNTS)
            for kind, step in kinds.items()
            for table, rows in step.writes.items()
        ]

    def diagram(self) -> str:
        """In Mermaid, with one box for each kind."""
        scopes: dict[str, dict[str, None]] = {}
        for step in self.steps.values():
            scopes.setdefault(step.kind, {})[step.scope.name] = None
        arrows = {(self.steps[need].kind, step.kind) for step in self.steps.values() for need in step.needs}
        boxes = [f'    {kind}["{kind}<br>({" or ".join(scopes[kind])})"]' for kind in sorted(scopes)]
        return "\n".join(["flowchart LR", *boxes, *(f"    {a} --> {b}" for a, b in sorted(arrows) if a != b)])


def named_steps(request: Request, settings: Settings) -> set[str]:
    """Raises a LifetabError for a name that is unknown."""
    for method in request.graduations:
        find_method(method)
    for recipe in request.recipes:
        settings.check_recipe(recipe)
    return {
        *(f"graduation:{method}" for method in request.graduations),
        *(f"recipe:{recipe}" for recipe in request.recipes),
        *(f"law:{law_named(law).name}" for law in request.laws),
        *["projection"] * request.project,
    }
