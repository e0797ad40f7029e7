"""Keeps the report and the exports that the settings name in step with the warehouse.

Each is written by the command that a user would type, in a process of its own: the pipeline need know
nothing of reports, and their memory is free again afterwards.
"""

import subprocess
import sys

from lifetab.flows.operating_settings import NamedExport, OperatingSettings
from lifetab.warehouse.sources import fingerprint
from lifetab.warehouse.workspace import Workspace, write_atomically

_DONE = ".refreshed"


def _export_command(workspace: Workspace, export: NamedExport) -> list[str]:
    words = ["export", str(workspace.exports.absolute() / export.file)]
    for flag, given in export.model_dump(exclude={"file"}, exclude_defaults=True).items():
        values = given if isinstance(given, list) else [given]
        words += [f"--{flag}"] if given is True else [f"--{flag}={value}" for value in values]
    return words


def refresh(workspace: Workspace, settings: OperatingSettings) -> list[str]:
    """Write what is not yet of the published snapshot, and give a sentence for each failure."""
    commands = {f"The export {e.file}": _export_command(workspace, e) for e in settings.exports}
    commands |= {"The report": ["report"]} if settings.refresh_report else {}
    if not commands or not workspace.database.exists():
        return []
    with workspace.connect() as connection:
        published = connection.execute("SELECT arg_max(run_id, rowid) FROM runs").fetchall()
    record = workspace.root / _DONE
    done_before, done, failures = record.read_text().split() if record.exists() else [], [], []
    for name, words in commands.items():
        mark = fingerprint([published, words])
        if mark not in done_before and (reason := _failure_of([*words, f"--workspace={workspace.root}"])):
            failures.append(f"{name} was not refreshed, and may be out of date: {reason}")
        else:
            done.append(mark)
    write_atomically(record, "\n".join(done))
    return failures


def _failure_of(words: list[str]) -> str | None:
    ended = subprocess.run(
        [sys.executable, "-P", "-m", "lifetab", *words],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    said = ended.stderr.strip().rpartition("Error: ")[2]
    return (said or f"its process ended with code {ended.returncode}.") if ended.returncode else None
