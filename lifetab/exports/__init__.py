"""Results as files for other tools."""

from collections.abc import Callable
from pathlib import Path

from duckdb import DuckDBPyConnection

from lifetab.exports.flat import write_csv, write_parquet
from lifetab.exports.hmd import write_hmd
from lifetab.exports.selection import Selected, Selection
from lifetab.exports.workbook import write_workbook
from lifetab.exports.xtbml import write_xtbml

WRITERS: dict[str, Callable[[Selected, Path], list[Path]]] = {
    "csv": write_csv,
    "parquet": write_parquet,
    "xlsx": write_workbook,
    "hmd": write_hmd,
    "xtbml": write_xtbml,
}


def export(warehouse: DuckDBPyConnection, selection: Selection, style: str, out: Path) -> list[Path]:
    """Write the selection in one of the formats of WRITERS, and give the files written."""
    return WRITERS[style](Selected(warehouse, selection), out)
