"""The pipeline as a Prefect flow, with ingest, transform and publish as its subflows."""

from lifetab.flows.prefect_defaults import prefect_home

# isort: split
from collections.abc import Callable, Sequence
from typing import Any

from filelock import FileLock
from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import get_client
from prefect.task_runners import ThreadPoolTaskRunner
from prefect.utilities.annotations import quote

from lifetab.flows.job import Item, Job, Request, Result
from lifetab.flows.pipeline import Outcome, run_pipeline
from lifetab.flows.progress import WORKERS, tracked
from lifetab.transforms.errors import LifetabError


class PrefectEngine:
    def stage(self, name: str, body: Callable[[], Result]) -> Result:
        runner: Any = ThreadPoolTaskRunner(max_workers=WORKERS)
        return flow(name=f"lifetab-{name}", task_runner=runner, persist_result=False)(body)()

    def each(
        self,
        label: str,
        step: Callable[[Job, Item], Result],
        job: Job,
        items: Sequence[Item],
        together: bool = False,
    ) -> list[Result]:
        # A cache keyed on a path would return stale content. Quoting spares a walk through the arguments.
        as_task: Any = task(cache_policy=NO_CACHE, persist_result=False)(step)
        if not together:
            return tracked(label, (as_task(quote(job), quote(item)) for item in items), len(items))
        futures = [as_task.submit(quote(job), quote(item)) for item in items]
        return tracked(label, (future.result() for future in futures), len(items))


@flow(name="lifetab", persist_result=False)
def lifetab_flow(request: Request) -> Outcome:
    """Ingest files and build the life tables that they change."""
    return run_pipeline(request, PrefectEngine())


def run_with_prefect(request: Request) -> Outcome:
    """Uses the server that Prefect is set up for, or starts a temporary one on loopback."""
    prefect_home().mkdir(parents=True, exist_ok=True)
    # Two first starts in one Prefect home would race on its migrations.
    with FileLock(prefect_home() / "lifetab-start.lock"), get_client(sync_client=True) as client:
        if problem := client.api_healthcheck():
            raise LifetabError(
                f"Prefect's server at {client.api_url} does not answer ({problem}). "
                "Start it, unset PREFECT_API_URL, or run with --direct."
            )
    return lifetab_flow(request)
