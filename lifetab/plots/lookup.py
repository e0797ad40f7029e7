"""Finds populations in a warehouse."""

import difflib
from collections.abc import Iterable
from pathlib import Path

from duckdb import DuckDBPyConnection

from lifetab.api.connection import connect_current
from lifetab.plots.population import MEASURES, Key, Population, matching
from lifetab.transforms.errors import LifetabError

_MOST_CHOICES = 8
# Tables of both sexes may have no series of their own, and a census alone has no table.
POPULATIONS = f"""(
    SELECT dataset, area, stratum, sex, year, bool_or(has_table) AS has_table FROM (
        SELECT dataset, area, stratum, sex, year, false AS has_table FROM series WHERE measure IN {MEASURES}
        UNION ALL
        SELECT dataset, area, stratum, sex, year, true FROM life_tables
    ) GROUP BY ALL
)"""


def choices(values: Iterable[object], near: object = None) -> str:
    """A short list for an error message, the nearest to `near` first."""
    texts = sorted({str(value) for value in values})
    nearest = difflib.get_close_matches(str(near), texts, 3) if isinstance(near, str) else []
    listed = list(dict.fromkeys([*nearest, *texts]))[:_MOST_CHOICES]
    more = f" and {len(texts) - len(listed):,} more" if len(texts) > len(listed) else ""
    return (", ".join(map(repr, listed)) or "none") + more


def select(
    workspace: str | Path | DuckDBPyConnection = "workspace",
    *,
    dataset: str | None = None,
    area: str | None = None,
    stratum: str | None = None,
    sex: str | None = None,
    year: int | None = None,
) -> Population:
    """The one population that matches. Name as much of its key as it takes to tell it from the others."""
    connection = workspace if isinstance(workspace, DuckDBPyConnection) else connect_current(workspace)
    named = zip(Key._fields, (dataset, area, stratum, sex, year), strict=True)
    wanted = {name: value for name, value in named if value is not None}

    def keys(values: dict[str, str | int]) -> list[Key]:
        condition, parameters = matching(values)
        query = f"SELECT {', '.join(Key._fields)} FROM {POPULATIONS} WHERE {condition}"
        return [Key(*row) for row in connection.execute(query, parameters).fetchall()]

    found = keys(wanted)
    if len(found) > 1 and not dataset:
        # The bundled early tables answer only to their name.
        found = [key for key in found if key.dataset != "historical"] or found
    if len(found) == 1:
        return Population(connection, found[0])
    for name, values in zip(Key._fields, zip(*found, strict=True), strict=False):
        if len(set(values)) > 1:
            raise LifetabError(f"{len(found):,} populations match. Give {name}= too: {choices(values)}.")
    left = keys({})
    for name, value in wanted.items():
        there = [getattr(key, name) for key in left]
        if not (left := [key for key, one in zip(left, there, strict=True) if str(one) == str(value)]):
            raise LifetabError(f"No population matches {name}={value!r}. There are: {choices(there, value)}.")
    raise LifetabError("The warehouse holds no population. Load counts with `lifetab run FILE`.")
