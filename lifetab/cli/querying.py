"""`lifetab sql` and `lifetab dictionary`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

from lifetab.api import queries
from lifetab.api.connection import connect, connect_current
from lifetab.cli.options import DEFAULT_WORKSPACE, Format, OutputFormat, WorkspaceDir
from lifetab.cli.printing import print_result


def _example(name: str | None) -> str:
    from lifetab.sql import scripts, summary

    examples = scripts("examples")
    if name not in examples:
        listed = "".join(f"\n  {known:24}{summary(script)}" for known, script in examples.items())
        raise BadParameter(f"give a query, or --example with one of these names:{listed}")
    return examples[name]


def sql(
    query: Annotated[str | None, Argument(help="A query in DuckDB's SQL.")] = None,
    workspace: WorkspaceDir = DEFAULT_WORKSPACE,
    style: OutputFormat = Format.table,
    example: Annotated[str | None, Option(help="Run a named query; `lifetab sql` alone lists them.")] = None,
    show: Annotated[bool, Option("--show", help="Print the query, to adapt it, and do not run it.")] = False,
) -> None:
    """Run a read-only query on the warehouse."""
    if query is not None and example:
        raise BadParameter("give a query or --example, not both")
    query = _example(example) if query is None else query
    if show:
        return print(query.rstrip())
    with (connect_current if example else connect)(workspace) as connection, queries.explaining_tx(query):
        queries.require_reading(connection, query)
        drops_years = queries.drops_missing_years(connection, query)
        result = connection.execute(query)
        if queries.mistakes_lx(query):
            print(f"Warning: {queries.LX_IS_SURVIVORS}", file=sys.stderr)
        if drops_years:
            print(f"Warning: {queries.YEARS_ARE_MISSING}", file=sys.stderr)
        print_result(result, style)


def ran_plain_query(arguments: list[str]) -> bool:
    """Run `sql QUERY [-w DIR] [--format F]` at once: Typer's own parsing takes as long as all the rest."""
    flags = dict(zip(arguments[2::2], arguments[3::2], strict=False))
    workspace, style = flags.pop("-w", DEFAULT_WORKSPACE), flags.pop("--format", Format.table)
    is_plain = arguments[:1] == ["sql"] and len(arguments) % 2 == 0 and not arguments[1].startswith("-")
    if not is_plain or flags or style not in Format.__members__ or not Path(workspace).is_dir():
        return False
    sql(arguments[1], Path(workspace), Format(style))
    return True


def dictionary() -> None:
    """Describe every table, view, column and macro of a warehouse, as Markdown."""
    from lifetab.warehouse.dictionary import data_dictionary

    print(data_dictionary(), end="")
