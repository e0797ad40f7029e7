"""The figures with which a run ends: recommended life expectancies, and their quality."""

from collections import Counter
from decimal import Decimal
from typing import Any

from duckdb import DuckDBPyConnection

from lifetab.warehouse.checks import UNIT, same
from lifetab.warehouse.text_table import printable, table_lines

_MOST_ROWS, _REASONS_A_QUALITY = 12, 3
_QUALITIES = ("good", "fair", "poor", None)
_KEY = ("dataset", "area", "stratum", "sex", "year", "recipe")
_FIGURES = ("e0", "e0_lower", "e0_upper", "e65")
_UNREMARKABLE = {None, "main", "unspecified", "total"}
# Each area's latest year comes before any area's second.
_BUILT = f"""
SELECT {", ".join(_KEY)}, quality, reason
FROM recommendations r
SEMI JOIN (FROM builds WHERE run_id = $run AND (step = 'assess' OR step LIKE 'recipe:%')) b
    ON {same(UNIT, "r", "b")}
ORDER BY dense_rank() OVER (PARTITION BY dataset, area, stratum ORDER BY year DESC),
    stratum <> 'total', dataset, area, stratum, sex
"""


def headline_lines(connection: DuckDBPyConnection, run_id: str) -> list[str]:
    """Of the populations whose tables the run built or assessed."""
    if not (built := connection.execute(_BUILT, {"run": run_id}).fetchall()):
        return []
    shown = sorted(built[:_MOST_ROWS], key=lambda row: (*row[:3], row[4] or 0, row[3]))
    which = f", for {len(shown)} of {len(built):,} populations" * (len(shown) < len(built))
    return [
        f"Life expectancy from the recommended tables{which}:",
        *(f"  {line}" for line in _table(connection, shown)),
        *_quality_lines(Counter(row[-2:] for row in built)),
        *["The view recommended_life_expectancy has them all."] * bool(which),
    ]


def _table(connection: DuckDBPyConnection, shown: list[tuple[Any, ...]]) -> list[str]:
    # Naming the areas spares the view from working through all the others.
    areas = sorted({row[1] for row in shown})
    found = connection.execute(
        f"SELECT {', '.join(_KEY + _FIGURES)} FROM life_expectancy "
        f"WHERE area IN ({', '.join('?' * len(areas))})",
        areas,
    )
    figures = {row[: len(_KEY)]: row[len(_KEY) :] for row in found.fetchall()}
    rows = []
    for *key, quality, _ in shown:
        e0, lower, upper, e65 = (
            None if value is None else Decimal(f"{value:.2f}")
            for value in figures.get(tuple(key), [None] * len(_FIGURES))
        )
        interval = None if lower is None else f"{lower} to {upper}"
        rows.append((*key, e0, interval, e65, quality or "not assessed"))
    columns = dict(zip((*_KEY, "e0", "95% interval", "e65", "quality"), zip(*rows, strict=True), strict=True))
    telling = {name: values for name, values in columns.items() if set(values) - _UNREMARKABLE}
    return table_lines(list(telling), list(zip(*telling.values(), strict=True)))


def _quality_lines(judgements: Counter[tuple[Any, ...]]) -> list[str]:
    """The commonest reasons for each quality."""
    lines = []
    for quality in _QUALITIES:
        reasons = [(reason, count) for (own, reason), count in judgements.most_common() if own == quality]
        name = (quality or "not assessed").capitalize()
        lines += [
            f"{name} ({count:,}): {printable(reason.removeprefix('Not assessed: '))}"
            for reason, count in reasons[:_REASONS_A_QUALITY]
        ]
        if others := sum(count for _, count in reasons[_REASONS_A_QUALITY:]):
            lines.append(f"{name} ({others:,}) for other reasons.")
    return lines
