"""`lifetab sql`."""

from typing import Annotated

from typer import Argument

from lifetab.cli.options import DEFAULT_WORKSPACE, Format, OutputFormat, WorkspaceDir
from lifetab.cli.printing import print_result
from lifetab.connection import connect
from lifetab.transforms.errors import LifetabError

# A read-only connection would still let these write files.
_WRITES_FILES = {"COPY", "COPY_DATABASE", "EXPORT", "ATTACH", "LOAD", "EXTENSION"}


def sql(
    query: Annotated[str, Argument(help="A query in DuckDB's SQL.")],
    workspace: WorkspaceDir = DEFAULT_WORKSPACE,
    style: OutputFormat = Format.table,
) -> None:
    """Run a read-only query on the warehouse."""
    with connect(workspace) as connection:
        kinds = {statement.type.name for statement in connection.extract_statements(query)}
        if not kinds or kinds & _WRITES_FILES:
            raise LifetabError(
                "Give a query that only reads. To save its rows, redirect --format csv to a file."
            )
        print_result(connection.execute(query), style)
