"""The transform stage: plan what is stale, and compute it batch by batch."""

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from lifetab.flows.job import Engine, Job
from lifetab.flows.plan.planner import BIRTHS_FILE, Batch, Plan, make_plan
from lifetab.flows.steps import ALWAYS_BUILT, build_step
from lifetab.flows.steps.batch.monthly_births import BirthTimings
from lifetab.flows.steps.batch.results import Results
from lifetab.flows.steps.batch.stacks import load_stacks
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.raw.reading import TABLE_COLUMNS
from lifetab.warehouse.sources import Source


def transform(job: Job, engine: Engine, offered: list[Source]) -> Plan:
    plan = make_plan(job, offered)
    engine.each("Building tables", build_batch, job, plan.batches, together=True)
    return plan


def build_batch(job: Job, batch: Batch) -> None:
    workspace, results = job.workspace, Results(batch.steps, ALWAYS_BUILT)
    inputs = pq.ParquetFile(batch.inputs).read()
    index = inputs.to_pandas(types_mapper={pa.int32(): pd.Int32Dtype()}.get, date_as_object=False)
    is_given, lag = index["measure"].isin(TABLE_COLUMNS), index.pop("lag")
    # What an earlier year has to report is reported with that year.
    stacks = [
        load_stacks(workspace, index[~is_given & (lag == back)], Results((), "") if back else results)
        for back in range(lag.max() + 1)
    ]
    births = BirthTimings.read(workspace.staging / BIRTHS_FILE, set(index["area"]))
    bench = Workbench(job, stacks[0], results, births, stacks[1:], index[is_given & (lag == 0)])
    for step in batch.steps:
        build_step(bench, step)
    results.stage(workspace.staging / "results", f"{batch.inputs.stem}.arrows")
