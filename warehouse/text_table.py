"""Rows as aligned text, for a terminal or a log."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any


def printable(text: str) -> str:
    """Control characters in someone's data must not reach the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e7 <= abs(value) < 1e15 else f"{value:.7g}"
    return printable("" if value is None else str(value))


def table_lines(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[str]:
    columns = []
    for position, name in enumerate(names):
        texts = [_shown(row[position]) for row in rows]
        width = max(map(len, [name, *texts]))
        align = (
            str.rjust if any(isinstance(row[position], int | float | Decimal) for row in rows) else str.ljust
        )
        columns.append([align(text, width) for text in (name, "-" * width, *texts)])
    return ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]
