"""Rows of population_estimates: exposure for the years that have deaths and no count to go with them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from math import ceil, floor

import numpy as np

from lifetab.flows.settings import Settings
from lifetab.flows.steps.batch.area_histories import Histories, area_histories
from lifetab.flows.steps.batch.misreported_ages import heaped_series, without_heaping
from lifetab.flows.steps.batch.results import by_age
from lifetab.flows.steps.batch.stacks import Stack
from lifetab.flows.steps.batch.workbench import Workbench, made_once
from lifetab.flows.steps.declaration import ALL_YEARS_OF_AREA, EVERY_ROW, Step
from lifetab.transforms.ages import AgeGrid, Counts, common_grid
from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.estimation.smooth_split import in_single_ages
from lifetab.transforms.exposure.census_dates import VitalEvents, move_census
from lifetab.transforms.exposure.intercensal import intercensal
from lifetab.transforms.findings import Finding
from lifetab.transforms.rates.experience import Events, Experience

# Twenty calendar years, as in sql/planning/unmatched.sql.
LONGEST_GAP = 21
# Relative errors of exposure: the least, for each year that a lone count is moved, and where ages are
# interpolated as they stand.
_LEAST_ERROR, _ERROR_A_YEAR, _ERROR_BY_AGE = 0.002, 0.008, 0.03
# When migrants came, or which census erred, is unknown: this share of what deaths leave unexplained.
_SHARE_UNEXPLAINED = 0.4
_NO_ESTIMATE = (
    "No rates: the year has no population, and the counts of other years cannot be carried to it. "
    "Give them in the same age bands, from age 0 to an open group."
)


@dataclass(frozen=True)
class _Estimate:
    method: str
    exposure: Counts
    start: Counts | None
    error: Floats
    findings: list[Finding] = field(default_factory=list)


@made_once
def _single_ages(bench: Workbench, stack: Stack) -> Counts:
    """Heaping would travel with the cohorts, so it is taken out first."""
    return in_single_ages(without_heaping(bench, stack))


@dataclass
class _Timeline:
    bench: Workbench
    histories: Histories
    followed: dict[float, dict[int, tuple[Counts, Floats, list[Finding]]]] = field(default_factory=dict)

    def people(self, time: float) -> Counts:
        return self.histories.counts("people", time, lambda stack: _single_ages(self.bench, stack))

    def events(self, years: range, *times: float) -> VitalEvents | None:
        """None where the ages do not let cohorts be followed."""
        grids = self.histories.grids_around("deaths", years) + [self.people(time).grid for time in times]
        if not all(grid.is_open and grid.edges[0] == 0 and grid.edges[-1] > 40 for grid in grids):
            return None
        grid = AgeGrid.single_ages(0, min(grid.edges[-1] for grid in grids) + 1, is_open=True)
        deaths = self.histories.yearly("deaths", years, grid, lambda stack: _single_ages(self.bench, stack))
        lower = self.histories.yearly("deaths", years, grid, lambda stack: self._lower(stack, grid))
        return VitalEvents(grid, years[0], deaths, lower)

    def _lower(self, stack: Stack, grid: AgeGrid) -> Counts:
        is_heaped = heaped_series(self.bench, stack)[:, None]
        return Counts(grid, np.where(is_heaped, np.nan, stack.events.lower_on(grid)))

    def around(self, early: float, late: float) -> tuple[float, float] | None:
        """The nearest counts on or outside two dates, if they are near enough to each other."""
        times = sorted(self.histories.first.people)
        pairs = (pair for pair in pairwise(times) if pair[0] <= early and late <= pair[1])
        return next((pair for pair in pairs if pair[1] - pair[0] <= LONGEST_GAP), None)

    def on_1_january(self, year: int) -> tuple[Counts, Floats, list[Finding]] | None:
        """With its relative error."""
        if year in self.histories.first.people:
            return self.people(year), np.zeros(len(self.histories.members)), []
        if not (pair := self.around(year, year)):
            return None
        if pair[0] not in self.followed:
            self.followed[pair[0]] = self._follow(*pair)
        return self.followed[pair[0]].get(year)

    def _follow(self, first: float, second: float) -> dict[int, tuple[Counts, Floats, list[Finding]]]:
        if not (events := self.events(range(floor(first), ceil(second)), first, second)):
            return {}
        made = intercensal(
            self.people(first), first, self.people(second), second, events, self.histories.male_share
        )
        # The ages at which people die are those that matter; the oldest are too few to judge by.
        weights = events.deaths.sum(axis=1) * (made.grid.ages < 85)
        unexplained = np.nan_to_num(np.abs(ratio(made.residual, made.population[:, -1]))).clip(max=1)
        drift = np.nan_to_num(ratio((unexplained * weights).sum(axis=1), weights.sum(axis=1)))
        found = {}
        for year in made.years.tolist():
            along = (year - first) / (second - first)
            error = _SHARE_UNEXPLAINED * drift * np.sqrt(along * (1 - along))
            found[year] = made.on_1_january(year), error, made.findings
        return found

    def estimate(self, year: int) -> _Estimate | None:
        return self._between_censuses(year) or self._moved(year) or self._interpolated(year)

    def _between_censuses(self, year: int) -> _Estimate | None:
        opening, closing = self.on_1_january(year), self.on_1_january(year + 1)
        if not (opening and closing):
            return None
        (start, early_error, findings), (end, late_error, later_findings) = opening, closing
        deaths = self.histories.counts("deaths", year, lambda stack: _single_ages(self.bench, stack))
        if not (grid := common_grid([start.grid, end.grid, deaths.grid])):
            return None
        lived = Experience(grid, self.histories.male_share, Events(deaths), start=start, end=end).central
        exposure = Counts(
            grid, np.where(lived.at_risk > 0, lived.at_risk, (start.on(grid) + end.on(grid)) / 2)
        )
        return _Estimate(
            "intercensal", exposure, start, (early_error + late_error) / 2, findings or later_findings
        )

    def _moved(self, year: int) -> _Estimate | None:
        """A count within the year, or within the period whose deaths stand under it."""
        span = self.histories.first.period_years.get(year, 1)
        opens = year - (span - 1) // 2
        middle = opens + span / 2
        within = [time for time in self.histories.first.people if opens <= time <= opens + span]
        if (time := min(within, key=lambda time: abs(time - middle), default=None)) is None:
            return None
        if not (events := self.events(range(floor(min(time, middle)), ceil(max(time, middle)) + 1), time)):
            return None
        moved, findings = move_census(self.people(time), time, middle, events, self.histories.male_share)
        return _Estimate(
            "census_moved", moved, None, np.full(len(moved), _ERROR_A_YEAR * abs(time - middle)), findings
        )

    def _interpolated(self, year: int) -> _Estimate | None:
        if not (pair := self.around(year + 0.5, year + 0.5)):
            return None
        first, second = map(self.people, pair)
        if not (grid := common_grid([first.grid, second.grid])):
            return None
        along = (year + 0.5 - pair[0]) / (pair[1] - pair[0])
        exposure = Counts(grid, first.on(grid) * (1 - along) + second.on(grid) * along)
        return _Estimate(
            "interpolated", exposure, None, np.full(len(first), _ERROR_BY_AGE * np.sqrt(along * (1 - along)))
        )

    def shown(self, year: int, estimate: Counts) -> AgeGrid:
        """The bands of the nearest count, as far as the estimate has them: it is no finer than its source."""
        people = self.histories.first.people
        reported = people[min(people, key=lambda time: abs(time - year - 0.5))].stack.counts.grid
        return common_grid([reported, estimate.grid]) or estimate.grid


def build_population_estimates(bench: Workbench) -> None:
    for histories in area_histories(bench.stacks):
        timeline, times = _Timeline(bench, histories), histories.first.people.keys()
        for year in sorted(histories.first.deaths):
            if year + 0.5 in times or {year, year + 1} <= times:
                continue
            if not (made := timeline.estimate(year)):
                # With no count in reach the planner warns, and one of the year itself is used as it is.
                in_reach = timeline.around(year, year + 1) or year in histories.first.period_years
                if in_reach and not any(year <= time <= year + 1 for time in times):
                    bench.results.report_all(histories.keys(year), "warning", "no_population", _NO_ESTIMATE)
                continue
            grid, keys = timeline.shown(year, made.exposure), histories.keys(year)
            bench.results.report(keys, made.findings)
            bench.results.add(
                "population_estimates",
                keys,
                method=made.method,
                **by_age(grid),
                population=made.start.on(grid) if made.start else np.nan,
                exposure=made.exposure.on(grid),
                relative_error=np.hypot(_LEAST_ERROR, made.error)[:, None],
            )


def steps(settings: Settings) -> Iterator[Step]:
    yield Step(
        "population_estimates",
        build_population_estimates,
        {"population_estimates": EVERY_ROW},
        scope=ALL_YEARS_OF_AREA,
        wanted="always",
        version=2,
        about="populations between censuses",
        applies="lacks_exposure AND years_with_people > 0",
    )
