"""The tables that hold figures once, by number, for the series that refer to them."""

from duckdb import DuckDBPyConnection

FIGURES, INTEGERS, LIFE_TABLE_AGES = "stored_figures", "stored_integers", "stored_life_table_ages"
SHARED = (FIGURES, INTEGERS, LIFE_TABLE_AGES)
_REFERENCES = """
SELECT table_name, list(column_name) FROM duckdb_columns()
WHERE starts_with(table_name, 'stored_') AND ends_with(column_name, '_id') AND data_type = 'BIGINT'
GROUP BY table_name
"""


def next_free_id(connection: DuckDBPyConnection) -> int:
    """One number names one thing among all the shared tables."""
    highest = ", ".join(f"(SELECT max(id) FROM {table})" for table in SHARED)
    return int(connection.execute(f"SELECT greatest(0, {highest}) + 1").fetchall()[0][0])


def remove_unused(connection: DuckDBPyConnection) -> None:
    """Delete what no series refers to any more."""
    used = " UNION ALL ".join(
        f"SELECT {column} AS id FROM {table}"
        for table, columns in connection.execute(_REFERENCES).fetchall()
        for column in columns
    )
    held = " UNION ALL ".join(f"SELECT DISTINCT id FROM {table}" for table in SHARED)
    connection.execute(f"CREATE TEMP TABLE unused AS FROM ({held}) ANTI JOIN ({used}) USING (id)")
    for table in SHARED:
        connection.execute(f"DELETE FROM {table} WHERE id IN (FROM unused)")
