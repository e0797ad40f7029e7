"""`lifetab inspect`."""

from pathlib import Path
from typing import Annotated

import duckdb
from typer import Argument

from lifetab.cli import options
from lifetab.cli.printing import print_result

_OVERVIEW = """
SELECT measure, dataset, count(DISTINCT area) AS areas, min(area) AS first_area,
    string_agg(DISTINCT sex, ', ' ORDER BY sex) AS sexes, min(year) AS first_year, max(year) AS last_year,
    min(age) || '-' || max(age + coalesce(age_width, 1) - 1)
        || CASE WHEN bool_or(age IS NOT NULL AND age_width IS NULL) THEN '+' ELSE '' END AS ages,
    count(*) AS figures, sum(value) AS sum_of_figures
FROM counts GROUP BY measure, dataset ORDER BY measure, dataset
"""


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
) -> None:
    """Show how a file would be read, and store nothing. With csv or json, print its rows as in counts."""
    import pyarrow as pa

    from lifetab.flows.ingest import cell_table
    from lifetab.raw.readers import read_file
    from lifetab.warehouse.count_files import figure_tables

    supplied = options.read_options(
        year,
        date,
        dataset=dataset,
        area=area,
        stratum=stratum,
        sex=sex,
        measure=measure,
        decimal=decimal,
        encoding=encoding,
    )
    reading = read_file(file, supplied)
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
            for note in reading.notes:
                print(f"{note.severity.capitalize()}: {note.message}")
        else:
            print_result(connection.execute("FROM counts ORDER BY ALL"), style)
