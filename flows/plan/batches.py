"""Divides the stale work into batches, each a file that lists the series to read."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from lifetab.flows.steps.declaration import NO_COUNTS, Step
from lifetab.sql import scripts
from lifetab.warehouse.loading import write_staged

UNITS_PER_BATCH = 1000
BUILDS_PER_BATCH = 16_000
"""Units times steps. A batch holds all its steps' results in memory."""


@dataclass(frozen=True)
class Batch:
    """`inputs` lists, for each of its units, the series that serve it or the year `lag` years before it."""

    inputs: Path
    steps: tuple[str, ...]
    named: tuple[str, ...] = ()


def write_batches(connection: DuckDBPyConnection, staging: Path, steps: list[Step]) -> list[Batch]:
    """`steps` have stale units, and can run together."""
    queries, batches = scripts("planning"), list[Batch]()
    if narrow := [step.name for step in steps if not step.scope.is_wide]:
        size = min(UNITS_PER_BATCH, BUILDS_PER_BATCH // len(narrow))
        inputs = connection.sql(queries["narrow_batches"], params={"steps": narrow, "size": size})
        batches += _write(inputs.to_arrow_table(), staging)
    for step in steps:
        if step.scope == NO_COUNTS:
            nothing = connection.sql("SELECT 0 AS unit, 0 AS lag, * FROM served LIMIT 0").to_arrow_table()
            batches.append(Batch(_store(nothing, staging), (step.name,)))
        elif step.scope.is_wide:
            query = queries["wide_batches"].format(shared=", ".join(step.scope.shared))
            inputs = connection.sql(query, params={"step": step.name, "size": UNITS_PER_BATCH})
            batches += _write(inputs.to_arrow_table(), staging)
    return batches


def _write(inputs: pa.Table, staging: Path) -> Iterator[Batch]:
    _, starts, sizes = np.unique(inputs["batch"], return_index=True, return_counts=True)
    for start, size in zip(starts, sizes, strict=True):
        path = _store(inputs.slice(start, size).drop_columns(["batch", "steps", "named"]), staging)
        yield Batch(path, *(tuple(inputs[column][start].as_py()) for column in ("steps", "named")))


def _store(inputs: pa.Table, staging: Path) -> Path:
    path = staging / f"batch-{len(list(staging.glob('batch-*'))):06}.arrows"
    write_staged(path, inputs)
    return path
