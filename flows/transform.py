"""The transform stage: plan what is stale, and compute it batch by batch."""

from lifetab.flows.job import Engine, Job
from lifetab.flows.planning import Batch, Plan, make_plan
from lifetab.flows.products import ALWAYS_BUILT, build_step
from lifetab.flows.results import Results
from lifetab.flows.stacks import load_stacks
from lifetab.flows.workbench import Workbench
from lifetab.warehouse.sources import Source


def transform(job: Job, engine: Engine, offered: list[Source]) -> Plan:
    plan = make_plan(job, offered)
    engine.each("Building tables", build_batch, job, plan.batches, together=True)
    return plan


def build_batch(job: Job, batch: Batch) -> None:
    results = Results(batch.steps, ALWAYS_BUILT)
    bench = Workbench(job.settings, load_stacks(job.workspace, batch.inputs, results), results)
    for step in batch.steps:
        build_step(bench, step)
    results.stage(job.workspace.staging / "results", f"{batch.inputs.stem}.arrows")
