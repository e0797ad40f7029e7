"""A batch's counts as stacks of series."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from lifetab.flows.steps.batch.matching import by_stacks, couples
from lifetab.flows.steps.batch.results import KEY, Results
from lifetab.flows.steps.batch.stored_series import load_series
from lifetab.transforms.ages import AgeGrid, Counts, common_grid, unknown_age_factor
from lifetab.transforms.arrays import Floats, Ints, ratio
from lifetab.transforms.findings import flag_rows
from lifetab.transforms.rates.experience import Events
from lifetab.warehouse.workspace import Workspace

_SERIES = ["unit", "measure", "series_year", "date"]
_MANY_UNKNOWN = 0.05


@dataclass(frozen=True, eq=False)
class Stack:
    """Series of one measure on one grid, unknown ages spread, as yearly means. `index` has a row for each.

    A series appears once for each unit that it serves: `year` is the unit's, `series_year` its own.
    """

    measure: str
    index: pd.DataFrame
    events: Events
    by_cause: dict[str, Counts] = field(default_factory=dict)

    @property
    def counts(self) -> Counts:
        return self.events.total

    @cached_property
    def own_rows(self) -> Ints:
        """The series whose results belong to this batch."""
        return np.flatnonzero((self.index["year"] == self.index["series_year"]).fillna(True))

    @cached_property
    def own_keys(self) -> pa.Table:
        return series_keys(self.index.iloc[self.own_rows])


def series_keys(index: pd.DataFrame) -> pa.Table:
    keys = pa.Table.from_pandas(index[[*KEY, "measure", "date"]], preserve_index=False)
    return keys.set_column(len(KEY) + 1, "date", keys["date"].cast(pa.date32()))


def load_stacks(workspace: Workspace, index: pd.DataFrame, results: Results) -> list[Stack]:
    """Every series that serves the batch, and the total of the two sexes where none is given."""
    stacks = _merged(
        [
            stack
            for _, rows in index.groupby(["source_id", "layout", "measure"])
            for stack in _load(workspace, rows, results)
        ]
    )
    return _merged(stacks + list(_totals(stacks, results)))


def _load(workspace: Workspace, index: pd.DataFrame, results: Results) -> Iterator[Stack]:
    stored, measure = load_series(workspace, index), index["measure"].iloc[0]
    nobody = Events(Counts(AgeGrid((0,), True), np.zeros((len(index), 1))))
    reported = Stack(measure, index, stored.events or nobody)
    factor = unknown_age_factor(reported.counts.values, stored.unknown)
    own, years = reported.own_rows, index["period_years"].fillna(1).to_numpy(dtype=float)
    unknown, share = stored.unknown[own], 1 - 1 / factor[own]

    def spread(row: int) -> str:
        return f"{unknown[row]:,.6g} of unknown age ({share[row]:.1%} of the {measure}) are spread pro rata."

    findings = [
        *flag_rows("warning", "unknown_age", share > _MANY_UNKNOWN, spread),
        *flag_rows("info", "unknown_age", (unknown != 0) & (share <= _MANY_UNKNOWN), spread),
        *flag_rows(
            "warning", "no_known_age", np.isnan(share), f"No age is known in the {measure}; it is not used."
        ),
        *flag_rows(
            "info",
            "causes_summed",
            np.full(len(own), bool(stored.by_cause)),
            f"Deaths are the sum of {len(stored.by_cause)} causes. "
            "The tables are right only if those are all the causes.",
        ),
        *flag_rows(
            "info",
            "period_mean",
            years[own] > 1,
            lambda row: f"The {measure} of {years[own][row]:.0f} years are used as their yearly mean.",
        ),
    ]
    if findings:
        results.report(reported.own_keys, findings)
    usable = np.flatnonzero(np.isfinite(factor))

    def spread_out(counts: Counts) -> Counts:
        return Counts(counts.grid, counts.values[usable] * (factor / years)[usable, None])

    if len(usable) and stored.events:
        by_cause = {cause: spread_out(counts) for cause, counts in stored.by_cause.items()}
        yield Stack(measure, index.iloc[usable], map_events(stored.events, spread_out), by_cause)


def map_events(events: Events, change: Callable[[Counts], Counts]) -> Events:
    return Events(change(events.total), None if events.lower is None else change(events.lower))


def _merged(stacks: list[Stack]) -> list[Stack]:
    alike: dict[tuple[object, ...], list[Stack]] = {}
    for stack in stacks:
        kind = (stack.measure, stack.counts.grid, stack.events.lower is None, *stack.by_cause)
        alike.setdefault(kind, []).append(stack)
    return [_joined(parts) for parts in alike.values()]


def _joined(parts: list[Stack]) -> Stack:
    first, grid = parts[0], parts[0].counts.grid

    def stacked(values_of: Callable[[Stack], Floats]) -> Counts:
        return Counts(grid, np.vstack([values_of(part) for part in parts]))

    lower = None if first.events.lower is None else stacked(lambda part: part.events.lower_on(grid))
    return Stack(
        first.measure,
        pd.concat([part.index for part in parts], ignore_index=True),
        Events(stacked(lambda part: part.counts.values), lower),
        {
            cause: Counts(grid, np.vstack([p.by_cause[cause].values for p in parts]))
            for cause in first.by_cause
        },
    )


def series_of(stacks: list[Stack]) -> pd.DataFrame:
    """All the indexes, with each series' `stack` and `row`."""
    parts = [stack.index.assign(stack=n, row=np.arange(len(stack.index))) for n, stack in enumerate(stacks)]
    return pd.concat(parts, ignore_index=True)


