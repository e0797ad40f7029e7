"""Rows of growth_rates, with which a low open group is closed."""

from collections.abc import Iterator

import numpy as np

from lifetab.flows.settings import Settings
from lifetab.flows.steps.batch.area_histories import area_histories
from lifetab.flows.steps.batch.misreported_ages import without_heaping
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.flows.steps.declaration import ALL_YEARS_OF_AREA, EVERY_ROW, Step
from lifetab.transforms.arrays import ratio, sum_above
from lifetab.transforms.estimation.open_group import LOWEST_OPEN_AGE
from lifetab.transforms.estimation.overstatement import TRUSTED_BELOW
from lifetab.transforms.estimation.smooth_split import in_single_ages
from lifetab.transforms.life_tables.open_groups import HIGH_ENOUGH

_BEST_SPAN, _SPANS = 10, (4, 21)


def _best_pair(times: list[float], year: int) -> tuple[float, float] | None:
    """The ten years before the year's middle, or as near to that as the counts come."""
    middle = year + 0.5
    near = [time for time in times if abs(time - middle) <= _SPANS[1]]
    pairs = [
        (a, b) for a in near for b in near if _SPANS[0] <= b - a <= _SPANS[1] and a < year + 2 and b >= year
    ]
    return min(pairs, key=lambda p: abs(p[1] - middle) + abs(p[1] - p[0] - _BEST_SPAN) / 2, default=None)


def build_growth(bench: Workbench) -> None:
    for histories in area_histories(bench.stacks):
        times = sorted(histories.first.people)
        for year, place in histories.first.deaths.items():
            if not (pair := _best_pair(times, year)):
                continue
            counts = [histories.counts("people", time, lambda s: without_heaping(bench, s)) for time in pair]
            if not all(count.grid.is_open for count in counts):
                continue
            ends = min(count.grid.edges[-1] for count in counts)
            opens = max(age for age in (0, *place.stack.counts.grid.edges) if age <= ends)
            lowest = max(LOWEST_OPEN_AGE, *(count.grid.edges[0] for count in counts))
            ages = np.array(
                sorted(a for a in {TRUSTED_BELOW, opens, ends} if lowest <= a <= min(ends, HIGH_ENOUGH - 1))
            )
            if not len(ages):
                continue
            first, second = (
                sum_above(c.values)[:, ages - c.grid.edges[0]] for c in map(in_single_ages, counts)
            )
            change = ratio(second, first)
            bench.results.add(
                "growth_rates",
                histories.keys(year),
                change > 0,
                age=ages,
                period_from=pair[0],
                period_to=pair[1],
                growth=np.log(np.where(change > 0, change, 1)) / (pair[1] - pair[0]),
            )


def steps(settings: Settings) -> Iterator[Step]:
    yield Step(
        "growth",
        build_growth,
        {"growth_rates": EVERY_ROW},
        scope=ALL_YEARS_OF_AREA,
        wanted="on request",
        version=2,
        about="the growth of the old between censuses",
        applies="fewest_deaths IS NOT NULL AND years_with_people > 1",
    )
