"""Prints query results."""

import csv
import json
import math
import sys
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import Any

from duckdb import DuckDBPyConnection

from lifetab.cli.options import Format
from lifetab.warehouse.text_table import table_lines

_MOST_TABLE_ROWS = 1000


def _rows(result: DuckDBPyConnection) -> Iterator[tuple[Any, ...]]:
    while chunk := result.fetchmany(10_000):
        yield from chunk


def _for_json(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return float(value) if isinstance(value, Decimal) else value


def print_result(result: DuckDBPyConnection, style: Format = Format.table) -> None:
    names, rows = [column[0] for column in result.description or []], _rows(result)
    if style == Format.csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(names)
        writer.writerows(rows)
    elif style == Format.json:
        sys.stdout.write("[")
        for number, row in enumerate(rows):
            record = dict(zip(names, map(_for_json, row), strict=True))
            sys.stdout.write(",\n" * bool(number) + json.dumps(record, default=str, ensure_ascii=False))
        print("]")
    else:
        print(*table_lines(names, list(islice(rows, _MOST_TABLE_ROWS))), sep="\n")
        if next(rows, None) is not None:
            print(f"Only the first {_MOST_TABLE_ROWS} rows are shown; --format csv prints them all.")
