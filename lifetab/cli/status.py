"""`lifetab status`."""

from lifetab.api.connection import connect
from lifetab.cli import options
from lifetab.cli.printing import print_result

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
    "Refusals still open": "SELECT message FROM findings WHERE severity = 'error' ORDER BY message",
}


def status(workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE) -> None:
    """Show what the warehouse holds, its latest runs and files, and open problems."""
    with connect(workspace) as connection:
        for title, query in _SECTIONS.items():
            if connection.execute(query).fetchall():
                print(title)
                print_result(connection.execute(query))
                print()
