"""What the steps of one batch share: its stacks, populations and graduations, each made once."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from lifetab.flows.populations import Populations, pair_up
from lifetab.flows.results import Results
from lifetab.flows.settings import Settings
from lifetab.flows.stacks import Stack
from lifetab.transforms.ages import Counts
from lifetab.transforms.end_swings import without_end_swings
from lifetab.transforms.findings import Finding, flag_rows
from lifetab.transforms.graduation import METHODS, graduate_counts
from lifetab.transforms.graduation.base import Graduated
from lifetab.transforms.heaping import TooFewAges
from lifetab.transforms.old_age import Closure
from lifetab.transforms.rates import Events, Experience
from lifetab.transforms.recipes import OBSERVED, build_tables
from lifetab.transforms.triangles import smoothed_lower_share


@dataclass
class Workbench:
    settings: Settings
    stacks: list[Stack]
    results: Results
    _graduated: dict[tuple[str, Stack], Graduated | TooFewAges] = field(default_factory=dict)
    _tables: dict[tuple[str, Populations], Closure] = field(default_factory=dict)

    @cached_property
    def populations(self) -> list[Populations]:
        return list(pair_up(self.stacks))

    def graduated(self, method: str, stack: Stack) -> Graduated | TooFewAges:
        """The graduation, or why there is none."""
        if (method, stack) not in self._graduated:
            try:
                self._graduated[method, stack] = graduate_counts(
                    stack.counts, method, self.settings.graduation
                )
            except TooFewAges as reason:
                self._graduated[method, stack] = reason
        return self._graduated[method, stack]

    def graduated_experience(self, method: str, populations: Populations) -> Experience | None:
        if METHODS[method].takes_exposure:
            return populations.observed and self._with_smoothed_rates(method, populations.observed)

        def events_of(stack: Stack) -> Events | None:
            result = self.graduated(method, stack)
            if isinstance(result, TooFewAges):
                return None
            total, lower = result.counts, stack.events.lower
            if lower is None:
                return Events(total)
            share = Counts(lower.grid, smoothed_lower_share(lower, stack.counts)).on(total.grid)
            return Events(
                total, Counts(total.grid, total.values * np.where(total.grid.is_single, share, np.nan))
            )

        return populations.experience(events_of)

    def _with_smoothed_rates(self, method: str, observed: Experience) -> Experience | None:
        deaths, exposure = (
            Counts(observed.grid, c) for c in (observed.central.deaths, observed.central.at_risk)
        )
        try:
            smoothed = graduate_counts(deaths, method, self.settings.graduation, exposure).counts
        except TooFewAges:
            return None
        return Experience(observed.grid, observed.male_share, Events(smoothed), exposure)

    def tables(self, name: str, populations: Populations) -> Closure:
        """The life tables of a recipe, with findings for the populations that get none."""
        if (name, populations) not in self._tables:
            self._tables[name, populations] = self._build_tables(name, populations)
        return self._tables[name, populations]

    def _build_tables(self, name: str, populations: Populations) -> Closure:
        recipe, observed = self.settings.find_recipe(name), populations.observed
        if observed is None:
            return Closure()
        graduated = (
            observed
            if recipe.graduation == OBSERVED
            else self.graduated_experience(recipe.graduation, populations)
        )
        if graduated is None:
            message = (
                f"No {name} table: the {recipe.graduation} graduation does not apply to these age bands."
            )
            return Closure(
                findings=flag_rows("info", "no_table", np.ones(len(populations.keys), bool), message)
            )
        findings: list[Finding] = []
        if recipe.graduation == "saura" and (stand_in := self.graduated_experience("wittstein", populations)):
            graduated, findings = without_end_swings(observed, graduated, stand_in)
        closure = build_tables(recipe, observed, graduated, populations.smooth_from)
        closure.findings += findings
        return closure
