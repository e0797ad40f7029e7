"""Any table as CSV or Parquet."""

import warnings
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from lifetab.exports.files import complete_file
from lifetab.exports.selection import Selected

_FORMULA = r"^(\s*[=+\-@]|[\t\r])"


def write_csv(selected: Selected, out: Path) -> list[Path]:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    batches, guarded = selected.batches(), 0
    with complete_file(out) as partial, pyarrow.csv.CSVWriter(str(partial), batches.schema) as writer:
        for batch in batches:
            columns = batch.columns
            for position, column in enumerate(columns):
                if pa.types.is_string(column.type):
                    guarded += pc.sum(pc.match_substring_regex(column, _FORMULA), min_count=0).as_py()
                    columns[position] = pc.replace_substring_regex(
                        column, _FORMULA, r"'\1", max_replacements=1
                    )
            writer.write_batch(pa.record_batch(columns, schema=batches.schema))
    if guarded:
        warnings.warn(
            f"{guarded:,} cells would be formulas in a spreadsheet, and now start with an apostrophe. "
            "Parquet and xlsx keep text exactly.",
            stacklevel=3,
        )
    return [out]


def write_parquet(selected: Selected, out: Path) -> list[Path]:
    batches = selected.batches()
    with complete_file(out) as partial, pq.ParquetWriter(str(partial), batches.schema) as writer:
        for batch in batches:
            writer.write_batch(batch)
    return [out]
