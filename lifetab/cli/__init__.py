"""The command line. Each command imports what it needs when it runs, so that the others start quickly."""

import errno
import gc
import io
import os
import sys
from typing import Annotated

import duckdb
import typer

from lifetab.cli.demo import demo
from lifetab.cli.exporting import export
from lifetab.cli.history import history
from lifetab.cli.inspecting import inspect
from lifetab.cli.methods import methods
from lifetab.cli.querying import dictionary, ran_plain_query, sql
from lifetab.cli.reporting import report
from lifetab.cli.revising import accept, backfill, migrate, rollback, withdraw
from lifetab.cli.running import run
from lifetab.cli.serving import pause, resume, serve
from lifetab.cli.simulating import simulate
from lifetab.cli.status import notify, status
from lifetab.transforms.errors import LifetabError

app = typer.Typer(
    help="From census counts and deaths to life tables in DuckDB.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    demo,
    run,
    sql,
    inspect,
    report,
    export,
    backfill,
    serve,
    pause,
    resume,
    status,
    notify,
    accept,
    withdraw,
    rollback,
    migrate,
    simulate,
    history,
    methods,
    dictionary,
):
    app.command()(command)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"lifetab {version('lifetab')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # Batches already run side by side, and their small matrices only make BLAS threads contend.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The libraries' objects live as long as the command, and looking through them takes a tenth of a second.
    gc.set_threshold(50_000)
    # A batch that comes back from NumPy should not wait long for another to yield.
    sys.setswitchinterval(0.0002)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        if not ran_plain_query(sys.argv[1:]):
            app()
    except (LifetabError, OSError, duckdb.Error) as error:
        print(f"Error: {error}", file=sys.stderr)
        if os.strerror(errno.ENOSPC) in str(error):
            print("The warehouse is as it was. Free some space, and run the command again.", file=sys.stderr)
        sys.exit(1)
    finally:
        # Python would look through them all once more on its way out.
        gc.freeze()
