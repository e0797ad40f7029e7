"""The few stored columns and rows that follow from others, so that everyday queries need no join."""

from duckdb import DuckDBPyConnection

from lifetab.sql import scripts
from lifetab.warehouse.checks import UNIT, same


def derive(connection: DuckDBPyConnection) -> None:
    """Call it once all other rows of a draft are in place."""
    connection.execute(
        scripts("publishing")["derived"].format(same_population=same((*UNIT, "sex"), "t", "r"))
    )
