"""The transform stage: plan what is stale, and compute it wave by wave and batch by batch."""

import ctypes
import platform
from dataclasses import dataclass
from functools import partial

import pyarrow as pa

from lifetab.flows.job import Engine, Job
from lifetab.flows.plan.batches import Batch
from lifetab.flows.plan.planner import BIRTHS_FILE, Plan, Planner, planner
from lifetab.flows.steps.batch.monthly_births import BirthTimings
from lifetab.flows.steps.batch.results import Results
from lifetab.flows.steps.batch.stacks import load_stacks
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.flows.steps.declaration import Step
from lifetab.flows.steps.graph import Graph
from lifetab.raw.reading import TABLE_COLUMNS
from lifetab.warehouse.checks import UNIT
from lifetab.warehouse.count_files import as_frame
from lifetab.warehouse.loading import read_staged
from lifetab.warehouse.sources import Source


@dataclass(frozen=True)
class Assignment:
    batch: Batch
    engine: Engine
    first_id: int
    """Its shared arrays are numbered from here."""


def transform(job: Job, engine: Engine, offered: list[Source]) -> Plan:
    with planner(job, offered) as plan:
        for wave in plan.graph.waves:
            _build_wave(plan, wave, engine)
        finished = plan.finish()
    _return_freed_memory()
    return finished


def _return_freed_memory() -> None:
    """DuckDB, which publishes next, cannot use what the allocators of Arrow and of the GNU C library hold."""
    pa.default_memory_pool().release_unused()
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)


def foresee(job: Job, engine: Engine) -> pa.Table:
    """What `transform` would build. The wide steps are computed, since the rest depends on their rows."""
    with planner(job, []) as plan:
        *first, last = plan.graph.waves
        for wave in first:
            _build_wave(plan, wave, engine)
        plan.batches(last)
        return plan.stale()


def _build_wave(plan: Planner, wave: list[Step], engine: Engine) -> None:
    if assignments := [Assignment(batch, engine, next(plan.first_ids)) for batch in plan.batches(wave)]:
        engine.each("Building tables", build_batch, plan.job, assignments, together=True)
    plan.hand_on(wave)


def build_batch(job: Job, assignment: Assignment) -> None:
    batch = assignment.batch
    bench = _workbench(job, assignment)
    for step in Graph.of(job.settings).steps.values():
        if step.name in batch.steps and not step.is_idle(bench):
            assignment.engine.part(step.title, partial(_build_step, bench, step))
    bench.clear()
    bench.results.stage(job.workspace.staging / "results", batch.inputs.name)


def _build_step(bench: Workbench, step: Step) -> str:
    bench.results.step, before = step.name, bench.results.sizes()
    step.build(bench)
    added = bench.results.sizes() - before
    return f"Wrote {', '.join(f'{rows:,} rows of {table}' for table, rows in added.items()) or 'no rows'}."


def _workbench(job: Job, assignment: Assignment) -> Workbench:
    batch = assignment.batch
    workspace, inputs = job.workspace, read_staged(batch.inputs)
    stale = None
    if "is_stale" in inputs.column_names:
        stale = set(zip(*inputs.filter(inputs["is_stale"]).select(UNIT).to_pydict().values(), strict=True))
        inputs = inputs.drop_columns("is_stale")
    # What is found while counts are loaded is reported once: with their own year's exposure.
    results = Results(batch.steps, "exposure", stale, assignment.first_id)
    index = as_frame(inputs)
    is_given, lag = index["measure"].isin(TABLE_COLUMNS), index.pop("lag")
    stacks = {
        -int(back): load_stacks(
            workspace, index[~is_given & (lag == back)], Results((), "") if back else results
        )
        for back in lag.unique()
    }
    births = BirthTimings.read(workspace.staging / BIRTHS_FILE, set(index["area"].unique().tolist()))
    return Workbench(
        job, stacks.pop(0, []), results, births, stacks, index[is_given & (lag == 0)], batch.named
    )
