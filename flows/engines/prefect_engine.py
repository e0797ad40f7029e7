"""Runs stages as Prefect subflows, batches as tasks on threads or Dask, and steps as tasks within them."""

import lifetab.flows.engines.prefect_defaults  # noqa: F401

# isort: split
import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import duckdb
from prefect import flow, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.logging.handlers import APILogHandler
from prefect.task_runners import ThreadPoolTaskRunner

from lifetab.flows.engines.progress import WORKERS, tracked
from lifetab.flows.job import Item, Job, Result
from lifetab.transforms.errors import LifetabError

_RETRY_DELAYS = [1.0, 5.0]


def _may_pass(_task: Any, _run: Any, state: Any) -> bool:
    """Storage can fail for a moment; bad data and failed checks fail again."""
    return isinstance(state.data, OSError | duckdb.IOException)


def _without_foreseen_tracebacks(record: logging.LogRecord) -> bool:
    """The message of a foreseen failure says all; a fault of ours keeps its traceback."""
    if record.exc_info and isinstance(record.exc_info[1], LifetabError | OSError | duckdb.IOException):
        record.exc_info = None
    return True


for _name in ("prefect.flow_runs", "prefect.task_runs"):
    logging.getLogger(_name).addFilter(_without_foreseen_tracebacks)


def _dask_runner(address: str) -> Any:
    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise LifetabError(
            '--dask needs the dask extra: run `pip install ".[dask]"` in the checkout.'
        ) from None
    if address != "local":
        return DaskTaskRunner(address=address)
    return DaskTaskRunner(
        cluster_kwargs={
            "host": "127.0.0.1",
            "dashboard_address": None,
            "threads_per_worker": 1,
            "silence_logs": "WARNING",
        }
    )


def _log_for_the_run(line: str) -> None:
    """The terminal shows only warnings by default, but a step's line belongs in Prefect's UI all the same."""
    logger: Any = get_run_logger()
    if logger.isEnabledFor(logging.INFO):
        logger.info(line)
    else:
        record = logger.logger.makeRecord(
            logger.name, logging.INFO, "", 0, line, (), None, extra=logger.extra
        )
        APILogHandler().emit(record)


@dataclass(frozen=True)
class PrefectEngine:
    dask: str | None

    def stage(self, name: str, body: Callable[[], Result]) -> Result:
        runner: Any = ThreadPoolTaskRunner(max_workers=WORKERS)
        if self.dask and name == "transform":
            runner = _dask_runner(self.dask)
        return flow(name=f"lifetab-{name}", task_runner=runner, persist_result=False)(body)()

    def part(self, name: str, body: Callable[[], str]) -> None:
        def logged() -> None:
            _log_for_the_run(body())

        # A step shares its batch's bench, so it is the batch that is tried again.
        task(name=name, cache_policy=NO_CACHE, persist_result=False)(logged)()

    def each(
        self,
        label: str,
        step: Callable[[Job, Item], Result],
        job: Job,
        items: Sequence[Item],
        together: bool = False,
    ) -> list[Result]:
        # A cache keyed on a path would return stale content.
        as_task: Any = task(
            cache_policy=NO_CACHE,
            persist_result=False,
            retries=len(_RETRY_DELAYS),
            retry_delay_seconds=_RETRY_DELAYS,
            retry_condition_fn=_may_pass,
        )(step)
        if not together:
            return tracked(label, (as_task(job, item) for item in items), len(items))
        futures = [as_task.submit(job, item) for item in items]
        return tracked(label, (future.result() for future in futures), len(items))
