"""The data checks that stand between a run and publication."""

from duckdb import DuckDBPyConnection

from lifetab.sql import scripts, summary
from lifetab.warehouse.workspace import WorkspaceError

UNIT = ("dataset", "area", "stratum", "year")
_KEYED_TABLES = (
    "stored_counts",
    "published_values",
    "series",
    "stored_graduated_counts",
    "stored_death_rates",
    "stored_life_tables",
)
_NEVER_NULL = ("dataset", "area", "stratum", "step")


def same(columns: tuple[str, ...], left: str, right: str) -> str:
    """A join condition under which NULL years and dates match."""
    # Only a plain equality lets DuckDB skip the parts of a table that cannot match.
    return " AND ".join(
        f"{left}.{column} {'=' if column in _NEVER_NULL else 'IS NOT DISTINCT FROM'} {right}.{column}"
        for column in columns
    )


def run_checks(connection: DuckDBPyConnection, within: str | None = None) -> None:
    """Each check selects the rows that break it. `within` names a table of the areas and years to check."""
    narrowed = ", ".join(
        f"{table} AS NOT MATERIALIZED (FROM main.{table} t SEMI JOIN {within} u ON {same(UNIT, 't', 'u')})"
        for table in _KEYED_TABLES
    )
    # The view is spelt out, so that it reads the narrowed table.
    _, _, life_tables = scripts("views")["life_tables"].rstrip(";\n").partition(" life_tables AS")
    narrowed += f", life_tables AS ({life_tables})"
    for name, script in scripts("checks").items():
        check = script.rstrip().rstrip(";")
        query = f"{'WITH ' + narrowed if within else ''} SELECT * FROM (\n{check}\n) LIMIT 1"
        if broken := connection.execute(query).fetchall():
            raise WorkspaceError(
                f"The data check {name} failed for {broken[0]}: {summary(script)} "
                "Nothing was published; the warehouse is as it was."
            )
