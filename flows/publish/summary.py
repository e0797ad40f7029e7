"""What a run has to say when it ends."""

from collections import Counter

from duckdb import DuckDBPyConnection

from lifetab.flows.pipeline import Outcome
from lifetab.warehouse.checks import UNIT, same
from lifetab.warehouse.workspace import Workspace

_MOST_NOTES = 12
_BUILT_NOW = f"SEMI JOIN (FROM builds WHERE run_id = $run) b ON {same(UNIT, 't', 'b')}"
_TABLES = f"""
SELECT recipe, count(*)
FROM stored_life_tables t
{_BUILT_NOW} AND b.step = 'recipe:' || t.recipe
GROUP BY ALL ORDER BY ALL
"""
_WARNINGS = f"""
SELECT code, count(*), min(concat_ws(': ', nullif(concat_ws(', ', area, sex, year), ''), message))
FROM (
    FROM findings t {_BUILT_NOW} AND b.step = t.step
    UNION ALL
    FROM findings t
    WHERE step = 'sources' AND code IN ('no_population', 'superseded', 'series_left_behind', 'births_unused')
    AND NOT EXISTS (
        FROM builds b WHERE b.step = 'recipe:deaths_alone' AND {same(UNIT, "t", "b")})
)
WHERE severity = 'warning' GROUP BY code ORDER BY code
"""


def summary_lines(workspace: Workspace, outcome: Outcome) -> list[str]:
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
    with workspace.connect() as connection:
        return lines + _result_lines(connection, outcome.run_id)


def refusal_lines(outcome: Outcome, only_new: bool = False) -> list[str]:
    return [
        f"Refused: {source.notes[0][2]}"
        for source in outcome.sources
        if source.status == "refused" and (source.run_id == outcome.run_id or not only_new)
    ]


def _result_lines(connection: DuckDBPyConnection, run_id: str) -> list[str]:
    tables, warnings = (
        connection.execute(query, {"run": run_id}).fetchall() for query in (_TABLES, _WARNINGS)
    )
    built = ", ".join(f"{count:,} {recipe}" for recipe, count in tables)
    lines = [f"Life tables built: {built or 'none'}."]
    if warnings:
        lines.append("Warnings, with one example of each; the findings table has them all:")
    return lines + [f"  {code} ({count:,}). {example}" for code, count, example in warnings]
