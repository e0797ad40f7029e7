"""How the last run ended. The warehouse knows only of those that published."""

import json
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from typing import Literal

from filelock import FileLock, Timeout

from lifetab.warehouse.workspace import Workspace, write_atomically

_FILE = ".last_run.json"
KILLED = "It was killed, or the machine stopped."


@dataclass(frozen=True)
class LastRun:
    state: Literal["running", "completed", "failed"]
    reason: str = ""
    told: list[str] = field(default_factory=list)
    """Marks of the problems that still stand and have been notified."""
    at: str = field(default_factory=lambda: datetime.now(UTC).isoformat())

    @property
    def time(self) -> datetime:
        return datetime.fromisoformat(self.at)


def record_run(workspace: Workspace, run: LastRun) -> None:
    write_atomically(workspace.root / _FILE, json.dumps(asdict(run)))


def recorded_run(workspace: Workspace) -> LastRun | None:
    path = workspace.root / _FILE
    return LastRun(**json.loads(path.read_text("utf-8"))) if path.exists() else None


def last_run(workspace: Workspace) -> LastRun | None:
    """A run that is on record as running, while nobody holds the workspace, was killed."""
    run = recorded_run(workspace)
    if not run or run.state != "running":
        return run
    try:
        with FileLock(workspace.lock, timeout=0):
            is_unchanged = recorded_run(workspace) == run
    except (Timeout, PermissionError):
        return run
    return replace(run, state="failed", reason=KILLED) if is_unchanged else recorded_run(workspace)
