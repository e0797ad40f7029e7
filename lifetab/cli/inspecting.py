"""`lifetab inspect`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import duckdb
from typer import Argument, Option

from lifetab.cli import options
from lifetab.cli.printing import print_result

if TYPE_CHECKING:
    from lifetab.raw.reading import Reading, Understood

_MOST_TABLES, _MOST_COLUMNS = 5, 16
_OVERVIEW = """
SELECT measure, dataset, count(DISTINCT area) AS areas, min(area) AS first_area,
    string_agg(DISTINCT sex, ', ' ORDER BY sex) AS sexes, min(year) AS first_year, max(year) AS last_year,
    min(age) || '-' || max(age + coalesce(age_width, 1) - 1)
        || CASE WHEN bool_or(age IS NOT NULL AND age_width IS NULL) THEN '+' ELSE '' END AS ages,
    count(*) AS figures,
    max(series_sum) FILTER (measure NOT IN ('mx', 'qx', 'ax', 'lx', 'person_years_above', 'ex'))
        AS largest_total
FROM (
    SELECT *, sum(value) OVER (PARTITION BY dataset, area, stratum, sex, year, measure, date, period_years)
        AS series_sum
    FROM counts
)
GROUP BY measure, dataset ORDER BY measure, dataset
"""


def _print_layouts(seen: list["Understood"]) -> None:
    # Sheets of notes come first in a workbook, and say least.
    seen = sorted(seen, key=lambda table: not table.meanings)
    with duckdb.connect() as connection:
        for table in seen[:_MOST_TABLES]:
            rows = ", ".join(map(str, table.header_rows))
            print(table.name + (f", header in row {rows}:" if rows else ":"))
            meanings = [
                (
                    place,
                    heading[:40],
                    table.meanings.get(place, "not used")[:50],
                    table.reasons.get(place, "")[:70],
                )
                for place, heading in table.headings.items()
            ]
            if len(meanings) > _MOST_COLUMNS:
                meanings[_MOST_COLUMNS - 2 : -1] = [("…", "", "", "")]
            meanings += [
                ("whole table", label[:40], role, "its titles") for role, label in table.constants.items()
            ]
            query = "SELECT unnest(?) AS place, unnest(?) AS heading, unnest(?) AS read_as, unnest(?) AS why"
            print_result(connection.execute(query, [list(part) for part in zip(*meanings, strict=True)]))
            for reason in table.rejected:
                print(f"Another reading was tried first, and failed: {reason.split('. ')[0].rstrip('.')}.")
            print()
    if len(seen) > _MOST_TABLES:
        print(f"… and {len(seen) - _MOST_TABLES} more tables.\n")


def _print_counts(file: Path, reading: "Reading", style: options.Format) -> None:
    import pyarrow as pa

    from lifetab.flows.ingest.files import cell_table
    from lifetab.warehouse.count_files import figure_tables

    parts = [
        part
        for block in reading.blocks
        for part in figure_tables(block.keys, cell_table(block), block.values)
    ]
    with duckdb.connect() as connection:
        connection.register("counts", pa.concat_tables(parts))
        if style == options.Format.table:
            print(f"{file.name}: {reading.format}")
            print_result(connection.execute(_OVERVIEW))
        else:
            print_result(
                connection.execute("SELECT * EXCLUDE (period_years), period_years FROM counts ORDER BY ALL"),
                style,
            )
    for note in reading.notes:
        if style == options.Format.table:
            print(f"{note.severity.capitalize()}: {note.message}")
        elif note.severity == "warning":
            print(f"Warning: {note.message}", file=sys.stderr)


def inspect(
    file: Annotated[Path, Argument(help="The file to read.")],
    workspace: options.WorkspaceDir = options.DEFAULT_WORKSPACE,
    style: options.OutputFormat = options.Format.table,
    dataset: options.Dataset = None,
    area: options.Area = None,
    stratum: options.Stratum = None,
    sex: options.Sex = None,
    year: options.Year = None,
    date: options.Date = None,
    measure: options.Measure = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    per: options.Per = None,
    write_settings: Annotated[
        bool, Option("--write-settings", help="Start a settings file beside the data, even if it is refused.")
    ] = False,
) -> None:
    """Show how a file would be read, and store nothing. With csv or json, print its rows as in counts."""
    from lifetab.raw.readers import read_file
    from lifetab.raw.settings_draft import write_draft

    supplied = options.read_options(
        year,
        date,
        per,
        dataset=dataset,
        area=area,
        stratum=stratum,
        sex=sex,
        measure=measure,
        decimal=decimal,
        encoding=encoding,
    )
    seen: list[Understood] = []
    try:
        reading = read_file(file, supplied, seen)
    finally:
        if style == options.Format.table:
            _print_layouts(seen)
        if write_settings and file.is_file():
            print(f"Wrote {write_draft(file, supplied, seen)}.", file=sys.stderr)
    _print_counts(file, reading, style)
