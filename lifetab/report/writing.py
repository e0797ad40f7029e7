"""Writes the whole report, and its index."""

import shutil
from collections import Counter
from collections.abc import Sequence
from importlib.metadata import version
from itertools import groupby
from pathlib import Path

from lifetab.api.connection import connect_current
from lifetab.flows.engines.progress import tracked
from lifetab.plots.population import Key
from lifetab.report.area_page import Area, write_area
from lifetab.report.comparison import write_comparisons
from lifetab.report.folder import next_report
from lifetab.report.history_page import write_history
from lifetab.report.population_pages import write_year
from lifetab.report.selection import Filters, Selection, by_area, by_year, select_keys
from lifetab.report.site import TEMPLATES, Exhibit, Site
from lifetab.report.tables import tabulate
from lifetab.report.workers import Task, task_runner
from lifetab.warehouse.workspace import Workspace

_PAGES_A_WORKER = 4
_MOST_ROWS = 100
_RUN = "SELECT run_id, strftime(finished_at, '%Y-%m-%d %H:%M') FROM runs ORDER BY rowid DESC LIMIT 1"
_WHOLES = "SELECT dataset, area FROM areas WHERE sums_areas"
_FILES = """
SELECT name, status, format, figures, left(checksum, 12) AS checksum FROM sources
ORDER BY status <> 'refused', sequence DESC
"""
_WARNINGS = """
SELECT code, count(*) AS findings,
    min(concat_ws(': ', nullif(concat_ws(', ', area, sex, year), ''), message)) AS example
FROM relevant_findings WHERE severity <> 'info' AND step <> 'historical'
GROUP BY severity, code ORDER BY severity, findings DESC, code
"""


def write_report(workspace: Workspace, filters: Filters, workers: int = 1) -> tuple[Path, Selection]:
    """Replace the workspace's report. Gives its index and what it draws."""
    folder = workspace.report
    with connect_current(workspace.root) as connection:
        selection = select_keys(connection, filters, set(connection.execute(_WHOLES).fetchall()))
        ((run, finished),) = connection.execute(_RUN).fetchall()
        colophon = f"Made by lifetab {version('lifetab')} from run {run}, published {finished} UTC."
        with next_report(folder) as draft:
            site = Site(draft, connection, colophon)
            with task_runner(site, min(workers, len(selection.keys) // _PAGES_A_WORKER)) as run_tasks:
                tasks: list[Task] = [
                    (write_history,),
                    *((write_area, keys) for keys in by_area(selection.keys)),
                ]
                _, *areas = tracked("Drawing areas", run_tasks(tasks), len(tasks))
                years = [(keys, area) for area in areas for keys in by_year(area.keys)]
                tasks = [(write_year, *year) for year in years]
                pyramids = tracked("Drawing populations", run_tasks(tasks), len(tasks))
            covers = {
                area.keys[0]: area.trend if area.trend.path else pyramid
                for (_, area), pyramid in zip(years, pyramids, strict=True)
            }
            _write_index(site, selection, areas, covers)
            for name in ("style.css", "sort.js"):
                shutil.copyfile(TEMPLATES / name, draft / name)
    return folder / "index.html", selection


def _write_index(site: Site, selection: Selection, areas: Sequence[Area], covers: dict[Key, Exhibit]) -> None:
    """`covers` has a figure to stand for each area, under its first key."""
    files = site.connection.execute(_FILES).df()
    entries = [entry for area in areas for year in area.years.values() for entry in year.values()]
    datasets = [(name, list(group)) for name, group in groupby(areas, lambda area: area.keys[0].dataset)]
    # The largest first, and undated ones after their equals.
    datasets.sort(key=lambda item: (-sum(len(area.keys) for area in item[1]), None in item[1][0].years))
    site.page(
        "index.html",
        "index.html",
        selection=selection,
        covers=covers,
        comparisons=write_comparisons(site, selection),
        qualities=Counter(entry.quality for entry in entries if entry.is_drawn and entry.quality),
        heaped=sum(entry.is_heaped for entry in entries if entry.is_drawn),
        refused=int((files["status"] == "refused").sum()),
        datasets=dict(datasets),
        warnings=site.connection.execute(_WARNINGS).fetchall(),
        files=tabulate(
            files[:_MOST_ROWS],
            name=("File", None),
            status=("Status", None),
            figures=("Figures", 0),
            format=("Format", None),
            checksum=("SHA-256 begins", None),
        ),
        more_files=max(len(files) - _MOST_ROWS, 0),
    )
