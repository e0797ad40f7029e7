"""What a run has to say when it ends."""

from collections import Counter
from functools import lru_cache

from duckdb import DuckDBPyConnection

from lifetab.flows.job import Request
from lifetab.flows.pipeline import Outcome
from lifetab.flows.publish.headlines import headline_lines
from lifetab.flows.settings import load_settings
from lifetab.flows.steps.graph import Graph, named_steps
from lifetab.sql import scripts
from lifetab.warehouse.checks import UNIT, same
from lifetab.warehouse.text_table import printable
from lifetab.warehouse.workspace import Workspace

_MOST_NOTES = 12
_TABLES = f"""
SELECT recipe, count(*)
FROM stored_life_tables t
SEMI JOIN (FROM builds WHERE run_id = $run) b ON {same(UNIT, "t", "b")} AND b.step = 'recipe:' || t.recipe
GROUP BY ALL ORDER BY ALL
"""


def summary_lines(workspace: Workspace, outcome: Outcome, request: Request | None = None) -> list[str]:
    """Recipes and graduations warn only if a recommended table rests on them, or `request` names them."""
    fates = Counter(
        "unchanged" if source.status == "loaded" and source.run_id != outcome.run_id else source.status
        for source in outcome.sources
    )
    lines = ["Files: " + (", ".join(f"{count} {fate}" for fate, count in fates.items()) or "none read") + "."]
    notes = [
        f"  {message}"
        for source in outcome.sources
        if source.status == "skipped" or (source.status == "loaded" and source.run_id == outcome.run_id)
        for _, _, message in source.notes
    ]
    lines += notes[:_MOST_NOTES]
    if len(notes) > _MOST_NOTES:
        lines.append(f"  … and {len(notes) - _MOST_NOTES} more notes in the findings table.")
    if not outcome.published:
        return [*lines, "Nothing changed, so nothing was published."]
    asked_for = _steps_asked_for(workspace, request) if request else []
    return lines + _published_lines(workspace, outcome.run_id, tuple(asked_for))


@lru_cache(maxsize=1)
def _published_lines(workspace: Workspace, run_id: str, asked_for: tuple[str, ...]) -> list[str]:
    """Remembered, since a run through Prefect says them in an artifact and then on the terminal."""
    with workspace.connect() as connection:
        return _result_lines(connection, run_id, list(asked_for))


def refusal_lines(outcome: Outcome, only_new: bool = False) -> list[str]:
    return [
        f"Refused: {source.notes[0][2]}"
        for source in outcome.sources
        if source.status == "refused" and (source.run_id == outcome.run_id or not only_new)
    ]


def _steps_asked_for(workspace: Workspace, request: Request) -> list[str]:
    """With those that they bring, such as a recipe's graduation."""
    settings = load_settings(workspace.settings)
    graph = Graph.of(settings)
    return sorted({step for name in named_steps(request, settings) for step in graph.brought_by(name)})


def _result_lines(connection: DuckDBPyConnection, run_id: str, asked_for: list[str]) -> list[str]:
    tables = connection.execute(_TABLES, {"run": run_id}).fetchall()
    warnings = connection.execute(
        scripts("summaries")["warnings_of_run"], {"run": run_id, "steps": asked_for}
    ).fetchall()
    built = ", ".join(f"{count:,} {recipe}" for recipe, count in tables)
    lines = [f"Life tables built: {built or 'none'}."]
    if warnings:
        lines.append("Warnings, with one example of each; the findings table has them all:")
    lines += [f"  {code} ({count:,}). {printable(example)}" for code, count, example in warnings]
    return lines + headline_lines(connection, run_id)
