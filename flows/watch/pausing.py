"""The pause is a file in the workspace, so it holds whichever server or scheduler starts the runs."""

from datetime import UTC, datetime

from lifetab.warehouse.workspace import Workspace, write_atomically

_FILE = ".paused"


def pause(workspace: Workspace, cause: str) -> None:
    write_atomically(workspace.root / _FILE, f"since {datetime.now(UTC):%Y-%m-%d %H:%M} UTC, by {cause}")


def resume(workspace: Workspace) -> None:
    (workspace.root / _FILE).unlink(missing_ok=True)


def pause_notice(workspace: Workspace) -> str | None:
    """None unless the schedule is paused."""
    try:
        how = (workspace.root / _FILE).read_text("utf-8")
    except FileNotFoundError:
        return None
    return f"The schedule is paused ({how}). Runs by hand go on; `lifetab resume` starts it again."
