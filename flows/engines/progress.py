"""Progress bars, on a terminal only."""

import os
import sys
from collections.abc import Iterable
from typing import TypeVar

Done = TypeVar("Done")

# Batches at a time. Each holds its results in memory, and the single writer soon becomes the limit.
WORKERS = min(os.cpu_count() or 1, 4)


def tracked(label: str, work: Iterable[Done], total: int) -> list[Done]:
    if not (sys.stderr and sys.stderr.isatty()):
        return list(work)
    # Slow to import, so only where it is seen.
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (SpinnerColumn(), *Progress.get_default_columns()[:-1], TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        return list(progress.track(work, total=total if total > 1 else None, description=label))
