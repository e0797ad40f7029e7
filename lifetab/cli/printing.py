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

_MOST_TABLE_ROWS = 1000


def _rows(result: DuckDBPyConnection) -> Iterator[tuple[Any, ...]]:
    while chunk := result.fetchmany(10_000):
        yield from chunk


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e7 <= abs(value) < 1e15 else f"{value:.7g}"
    text = "" if value is None else str(value)
    # Control characters in someone's data must not reach the terminal.
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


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
        _print_table(names, list(islice(rows, _MOST_TABLE_ROWS)))
        if next(rows, None) is not None:
            print(f"Only the first {_MOST_TABLE_ROWS} rows are shown; --format csv prints them all.")


def _print_table(names: list[str], rows: list[tuple[Any, ...]]) -> None:
    columns = []
    for position, name in enumerate(names):
        texts = [_shown(row[position]) for row in rows]
        width = max(map(len, [name, *texts]))
        align = (
            str.rjust if any(isinstance(row[position], int | float | Decimal) for row in rows) else str.ljust
        )
        columns.append([align(text, width) for text in (name, "-" * width, *texts)])
    for line in zip(*columns, strict=True):
        print("  ".join(line).rstrip())
