"""What the steps of one batch share: its stacks, populations and graduations, each made once."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

import numpy as np
import pandas as pd

from lifetab.flows.job import Job
from lifetab.flows.plan.handing_on import read_handed
from lifetab.flows.settings import Settings
from lifetab.flows.steps.batch.estimated_stacks import estimated_stacks
from lifetab.flows.steps.batch.monthly_births import BirthTimings
from lifetab.flows.steps.batch.pooling import pooled_stacks
from lifetab.flows.steps.batch.populations import Populations, pair_up
from lifetab.flows.steps.batch.results import KEY, Results
from lifetab.flows.steps.batch.stacks import Stack
from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats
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
    is_pooled: bool = False
    made: dict[Hashable, Any] = field(default_factory=dict)

    @property
    def settings(self) -> Settings:
        return self.job.settings

    def clear(self) -> None:
        """Some of what is made refers back to the bench, and would keep it all in memory."""
        while self.made:
            if isinstance(made := self.made.popitem()[1], Workbench):
                made.clear()

    @cached_property
    def populations(self) -> list[Populations]:
        return self._paired(self.stacks)

    def _paired(self, stacks: list[Stack]) -> list[Populations]:
        """Estimates come last, so that a count of the same day is preferred."""
        estimates = () if self.is_pooled else estimated_stacks(stacks, self.handed("population_estimates"))
        return list(pair_up([*stacks, *estimates], self.births))

    @made_once
    def pooled(self, years: int) -> "Workbench":
        """A bench whose counts are the sums over this year and those before it."""
        stacks = [self.stacks, *(self.other_years.get(-back, []) for back in range(1, years))]
        paired = [self.populations, *map(self._paired, stacks[1:])]
        return replace(self, stacks=pooled_stacks(stacks, paired), is_pooled=True, made={})

    @made_once
    def handed(self, table: str) -> pd.DataFrame:
        """The rows that a wide step, which this one needs, has written for the batch's areas."""
        areas = {area for stack in self.stacks for area in stack.index["area"].unique().tolist()}
        return read_handed(self.job.workspace.staging, table, areas)

    def looked_up(self, table: str, populations: Populations, column: str, **where: object) -> Floats:
        """A column of a handed table for each population, from its one row that matches; NaN without one."""
        rows = self.handed(table)
        for name, value in where.items():
            rows = rows[rows[name] == value]
        if rows.empty:
            return np.full(len(populations.keys), np.nan)
        return populations.index[list(KEY)].merge(rows, how="left")[column].to_numpy(dtype=float)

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
        return populations.experience(partial(self.graduated_events, method))

    @made_once
    def graduated_events(self, method: str, stack: Stack) -> Events | None:
        result = self.graduated(method, stack)
        if isinstance(result, TooFewAges):
            return None
        total, lower = result.counts, stack.events.lower
        if lower is None:
            return Events(total)
        share = Counts(lower.grid, smoothed_lower_share(lower, stack.counts)).on(total.grid)
        return Events(total, Counts(total.grid, total.values * np.where(total.grid.is_single, share, np.nan)))
