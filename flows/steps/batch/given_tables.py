"""A batch's life tables that need no population: those read from files, and those from deaths alone."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from lifetab.flows.steps.batch.results import KEY
from lifetab.flows.steps.batch.stacks import Stack
from lifetab.flows.steps.batch.stored_series import load_series
from lifetab.transforms.arrays import Floats
from lifetab.transforms.life_tables.given_tables import BASES, given_tables
from lifetab.transforms.life_tables.old_age import Closure
from lifetab.transforms.life_tables.separation import MALE_SHARE
from lifetab.transforms.life_tables.survivors import stationary_warning
from lifetab.warehouse.workspace import Workspace


def _keys(index: pd.DataFrame) -> tuple[pa.Table, Floats]:
    keys = pa.Table.from_pandas(index[list(KEY)], preserve_index=False)
    return keys, np.array([MALE_SHARE[sex] for sex in index["sex"]])


def tables_as_given(workspace: Workspace, index: pd.DataFrame) -> Iterator[tuple[pa.Table, Closure]]:
    """`index` lists columns of life tables. Tables with the same columns and ages make one stack."""
    index = index.sort_values(["unit", "sex", "measure"])
    described = index["measure"] + index["layout"]
    shape = described.groupby([index["unit"], index["sex"]]).transform("sum")
    for _, alike in index.groupby([index["source_id"], shape]):
        columns = {
            str(name): events.total
            for name, rows in alike.groupby("measure")
            if (events := load_series(workspace, rows).events)
        }
        if columns.keys() & BASES:
            keys, male_share = _keys(alike.drop_duplicates(["unit", "sex"]))
            yield keys, given_tables(columns, male_share)


def tables_from_deaths_alone(stacks: list[Stack]) -> Iterator[tuple[pa.Table, Closure]]:
    for stack in stacks:
        if stack.measure == "deaths" and len(stack.own_rows):
            keys, male_share = _keys(stack.index.iloc[stack.own_rows])
            closure = given_tables({"dx": stack.counts.take(stack.own_rows)}, male_share)
            closure.findings += stationary_warning(len(keys))
            yield keys, closure
