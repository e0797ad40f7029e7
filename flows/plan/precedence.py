"""Which file speaks for each series."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from lifetab.flows.steps.batch.stored_series import StoredSeries, load_series
from lifetab.raw.reading import SURVEY_COLUMNS, TABLE_COLUMNS
from lifetab.transforms.ages import common_grid
from lifetab.transforms.arrays import Mask
from lifetab.warehouse.checks import UNIT
from lifetab.warehouse.count_files import INDEX_FILE, as_frame
from lifetab.warehouse.loading import SERIES
from lifetab.warehouse.sources import Source, source_folder
from lifetab.warehouse.workspace import Workspace

# Published counts are rounded to hundredths, so a sum of up to ten of them can be this far off.
ROUNDING = 0.06


def read_index(workspace: Workspace, sources: list[Source]) -> pd.DataFrame:
    """Every series of every source, oldest source first."""
    tables = []
    for source in sources:
        table = pq.ParquetFile(source_folder(workspace, source.source_id) / INDEX_FILE).read()
        if "period_years" not in table.column_names:
            table = table.append_column("period_years", pa.nulls(len(table), pa.int32()))
        tables.append(table.append_column("source_id", pa.array([source.source_id] * len(table))))
    return as_frame(pa.concat_tables(tables, promote_options="default"))


def current_series(
    workspace: Workspace, index: pd.DataFrame, sources: list[Source]
) -> tuple[pd.DataFrame, list[dict[str, Any]]]:
    """The newest version of each series, and a finding for each file that overrules another.

    An older version stays if the newer only repeats it in less detail, as deaths by age repeat
    deaths by triangle. The columns of a life table stand or fall together.
    """
    is_column = index["measure"].isin(TABLE_COLUMNS)
    columns = index[is_column].assign(is_survey=index["measure"].isin(SURVEY_COLUMNS)[is_column])
    table = [*UNIT, "sex", "is_survey", "source_id"]
    whole = columns.assign(fingerprint=columns.groupby(table, dropna=False)["fingerprint"].transform("sum"))
    # Survivors can be compared between tables on different bands, so they speak for theirs.
    speakers = (
        whole.sort_values("measure", key=lambda names: names != "lx").drop_duplicates(table).sort_index()
    )
    overruled: Counter[tuple[str, str]] = Counter()
    counts = _newest(workspace, index[~is_column], [*SERIES, "period_years"], _counts_agree, overruled)
    tables = _newest(workspace, speakers, table[:-1], _survivors_agree, overruled)
    by_id = {source.source_id: source for source in sources}
    findings = [_overruled(by_id[old], by_id[new], count) for (old, new), count in overruled.items() if count]
    is_longer = _has_shorter_rival(counts)
    findings += [_period_unused(by_id[str(s)], rows) for s, rows in counts[is_longer].groupby("source_id")]
    current = pd.concat(
        [counts[~is_longer], columns.merge(tables[table], on=table).drop(columns="is_survey")]
    )
    return current, findings + list(_left_behind(index, current, sources))


def _has_shorter_rival(counts: pd.DataFrame) -> Mask:
    """A year has one series of a measure: that of the shortest period which has it in the middle."""
    if counts["period_years"].isna().all():
        return np.zeros(len(counts), dtype=bool)
    shortest_first = counts.sort_values("period_years", na_position="first")
    return shortest_first.duplicated(list(SERIES)).reindex(counts.index).to_numpy()


def _period_unused(source: Source, series: pd.DataFrame) -> dict[str, Any]:
    first = series.iloc[0]
    return {
        "severity": "warning",
        "code": "period_unused",
        "source_id": source.source_id,
        "message": f"{len(series)} series of {source.name}, such as the {first['measure']} of "
        f"{first['area']} in the {first['period_years']} years around {first['year']}, are not used: that "
        "year has figures for a shorter period. If both should count, give each its own --dataset.",
    }


def _newest(
    workspace: Workspace,
    index: pd.DataFrame,
    key: list[str],
    agree_on: Callable[[StoredSeries, StoredSeries], Mask],
    overruled: Counter[tuple[str, str]],
) -> pd.DataFrame:
    index = index.reset_index(drop=True)
    grouped = index.groupby(key, dropna=False, sort=False)
    series, version = grouped.ngroup().to_numpy(), grouped.cumcount().to_numpy()
    holder = np.flatnonzero(version == 0)[np.argsort(series[version == 0])]
    for turn in range(1, version.max(initial=0) + 1):
        new = np.flatnonzero(version == turn)
        old = holder[series[new]]
        pairs = pd.DataFrame({"old": old, "new": new})
        for side, rows in (("old", old), ("new", new)):
            for column in ("source_id", "layout", "fingerprint"):
                pairs[f"{side}_{column}"] = index[column].array[rows]
        pairs = pairs[pairs["old_fingerprint"] != pairs["new_fingerprint"]]
        for _, pair in pairs.groupby(["old_source_id", "old_layout", "new_source_id", "new_layout"]):
            older, newer = index.iloc[pair["old"].to_numpy()], index.iloc[pair["new"].to_numpy()]
            agree = np.zeros(len(pair), dtype=bool)
            if older["layout"].iloc[0] != newer["layout"].iloc[0]:
                agree = agree_on(load_series(workspace, older), load_series(workspace, newer))
            winners = newer.index[~agree | (newer["cells"].iloc[0] >= older["cells"].iloc[0])]
            holder[series[winners]] = winners
            overruled[older["source_id"].iloc[0], newer["source_id"].iloc[0]] += int((~agree).sum())
    return index.iloc[np.sort(holder)]


def _survivors_agree(older: StoredSeries, newer: StoredSeries) -> Mask:
    if older.events is None or newer.events is None:
        return np.zeros(len(older.unknown), dtype=bool)
    one, other = older.events.total, newer.events.total
    shared, here, there = np.intersect1d(one.grid.ages, other.grid.ages, return_indices=True)
    return np.asarray((one.values[:, here] == other.values[:, there]).all(axis=1) & (len(shared) > 2))


def _counts_agree(older: StoredSeries, newer: StoredSeries) -> Mask:
    agree = np.abs(older.unknown - newer.unknown) <= ROUNDING
    if older.events is None or newer.events is None:
        return agree & (older.events is newer.events)
    grids = older.events.total.grid, newer.events.total.grid
    grid = common_grid(grids)
    if grid is None or grids[0].edges[0] != grids[1].edges[0]:
        return np.zeros_like(agree)
    totals = np.abs(older.events.total.on(grid) - newer.events.total.on(grid))
    lowers = np.abs(older.events.lower_on(grid) - newer.events.lower_on(grid))
    return np.asarray(agree & ~((totals > ROUNDING) | (lowers > ROUNDING)).any(axis=1))


def _overruled(older: Source, newer: Source, count: int) -> dict[str, Any]:
    is_revision = older.run_id != newer.run_id and older.name == newer.name
    return {
        "severity": "info" if is_revision else "warning",
        "code": "superseded",
        "source_id": newer.source_id,
        "message": f"{newer.name} is newer than {'its earlier version' if is_revision else older.name} "
        f"and gives other figures for {count} series; its figures are used. If both should count, "
        "give each its own --dataset or --stratum, or put them in one file.",
    }


def _left_behind(
    index: pd.DataFrame, current: pd.DataFrame, sources: list[Source]
) -> Iterator[dict[str, Any]]:
    """A series that a file's revision lacks still counts. In a year that it has, that may be a slip."""
    latest = {source.path: source for source in sources}
    outdated = [source for source in sources if source.checksum != latest[source.path].checksum]
    held, key = current[current["source_id"].isin([source.source_id for source in outdated])], list(SERIES)
    for older in outdated:
        newer, kept = latest[older.path], held[held["source_id"] == older.source_id]
        if kept.empty:
            continue
        given = index[index["source_id"] == newer.source_id]
        kept = kept.merge(given[["dataset", "measure", "year"]].drop_duplicates())
        gone = kept.merge(given[key], how="left", on=key, indicator=True).query("_merge == 'left_only'")
        if len(gone):
            example = ", ".join(str(gone[name].iloc[0]) for name in ("measure", "area", "sex", "year"))
            yield {
                "severity": "warning",
                "code": "series_left_behind",
                "source_id": older.source_id,
                "message": f"{newer.name} no longer has {len(gone)} series of an earlier version, such as "
                f"{example}. They still count; if they should not, run `lifetab withdraw {older.source_id}`.",
            }
