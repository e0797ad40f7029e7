"""Progress bars, on a terminal only."""

import os
from collections.abc import Iterable
from typing import TypeVar

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

Done = TypeVar("Done")

# Batches at a time. Each holds its results in memory, and the single writer soon becomes the limit.
WORKERS = min(os.cpu_count() or 1, 4)


def tracked(label: str, work: Iterable[Done], total: int) -> list[Done]:
    console = Console(stderr=True)
    columns = (SpinnerColumn(), *Progress.get_default_columns()[:-1], TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        return list(progress.track(work, total=total if total > 1 else None, description=label))
