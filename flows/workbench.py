"""What the steps of one batch share: its stacks, populations and graduations, each made once."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from lifetab.flows.populations import Populations, pair_up
from lifetab.flows.results import Results
from lifetab.flows.settings import Settings
from lifetab.flows.stacks import Stack
from lifetab.transforms.ages import Counts
from lifetab.transforms.graduation import graduate_counts
from lifetab.transforms.graduation.base import Graduated
from lifetab.transforms.heaping import TooFewAges
from lifetab.transforms.rates import Events, Experience
from lifetab.transforms.triangles import smoothed_lower_share


@dataclass
class Workbench:
    settings: Settings
    stacks: list[Stack]
    results: Results
    _graduated: dict[tuple[str, Stack], Graduated | TooFewAges] = field(default_factory=dict)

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
