"""A step of each scope, as someone would add them: each sums the deaths that its scope lets it see."""

import numpy as np
import pandas as pd
import pyarrow as pa

from lifetab.flows.steps.declaration import (
    ALL_AREAS_OF_YEAR,
    ALL_YEARS_OF_AREA,
    EVERY_ROW,
    Step,
    neighbouring_years,
)

VERSIONS = {"area_deaths": 1}


def _deaths(stacks):
    return [stack for stack in stacks if stack.measure == "deaths"]


def _sums(stacks, by):
    sums = {}
    for stack in _deaths(stacks):
        for row in stack.own_rows:
            key = tuple(stack.index.iloc[row][[by, "sex"]])
            sums[key] = sums.get(key, 0) + stack.counts.values[row].sum()
    return sums


def _summing(table, by, reads=lambda bench: bench.stacks):
    def build(bench):
        sums = _sums(reads(bench), by)
        for stack in _deaths(bench.stacks):
            own = stack.index.iloc[stack.own_rows]
            seen = np.array([sums[key] for key in zip(own[by], own["sex"], strict=True)])
            keys = stack.own_keys.drop_columns(["measure", "date"])
            bench.results.add(table, keys, deaths=seen[:, None])

    return build


def _with_neighbours(bench):
    return [stack for stacks in (bench.stacks, *bench.other_years.values()) for stack in stacks]


def _pass_on(bench):
    units = pd.concat([stack.index[["area", "year"]] for stack in bench.stacks]).drop_duplicates()
    rows = bench.handed("area_deaths").merge(units)
    bench.results.add_rows("passed_on", pa.Table.from_pandas(rows, preserve_index=False))


def steps(settings):
    yield Step("unit_deaths", _summing("unit_deaths", "unit"), {"unit_deaths": EVERY_ROW})
    yield Step(
        "nearby_deaths",
        _summing("nearby_deaths", "unit", _with_neighbours),
        {"nearby_deaths": EVERY_ROW},
        scope=neighbouring_years(before=1, after=1),
    )
    yield Step(
        "area_deaths",
        _summing("area_deaths", "area"),
        {"area_deaths": EVERY_ROW},
        scope=ALL_YEARS_OF_AREA,
        version=VERSIONS["area_deaths"],
    )
    yield Step("year_deaths", _summing("year_deaths", "year"), {"year_deaths": EVERY_ROW}, ALL_AREAS_OF_YEAR)
    yield Step("passed_on", _pass_on, {"passed_on": EVERY_ROW}, needs=("area_deaths",))
