"""A revision that loses ages is most often a file that was cut off, so it waits for the user's word."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lifetab.flows.plan.precedence import current_series, read_index
from lifetab.warehouse.count_files import read_series
from lifetab.warehouse.loading import SERIES
from lifetab.warehouse.sources import Source, record_source, source_folder
from lifetab.warehouse.workspace import Workspace, WorkspaceError

HELD_BACK = "held_back"


class Span(NamedTuple):
    """The ages of a series, from `first` to below `end`, which an open group makes infinite."""

    first: float
    end: float

    def covers(self, other: "Span") -> bool:
        return self.first <= other.first and self.end >= other.end

    def __str__(self) -> str:
        if self.first == math.inf:
            return "no ages"
        last = "an open group" if self.end == math.inf else f"{self.end - 1:.0f} with no open group"
        return f"ages from {self.first:.0f} to {last}"


def is_held_back(source: Source) -> bool:
    return source.status == "refused" and source.notes[0][1] == HELD_BACK


def _span_reader(workspace: Workspace) -> Callable[[Any], Span]:
    spans: dict[str, Span] = {}

    def span_of(series: Any) -> Span:
        if series.layout not in spans:
            folder = source_folder(workspace, series.source_id)
            cells = read_series(folder, np.array([series.first_row]), series.cells)[0].to_pylist()
            bands = [
                (c["age"], c["age"] + (c["age_width"] or math.inf)) for c in cells if c["age"] is not None
            ]
            spans[series.layout] = Span(
                min((first for first, _ in bands), default=math.inf),
                max((end for _, end in bands), default=-math.inf),
            )
        return spans[series.layout]

    return span_of


def screened(workspace: Workspace, standing: list[Source], arrivals: list[Source]) -> list[Source]:
    """The newly read `arrivals`, each held back if it loses ages of what was loaded before it."""
    sources = {source.source_id: source for source in (*standing, *arrivals)}
    if not arrivals or len(sources) < 2:
        return arrivals
    index = read_index(workspace, sorted(sources.values(), key=lambda source: source.sequence))
    grouped = index.groupby([*SERIES, "period_years"], dropna=False, sort=False)
    contested = index.assign(key=grouped.ngroup())[grouped["layout"].transform("nunique") > 1]
    span_of, new = _span_reader(workspace), {source.source_id for source in arrivals}
    holders: dict[Any, Any] = {}
    for source_id, rows in contested.groupby("source_id", sort=False):
        source, offered = sources[str(source_id)], {series.key: series for series in rows.itertuples()}
        shorter = [
            (holders[key], series)
            for key, series in offered.items()
            if key in holders and not span_of(series).covers(span_of(holders[key]))
        ]
        repeats = _mere_repeats(workspace, contested, shorter, sources)
        losses = [
            (older, series)
            for older, series in shorter
            # The same bytes read with other settings are the user's own doing.
            if sources[older.source_id].checksum != source.checksum
            # A part of another file does no harm, but a file that has itself become shorter is suspect.
            and (series.key not in repeats or sources[older.source_id].path == source.path)
        ]
        if losses and source_id in new:
            sources[source.source_id] = _held_back(source, sources, losses, span_of)
        else:
            holders |= {key: series for key, series in offered.items() if key not in repeats}
    return [sources[source.source_id] for source in arrivals]


def _mere_repeats(
    workspace: Workspace, index: pd.DataFrame, pairs: list[tuple[Any, Any]], sources: dict[str, Source]
) -> set[int]:
    """The keys of the newer series that would leave the older standing, as they only repeat its figures."""
    if not pairs:
        return set()
    rivals = index.loc[sorted(series.Index for pair in pairs for series in pair)]
    current, _ = current_series(workspace, rivals, list(sources.values()))
    return set(rivals["key"]) - set(current.loc[current["source_id"] == pairs[0][1].source_id, "key"])


def _held_back(
    source: Source, sources: dict[str, Source], losses: list[tuple[Any, Any]], span_of: Callable[[Any], Span]
) -> Source:
    older, series = losses[0]
    earlier = sources[older.source_id]
    who = ", ".join(str(part) for part in (series.area, series.sex, series.year) if not pd.isna(part))
    message = (
        f"{source.name} is held back: it loses ages of {len(losses):,} series, and may have been cut off. "
        f"For the {series.measure} of {who} it has {span_of(series)}, where "
        f"{'its earlier version' if earlier.path == source.path else earlier.name} has {span_of(older)}. "
        f"Get the whole file or, if this one is right, run `lifetab accept {source.source_id}`."
    )
    return replace(source, status="refused", notes=[["error", HELD_BACK, message], *source.notes])


def held_back_files(sources: list[Source], names: tuple[str, ...]) -> list[Source]:
    """Each is named by id, file name or path. A name means the latest version."""
    chosen = []
    for name in names:
        named = [source for source in sources if source.is_called(name)]
        if not named or not is_held_back(named[-1]):
            raise WorkspaceError(
                f"No file called {name!r} is held back. `lifetab status` lists those that are."
            )
        chosen.append(named[-1])
    return chosen


def accept_files(workspace: Workspace, held: list[Source], last_sequence: int, run_id: str) -> list[Source]:
    """They count from now on, as the newest files."""
    accepted = []
    for sequence, source in enumerate(held, last_sequence + 1):
        note = [
            "info",
            "accepted",
            f"{source.name} loses ages of an earlier file, and was accepted as it is.",
        ]
        notes = [note, *source.notes[1:]]
        accepted.append(replace(source, status="loaded", sequence=sequence, run_id=run_id, notes=notes))
        record_source(workspace, accepted[-1])
    return accepted
