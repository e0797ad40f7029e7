"""Brings a draft snapshot up to date with the sources and with a run's results."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from duckdb import DuckDBPyConnection

from lifetab.transforms.life_tables.identities import COLUMNS
from lifetab.warehouse.checks import UNIT, same
from lifetab.warehouse.count_files import COUNTS_FILE, read_figures, read_series
from lifetab.warehouse.sources import source_folder
from lifetab.warehouse.workspace import Workspace

SERIES = (*UNIT, "sex", "measure", "date")
_PUBLISHED = (*COLUMNS, "prevalence", "sample_size")
# DuckDB stores a piece of just this size as it comes. Others it copies, or even writes twice.
_ROW_GROUP = 122_880
_LISTS_AT_ONCE = 30_720


class Owner(NamedTuple):
    """The rows of a table that belong to a kind of step. `rows` is an SQL condition."""

    kind: str
    table: str
    rows: str
    by_unit: bool


def append(connection: DuckDBPyConnection, table: str, rows: pa.Table | pa.RecordBatchReader) -> None:
    connection.register("incoming", rows)
    connection.execute(f"INSERT INTO {table} BY NAME FROM incoming")
    connection.unregister("incoming")


def write_staged(path: Path, rows: pa.Table) -> None:
    """Arrow's own format, since Parquet takes long to pack what is read only once."""
    with pa.OSFile(str(path), "wb") as file, pa.ipc.new_stream(file, rows.schema) as writer:
        writer.write_table(rows)


def read_staged(path: Path) -> pa.Table:
    with pa.OSFile(str(path)) as file:
        return pa.ipc.open_stream(file).read_all()


def append_files(connection: DuckDBPyConnection, table: str, paths: Iterable[Path]) -> None:
    """Stream staged files of one schema into a table. Each is asked for only when its turn comes."""
    files = map(read_staged, paths)
    if (first := next(files, None)) is not None:
        # The reader trusts its schema, and text can come in two widths.
        alike = (rows.cast(first.schema) for rows in chain([first], files))
        batches = _in_pieces(alike, first.schema)
        append(connection, table, pa.RecordBatchReader.from_batches(first.schema, batches))


def _in_pieces(tables: Iterable[pa.Table], schema: pa.Schema) -> Iterator[pa.RecordBatch]:
    """Whole row groups, but for rows that hold lists, of which so many would take too much memory."""
    if any(map(pa.types.is_list, schema.types)):
        yield from (batch for rows in tables for batch in rows.to_batches(_LISTS_AT_ONCE))
        return
    waiting = schema.empty_table()
    for rows in tables:
        waiting = pa.concat_tables([waiting, rows])
        while len(waiting) >= _ROW_GROUP:
            yield from waiting[:_ROW_GROUP].combine_chunks().to_batches()
            waiting = waiting[_ROW_GROUP:]
    yield from waiting.combine_chunks().to_batches()


def unit_columns(connection: DuckDBPyConnection, table: str) -> tuple[str, ...]:
    """A wide step's table may lack some: its rows then belong to all the units that share the others."""
    columns = connection.table(table).columns
    return tuple(column for column in UNIT if column in columns)


def remove_results(connection: DuckDBPyConnection, outdated: str, owners: list[Owner]) -> int:
    """Delete what belongs to the areas, years and steps in the table named `outdated`, and count it."""
    removed = 0
    kinds = connection.execute(f"SELECT DISTINCT split_part(step, ':', 1) FROM {outdated}").fetchall()
    for kind, table, rows, by_unit in owners:
        if (kind,) in kinds:
            own = same(unit_columns(connection, table) if by_unit else (), "t", "o") or "true"
            removed += connection.execute(
                f"DELETE FROM {table} t USING (SELECT {', '.join(UNIT)}, step[len($kind) + 2:] AS variant "
                f"FROM {outdated} WHERE split_part(step, ':', 1) = $kind) o WHERE {own} AND ({rows})",
                {"kind": kind},
            ).fetchall()[0][0]
    return removed


