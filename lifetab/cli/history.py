"""`lifetab history`."""

from lifetab.api.connection import connect
from lifetab.cli import options
from lifetab.cli.printing import print_result
from lifetab.cli.running import execute

_EARLY_TABLES = """
SELECT area, min(age) AS first_age, round(arg_min(ex, age), 2) AS ex
FROM life_tables WHERE recipe = 'historical' GROUP BY area ORDER BY area
"""


def history(
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE, direct: options.Direct = False
) -> None:
    """Load the bundled historical tables, from Ulpian to Saura, to compare your own with."""
    from lifetab.flows.ingest.bundled_counts import bundled_offers
    from lifetab.flows.job import Request

    execute(Request(workspace.resolve(), bundled_offers()), direct)
    with connect(workspace) as connection:
        print("\nThe early life tables, in the dataset historical")
        print_result(connection.execute(_EARLY_TABLES))
