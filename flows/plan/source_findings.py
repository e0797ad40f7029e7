"""Findings about files, and about counts that do not meet their counterpart."""

import difflib
from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from lifetab.sql import scripts
from lifetab.warehouse.sources import Source

_MOST_CANDIDATES = 200


def file_findings(sources: list[Source]) -> list[dict[str, Any]]:
    """The readers' notes. A refusal lapses once the same path, or the same content, has been read."""
    loaded = [source for source in sources if source.status == "loaded"]
    newest = {source.path: source.sequence for source in sources}
    checksums = {source.checksum for source in loaded}
    return [
        {"severity": severity, "code": code, "message": message, "source_id": source.source_id}
        for source in sources
        if source.status == "loaded"
        or (source.sequence == newest[source.path] and source.checksum not in checksums)
        for severity, code, message in source.notes
    ]


def unmatched_findings(connection: DuckDBPyConnection) -> list[dict[str, Any]]:
    """Deaths without a population, with the nearest population that has no deaths; and the reverse."""
    unmatched = connection.execute(scripts("planning")["unmatched"]).fetchall()
    spare: dict[tuple[Any, ...], list[tuple[Any, ...]]] = {}
    for *key, is_deaths in unmatched:
        for blank in range(len(key) * (not is_deaths)):
            spare.setdefault((blank, *key[:blank], *key[blank + 1 :]), []).append(tuple(key))
    names = ("dataset", "area", "stratum", "sex", "year")
    findings = []
    for *key, is_deaths in unmatched:
        finding = dict(zip(names, key, strict=True))
        who = f"{key[1]}, {key[3]}, {'no year' if key[4] is None else key[4]}"
        if not is_deaths:
            message = f"No table for {who}: there is a population but no deaths."
            findings.append(finding | {"severity": "info", "code": "no_deaths", "message": message})
            continue
        message = f"No rates for {who}: there are deaths but no population or exposure."
        for blank, name in enumerate(names):
            others = spare.get((blank, *key[:blank], *key[blank + 1 :]), [])[:_MOST_CANDIDATES]
            if near := difflib.get_close_matches(
                str(key[blank]), [str(other[blank]) for other in others], 1, 0
            ):
                message += (
                    f" There is a population with {name} {near[0]!r}; if that is meant, make the files agree."
                )
        message += " Only the recipe deaths_alone builds a table without one."
        findings.append(finding | {"severity": "warning", "code": "no_population", "message": message})
    for dataset, area, stratum in connection.execute(scripts("planning")["unused_births"]).fetchall():
        message = (
            f"The births by month of {area!r} are not used: no deaths have that dataset, area and stratum."
        )
        place = {"dataset": dataset, "area": area, "stratum": stratum}
        findings.append(place | {"severity": "warning", "code": "births_unused", "message": message})
    return findings


def findings_table(findings: list[dict[str, Any]]) -> pa.Table:
    text = ("dataset", "area", "stratum", "sex", "severity", "code", "message", "source_id", "step")
    schema = pa.schema([*((name, pa.string()) for name in text), ("year", pa.int32())])
    return pa.Table.from_pylist([finding | {"step": "sources"} for finding in findings], schema)
