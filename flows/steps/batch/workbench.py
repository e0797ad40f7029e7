"""What the steps of one batch share: its stacks, populations and graduations, each made once."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

import numpy as np
import pandas as pd

from lifetab.flows.job import Job
from lifetab.flows.plan.handing_on import read_handed
from lifetab.flows.settings import Settings
from lifetab.flows.steps.batch.monthly_births import BirthTimings
from lifetab.flows.steps.batch.pooling import pooled_stacks
from lifetab.flows.steps.batch.populations import Populations, pair_up
from lifetab.flows.steps.batch.results import Results
from lifetab.flows.steps.batch.stacks import Stack
from lifetab.transforms.ages import Counts
from lifetab.transforms.diagnostics.heaping import TooFewAges
from lifetab.transforms.exposure.triangles import smoothed_lower_share
from lifetab.transforms.graduation import METHODS, graduate_counts
from lifetab.transforms.graduation.base import Graduated
from lifetab.transforms.graduation.smoothed_rates import with_smoothed_rates
from lifetab.transforms.rates.experience import Events, Experience

Arguments = ParamSpec("Arguments")
Made = TypeVar("Made")


def made_once(
    make: Callable[Concatenate["Workbench", Arguments], Made],
) -> Callable[Concatenate["Workbench", Arguments], Made]:
    """Keeps results on the bench, so that they go when the batch does."""

    @wraps(make)
    def once(bench: "Workbench", /, *arguments: Arguments.args, **named: Arguments.kwargs) -> Made:
        key = make, arguments, *named.items()
        if key not in bench.made:
            bench.made[key] = make(bench, *arguments, **named)
        return cast(Made, bench.made[key])

    return once


@dataclass
class Workbench:
    job: Job
    stacks: list[Stack]
    results: Results
    births: BirthTimings
    other_years: dict[int, list[Stack]]
    """The stacks of the neighbouring years, by how many years later they are. `unit` tells whose they are."""
    given_columns: pd.DataFrame
    """The index of the columns of life tables that files give."""
    named: tuple[str, ...] = ()
    """The steps that heed being named, and were."""
    made: dict[Hashable, Any] = field(default_factory=dict)

    @property
    def settings(self) -> Settings:
        return self.job.settings

    @cached_property
    def populations(self) -> list[Populations]:
        return list(pair_up(self.stacks, self.births))

    @made_once
    def pooled(self, years: int) -> "Workbench":
        """A bench whose counts are the sums over this year and those before it."""
        earlier = [list(pair_up(self.other_years.get(-back, []), self.births)) for back in range(1, years)]
        return replace(self, stacks=pooled_stacks([self.populations, *earlier]), made={})

    @made_once
    def handed(self, table: str) -> pd.DataFrame:
        """The rows that a wide step, which this one needs, has written for the batch's areas."""
        areas = {area for stack in self.stacks for area in stack.index["area"].unique()}
        return read_handed(self.job.workspace.staging, table, areas)

    @made_once
    def graduated(self, method: str, stack: Stack) -> Graduated | TooFewAges:
        """The graduation, or why there is none."""
        try:
            return graduate_counts(stack.counts, method, self.settings.graduation)
        except TooFewAges as reason:
            return reason

    @made_once
    def graduated_experience(self, method: str, populations: Populations) -> Experience | None:
        if METHODS[method].takes_exposure:
            try:
                observed = populations.observed
                return observed and with_smoothed_rates(observed, method, self.settings.graduation)
            except TooFewAges:
                return None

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
