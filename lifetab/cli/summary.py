"""What a run prints when it ends."""

import sys
from collections import Counter
from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection

from lifetab.warehouse.checks import UNIT, same
from lifetab.warehouse.workspace import Workspace

if TYPE_CHECKING:
    from lifetab.flows.pipeline import Outcome

_MOST_NOTES = 12
_BUILT_NOW = f"SEMI JOIN (FROM builds WHERE run_id = $run) b ON {same(UNIT, 't', 'b')}"


def print_summary(workspace: Workspace, outcome: "Outcome", seconds: float) -> None:
    fates = Counter(
        "unchanged" if source.status == "loaded" and source.run_id != outcome.run_id else source.status
        for source in outcome.sources
    )
    print("Files: " + (", ".join(f"{count} {fate}" for fate, count in fates.items()) or "none found") + ".")
    notes = [
        message
        for source in outcome.sources
        if source.status == "skipped" or source.run_id == outcome.run_id
        for severity, _, message in source.notes
        if severity != "error"
    ]
    for message in notes[:_MOST_NOTES]:
        print(f"  {message}")
    if len(notes) > _MOST_NOTES:
        print(f"  … and {len(notes) - _MOST_NOTES} more notes in the findings table.")
    if outcome.published:
        with workspace.connect() as connection:
            _print_results(connection, outcome.run_id)
        print(f"Published {workspace.database} in {seconds:.1f} s.")
    else:
        print("Nothing changed, so nothing was published.")
    for source in outcome.sources:
        if source.status == "refused":
            print(f"Refused: {source.notes[0][2]}", file=sys.stderr)


def _print_results(connection: DuckDBPyConnection, run_id: str) -> None:
    tables = connection.execute(
        "SELECT recipe, count(*) FROM (SELECT DISTINCT dataset, area, stratum, sex, year, recipe "
        f"FROM life_tables WHERE lx = 100000) t {_BUILT_NOW} "
        "AND b.step = 'recipe:' || t.recipe GROUP BY ALL ORDER BY ALL",
        {"run": run_id},
    ).fetchall()
    print(
        "Life tables built: " + (", ".join(f"{count:,} {recipe}" for recipe, count in tables) or "none") + "."
    )
    warnings = connection.execute(
        "SELECT code, count(*), "
        "min(concat_ws(': ', nullif(concat_ws(', ', area, sex, year), ''), message)) FROM ("
        f"FROM findings t {_BUILT_NOW} AND b.step = t.step "
        "UNION ALL FROM findings WHERE step = 'sources' AND code IN ('no_population', 'superseded')"
        ") WHERE severity = 'warning' GROUP BY code ORDER BY code",
        {"run": run_id},
    ).fetchall()
    if warnings:
        print("Warnings, with one example of each; the findings table has them all:")
    for code, count, example in warnings:
        print(f"  {code} ({count:,}). {example}")