def remove_builds(connection: DuckDBPyConnection, outdated: str) -> None:
    """Delete the record of those steps, and their findings. One with no area is of the whole workspace."""
    for table in ("builds", "findings"):
        connection.execute(
            f"DELETE FROM {table} t USING {outdated} o WHERE {same((*UNIT, 'step'), 't', 'o')}"
        )
    connection.execute(f"DELETE FROM findings WHERE step IN (SELECT step FROM {outdated} WHERE area = '')")


def load_counts(connection: DuckDBPyConnection, workspace: Workspace, current: str) -> None:
    """Make `series` and its figures match the table of series named `current`, touching only what differs."""
    identity = (*SERIES, "source_id")
    for name, left, right in (("gone", "series", current), ("added", current, "series")):
        connection.execute(
            f"CREATE TEMP TABLE {name} AS FROM {left} a ANTI JOIN {right} b ON {same(identity, 'a', 'b')}"
        )
    for table in ("stored_counts", "published_values", "series"):
        connection.execute(f"DELETE FROM {table} t USING gone g WHERE {same(identity, 't', 'g')}")
    connection.execute("DELETE FROM stored_layouts WHERE layout NOT IN (SELECT layout FROM stored_counts)")
    connection.execute(
        f"INSERT INTO series BY NAME SELECT {', '.join(identity)}, cells, total, period_years FROM added"
    )
    for source_id, is_given in connection.execute(
        f"SELECT source_id, measure IN {_PUBLISHED} AS is_given FROM added JOIN sources USING (source_id) "
        "GROUP BY source_id, is_given ORDER BY max(sequence)"
    ).fetchall():
        load = _load_published_values if is_given else _load_stored_counts
        load(connection, source_folder(workspace, source_id), source_id)


def _load_stored_counts(connection: DuckDBPyConnection, folder: Path, source_id: str) -> None:
    own = f"FROM added WHERE source_id = ? AND measure NOT IN {_PUBLISHED}"
    series = connection.sql(f"{own} ORDER BY first_row", params=[source_id]).to_arrow_table()
    figures = read_figures(folder, series["first_row"].to_numpy(), series["cells"].to_numpy())
    labels = series.select([*SERIES, "source_id", "period_years", "layout"])
    append(connection, "stored_counts", labels.append_column("figures", figures))
    layouts = []
    for layout, first_row, size in connection.execute(
        f"SELECT layout, min(first_row), min(cells) {own} "
        "AND layout NOT IN (SELECT layout FROM stored_layouts) GROUP BY layout",
        [source_id],
    ).fetchall():
        cells = read_series(folder, np.array([first_row]), size)[0].to_pydict()
        layouts.append({"layout": layout} | {f"{column}s": values for column, values in cells.items()})
    if layouts:
        append(connection, "stored_layouts", pa.Table.from_pylist(layouts))


def _load_published_values(connection: DuckDBPyConnection, folder: Path, source_id: str) -> None:
    # Earlier releases stored no periods.
    period = ["period_years"] * ("period_years" in pq.read_schema(folder / COUNTS_FILE).names)
    # DuckDB reads a path as a pattern, and a workspace's name may hold [, * or ?.
    path = "".join(f"[{c}]" if c in "[*?" else c for c in str(folder / COUNTS_FILE))
    connection.execute(
        "INSERT INTO published_values BY NAME "
        f"SELECT f.* EXCLUDE ({', '.join(['triangle', 'cause', *period])}), "
        "$source AS source_id FROM read_parquet($path, hive_partitioning = false) f "
        f"SEMI JOIN added a ON a.source_id = $source AND {same((*SERIES, *period), 'f', 'a')} "
        f"WHERE f.measure IN {_PUBLISHED}",
        {"source": source_id, "path": path},
    )
