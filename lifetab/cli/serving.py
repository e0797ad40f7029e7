"""`lifetab serve`, `pause` and `resume`."""

import signal
from contextlib import suppress
from typing import Annotated

from typer import BadParameter, Option

from lifetab.cli import options
from lifetab.flows.watch import pausing
from lifetab.transforms.errors import LifetabError
from lifetab.warehouse.workspace import Workspace, WorkspaceError

_SIXTH_FIELD = "Prefect reads a sixth field as the seconds, which some other schedulers put first."


def _known_timezone(name: str) -> str:
    from difflib import get_close_matches
    from zoneinfo import available_timezones

    known = {zone.lower(): zone for zone in available_timezones() - {"localtime"} | {"UTC"}}
    if name.lower() in known:
        return known[name.lower()]
    cities = [zone for zone in known if zone.endswith(f"/{name.lower()}")]
    nearest = known[min(cities or get_close_matches(name.lower(), known, 1, 0))]
    raise BadParameter(f"there is no time zone {name!r}; the nearest is {nearest}", param_hint="--timezone")


def serve(
    cron: Annotated[str, Option(help='When to process the inbox; "0 6 * * *" is daily at six.')],
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    port: Annotated[
        int, Option(help="Port of the Prefect server; 0 takes a free one.", min=0, max=65535)
    ] = 4200,
    settle: Annotated[
        float, Option(help="Seconds a file must lie unchanged before it is read.", min=0.1)
    ] = options.SETTLE_SECONDS,
    dask: options.Dask = None,
    timezone: Annotated[str, Option(help="The time zone of --cron, such as Europe/Madrid.")] = "UTC",
) -> None:
    """Process the inbox and the sources on a schedule until stopped, with a Prefect server on loopback."""
    timezone = _known_timezone(timezone)

    import asyncio

    from filelock import FileLock, Timeout

    from lifetab.flows.engines.prefect_server import starting_server, using
    from lifetab.flows.engines.schedule import inbox_runner, next_times
    from lifetab.flows.job import Request
    from lifetab.flows.settings import load_settings

    try:
        next_times(cron, timezone, 1)
    except LifetabError as error:
        raise BadParameter(str(error), param_hint="--cron") from None
    place = Workspace(workspace.resolve())
    place.create()
    load_settings(place.settings)

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    only_one = FileLock(place.root / ".serve.lock", timeout=2)
    try:
        only_one.acquire()
    except Timeout:
        raise WorkspaceError(f"Another `lifetab serve` is watching {place.root}. Stop it first.") from None
    with (
        suppress(KeyboardInterrupt),
        starting_server(port, place.root / ".prefect-server.log", is_temporary=False) as server,
        using(server),
    ):
        runner = inbox_runner(Request(place.root, settle_seconds=settle, dask=dask), cron, timezone)
        times = ", ".join(f"{time:%a %Y-%m-%d %H:%M:%S}" for time in next_times(cron, timezone, 3))
        lines = [
            f"Watching {place.inbox}. Runs show at {server.shown}. Ctrl-C stops.",
            f"The next runs are at {times} ({timezone}).",
            _SIXTH_FIELD if len(cron.split()) > 5 else None,
            pausing.pause_notice(place),
        ]
        print("\n".join(filter(None, lines)), flush=True)
        asyncio.run(runner.start())


def pause(workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE) -> None:
    """Make scheduled runs do nothing until `lifetab resume`. A run that has begun goes on."""
    place = Workspace.existing(workspace)
    if not pausing.pause_notice(place):
        pausing.pause(place, "`lifetab pause`")
    print(pausing.pause_notice(place))


def resume(workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE) -> None:
    """Let scheduled runs work again, after a pause or a rollback."""
    place = Workspace.existing(workspace)
    was_paused = pausing.pause_notice(place)
    pausing.resume(place)
    print("The schedule goes on from its next tick." if was_paused else "The schedule was not paused.")