def _totals(stacks: list[Stack], results: Results) -> Iterator[Stack]:
    if not stacks:
        return
    series = series_of(stacks)
    places = couples(series, _SERIES)
    for (of_female, of_male, given), alike in by_stacks(series, places):
        female, male, total = series["row"].to_numpy()[places[alike].T]
        sexes = (stacks[of_female], female), (stacks[of_male], male)
        measure, index = stacks[of_female].measure, stacks[of_female].index.iloc[female].assign(sex="total")
        grid = common_grid(stack.counts.grid for stack, _ in sexes)
        if grid is None:
            continue
        summed = Counts(grid, np.add(*(stack.counts.on(grid)[rows] for stack, rows in sexes)))
        lower = None
        if all(stack.events.lower is not None for stack, _ in sexes):
            both_lower = np.add(*(stack.events.lower_on(grid)[rows] for stack, rows in sexes))
            lower = None if np.isnan(both_lower).all() else Counts(grid, both_lower)
        by_cause: dict[str, Counts] = {}
        for stack, rows in sexes if all(stack.by_cause for stack, _ in sexes) else ():
            for cause, counts in stack.by_cause.items():
                so_far = by_cause[cause].values if cause in by_cause else 0
                by_cause[cause] = Counts(grid, so_far + counts.on(grid)[rows])
        both = Stack(measure, index, Events(summed, lower), by_cause)
        if given < 0:
            yield both
        else:
            _compare_total(both, stacks[given].counts.take(total), results)


def _compare_total(both: Stack, given: Counts, results: Results) -> None:
    grid = common_grid([both.counts.grid, given.grid])
    if grid is None:
        return
    summed: Floats = both.counts.on(grid)
    gap = ratio(np.abs(given.on(grid) - summed).sum(axis=1), np.abs(summed).sum(axis=1))[both.own_rows]
    results.report(
        both.own_keys,
        flag_rows(
            "warning",
            "total_differs",
            gap > 0.001,
            lambda row: (
                f"The {both.measure} given for both sexes differs from females plus males by "
                f"{gap[row]:.1%} over all ages. It is used as given."
            ),
        ),
    )
