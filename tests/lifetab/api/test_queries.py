import duckdb
import pytest

from lifetab.api.queries import drops_missing_years, explaining_tx, mistakes_lx, require_reading
from lifetab.transforms.errors import LifetabError


@pytest.mark.parametrize(
    "query",
    [
        "EXPLAIN ANALYZE COPY (SELECT 1) TO 'a.csv'",
        "SELECT 'é'; explain (analyze) /* ) */ copy (SELECT ')') TO 'a.csv'",
        "PREPARE p AS COPY (SELECT 1) TO 'b.csv'; EXECUTE p",
        "WITH c AS (COPY (SELECT 1) TO 'c.csv' (HEADER)) FROM c",
        "EXPORT DATABASE 'folder'",
        "PRAGMA enable_profiling; SET profiling_output = 'd.txt'; SELECT 1",
        "CALL enable_profiling(save_location = 'e.json')",
        "SET temp_directory = 'spill'",
        "CREATE PERSISTENT SECRET s (TYPE http)",
        "UPDATE EXTENSIONS",
    ],
)
def test_a_query_that_would_write_a_file_is_refused(query):
    with pytest.raises(LifetabError, match="only reads"):
        require_reading(duckdb.connect(), query)


@pytest.mark.parametrize(
    "query",
    [
        "EXPLAIN ANALYZE SELECT 1",
        "PREPARE p AS SELECT $1; EXECUTE p(2)",
        "SELECT copy, load FROM (SELECT 'COPY t TO ''a''' AS copy, 1 AS load) -- COPY t TO 'a'",
        "CREATE TEMP TABLE t AS SELECT 1; FROM t",
    ],
)
def test_a_query_that_reads_still_runs(query):
    connection = duckdb.connect()
    require_reading(connection, query)
    assert connection.execute(query).fetchall()


def test_lx_with_a_capital_is_noticed_unless_it_is_a_new_name():
    assert all(map(mistakes_lx, ["SELECT lx, Lx FROM t", "SELECT 'é', sum(t.\"Lx\") FROM t"]))
    assert not any(map(mistakes_lx, ["SELECT lx, LX, 'Lx' -- Lx", "SELECT person_years AS Lx FROM t"]))


@pytest.mark.parametrize("column", ["Tx", "t.Tx", 'sum("TX")'])
def test_tx_is_explained(column):
    query = f"SELECT {column} FROM (SELECT 1 AS lx) t"
    with pytest.raises(LifetabError, match="person_years_above"), explaining_tx(query):
        duckdb.connect().execute(query)


def test_another_missing_column_keeps_its_error():
    query = "SELECT nope AS Tx"
    with pytest.raises(duckdb.BinderException), explaining_tx(query):
        duckdb.connect().execute(query)


@pytest.mark.parametrize("year", [None, 2000])
def test_a_join_on_equal_years_is_noticed_only_where_a_year_is_missing(year):
    connection = duckdb.connect()
    connection.execute("CREATE TABLE series AS SELECT ?::INT AS year", [year])
    for join in ("JOIN b USING(area, year)", "JOIN b ON a.year=b.year", "NATURAL JOIN b"):
        assert drops_missing_years(connection, f"FROM a {join}") == (year is None)
    for safe in ("JOIN b ON a.year IS NOT DISTINCT FROM b.year", "WHERE year = 2000 AND x = 'natural'"):
        assert not drops_missing_years(connection, f"FROM a {safe}")
