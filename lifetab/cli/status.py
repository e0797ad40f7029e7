"""`lifetab status` and `notify`."""

import re
import sys
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, Annotated

from typer import BadParameter, Exit, Option

from lifetab.api.connection import connect
from lifetab.cli import options
from lifetab.cli.printing import print_result
from lifetab.flows.watch.pausing import pause_notice
from lifetab.warehouse.workspace import Workspace, WorkspaceError

if TYPE_CHECKING:
    from lifetab.flows.watch.last_run import LastRun

_REFUSALS = "SELECT message FROM findings WHERE severity = 'error' ORDER BY message"
_SECTIONS = {
    "Counts": """
        SELECT dataset, count(DISTINCT area) AS areas, min(year) AS first_year, max(year) AS last_year,
            count(*) AS series
        FROM series GROUP BY dataset ORDER BY dataset""",
    "Latest runs that published (UTC)": """
        SELECT run_id, date_trunc('second', started_at) AS started_at,
            round(epoch(finished_at - started_at), 1) AS seconds,
            (SELECT count(*) FROM revisions v WHERE v.run_id = runs.run_id) AS tables_revised
        FROM runs ORDER BY run_id DESC LIMIT 5""",
    "Latest files": "SELECT source_id, name, status, figures FROM sources ORDER BY sequence DESC LIMIT 20",
    "Warnings": "SELECT code, count(*) AS n FROM findings WHERE severity = 'warning' GROUP BY 1 ORDER BY 1",
    "Refusals still open": _REFUSALS,
}
_UNITS = {"s": "seconds", "m": "minutes", "h": "hours", "d": "days", "w": "weeks"}
_TIME = "%Y-%m-%d %H:%M:%S UTC"


def _duration(text: str) -> timedelta:
    match = re.fullmatch(r"(\d{1,6}(?:\.\d+)?) ?([a-z]+)", text.strip().lower())
    if not match or not (unit := _UNITS.get(match[2][0], "")).startswith(match[2]):
        raise BadParameter("give a number and a unit, as in 90m, 36h, 7d or 2w")
    return timedelta(**{unit: float(match[1])})


def _limit(meaning: str) -> object:
    return Option(parser=_duration, metavar="TIME", help=f"{meaning}, such as 36h or 7d. Implies --check.")


def status(
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    check: Annotated[
        bool, Option("--check", help="Exit with 1 if a refusal is open or the last run failed.")
    ] = False,
    max_age: Annotated[timedelta | None, _limit("Also if nothing was published for this long")] = None,
    max_idle: Annotated[timedelta | None, _limit("Also if no run at all was made for this long")] = None,
) -> None:
    """Show what the warehouse holds, its latest runs and files, and open problems."""
    from lifetab.flows.watch.last_run import last_run

    place = Workspace(workspace)
    run = last_run(place)
    # First, since a failure may be why there is no warehouse to show.
    for line in filter(None, [pause_notice(place), run and _told(run)]):
        print(line, end="\n\n")
    with connect(workspace) as connection:
        for title, query in _SECTIONS.items():
            if connection.execute(query).fetchall():
                print(title)
                print_result(connection.execute(query))
                print()
        refusals = len(connection.execute(_REFUSALS).fetchall())
        published = (
            connection.execute("SELECT max(finished_at) FROM runs").fetchall()[0][0].replace(tzinfo=UTC)
        )
    if not check and max_age is None and max_idle is None:
        return
    now, ran = datetime.now(UTC), run.time if run else published
    checks = {
        f"{refusals:,} refusal{' is' if refusals == 1 else 's are'} open": refusals > 0,
        "the last run failed": run is not None and run.state == "failed",
        f"nothing was published since {published:{_TIME}}": max_age is not None and now - published > max_age,
        f"no run was made since {ran:{_TIME}}": max_idle is not None and now - ran > max_idle,
    }
    if faults := [fault for fault, is_found in checks.items() if is_found]:
        print(f"Check failed: {'; '.join(faults)}.", file=sys.stderr)
        raise Exit(1)
    print("Check passed.")


def _told(run: "LastRun") -> str:
    if run.state == "running":
        return f"A run has been going since {run.time:{_TIME}}."
    if run.state == "failed":
        return f"The last run failed ({run.time:{_TIME}}). {run.reason}"
    return f"The last run ended at {run.time:{_TIME}}."


def notify(workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE) -> None:
    """Send a test message to the recipients in the setting `notify`."""
    from lifetab.flows.settings import load_settings
    from lifetab.flows.watch.notifying import send

    place = Workspace(workspace.resolve())
    if not (recipients := load_settings(place.settings).notify):
        raise WorkspaceError(
            f'Nobody is named. Put a line such as notify = "mailto://…" in {place.settings}.'
        )
    if unreached := send(recipients, f"lifetab, {place.root.name}: a test", f"Workspace: {place.root}"):
        raise WorkspaceError(" ".join(unreached))
    print(f"Sent a test message to {len(recipients)} recipient{'s' * (len(recipients) > 1)}.")
