"""`lifetab serve`."""

import signal
from contextlib import suppress
from datetime import datetime
from typing import Annotated

from typer import BadParameter, Option

from lifetab.cli import options
from lifetab.warehouse.workspace import Workspace


def serve(
    cron: Annotated[str, Option(help='When to process the inbox, in UTC; "0 6 * * *" is daily at six.')],
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    port: Annotated[
        int, Option(help="Port of the Prefect server; 0 takes a free one.", min=0, max=65535)
    ] = 4200,
    settle: Annotated[
        float, Option(help="Seconds a file must lie unchanged before it is read.", min=0.1)
    ] = 10,
    dask: options.Dask = None,
) -> None:
    """Process the inbox on a schedule until stopped, with a Prefect server on loopback."""
    from cronsim import CronSim, CronSimError

    from lifetab.flows.engines.prefect_server import prefect_server
    from lifetab.flows.job import Request
    from lifetab.flows.settings import load_settings

    try:
        CronSim(cron, datetime.now())
    except CronSimError as error:
        raise BadParameter(f'{error}. Give five fields, as in "0 6 * * *"', param_hint="--cron") from None
    place = Workspace(workspace.resolve())
    place.create()
    load_settings(place.settings)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), prefect_server(port, place.root / ".prefect-server.log") as url:
        from lifetab.flows.engines.prefect_flows import serve_on_schedule

        print(f"Watching {place.inbox}. Runs show at {url.removesuffix('/api')}. Ctrl-C stops.", flush=True)
        serve_on_schedule(Request(place.root, settle_seconds=settle, dask=dask), cron)
