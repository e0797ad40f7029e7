"""Runs the pipeline without Prefect."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from lifetab.flows.engines.progress import WORKERS, tracked
from lifetab.flows.job import Item, Job, Result


class DirectEngine:
    """Plain calls, which save Prefect's start-up."""

    def stage(self, name: str, body: Callable[[], Result]) -> Result:
        return body()

    def part(self, name: str, body: Callable[[], str]) -> None:
        body()

    def each(
        self,
        label: str,
        step: Callable[[Job, Item], Result],
        job: Job,
        items: Sequence[Item],
        together: bool = False,
    ) -> list[Result]:
        if not together:
            return tracked(label, (step(job, item) for item in items), len(items))
        pool = ThreadPoolExecutor(WORKERS)
        try:
            return tracked(label, pool.map(lambda item: step(job, item), items), len(items))
        finally:
            pool.shutdown(cancel_futures=True)
