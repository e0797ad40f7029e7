"""Which populations a report draws."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, groupby, zip_longest
from typing import TypeVar

import numpy as np
from duckdb import DuckDBPyConnection

from lifetab.flows.settings import HISTORICAL
from lifetab.plots.lookup import POPULATIONS, choices
from lifetab.plots.population import Key
from lifetab.transforms.errors import LifetabError

Item = TypeVar("Item")
MOST_PAGES = 36


@dataclass(frozen=True)
class Filters:
    datasets: Sequence[str] = ()
    areas: Sequence[str] = ()
    sexes: Sequence[str] = ()
    years: range | None = None
    most_pages: int | None = MOST_PAGES


@dataclass(frozen=True)
class Selection:
    keys: list[Key]
    matching: int
    stored: int
    matches: Sequence[Key] = ()
    """All that the filters keep, drawn or not."""

    @property
    def notice(self) -> str:
        """What is left out and how to get it; empty if nothing is."""
        sentences = []
        if self.matching < self.stored:
            sentences.append(f"The filters keep {self.matching:,} of the {self.stored:,} populations.")
        if len(self.keys) < self.matching:
            sentences.append(
                f"To stay quick, this report draws {len(self.keys)} of {self.matching:,} populations: the "
                "first areas of each dataset, in the latest year and others evenly spaced. Choose with "
                "`--dataset`, `--area`, `--sex` and `--years`, or draw every one with `--all`."
            )
        return " ".join(sentences)


def select_keys(
    connection: DuckDBPyConnection, filters: Filters, wholes: Collection[tuple[str, str]] = ()
) -> Selection:
    """`wholes` are the datasets and names of areas that sum others; they are drawn before their parts."""
    query = f"""SELECT {", ".join(Key._fields)}, has_table FROM {POPULATIONS} WHERE dataset <> '{HISTORICAL}'
        ORDER BY dataset, area, stratum <> 'total', stratum, year, sex"""
    has_table = {Key(*row[:-1]): row[-1] for row in connection.execute(query).fetchall()}
    keys = list(has_table)
    named = {"dataset": filters.datasets, "area": filters.areas, "sex": filters.sexes}
    for name, wanted in named.items():
        there = {getattr(key, name) for key in keys}
        if absent := [value for value in wanted if value not in there]:
            raise LifetabError(
                f"No population matches --{name} {absent[0]!r}. Choose from: {choices(there, absent[0])}."
            )
        keys = [key for key in keys if not wanted or getattr(key, name) in wanted]
    if filters.years is not None:
        years = [key.year for key in keys if key.year is not None]
        if not (keys := [key for key in keys if key.year in filters.years]):
            span = f"The years run from {min(years)} to {max(years)}." if years else "None has a year."
            raise LifetabError(f"No population matches --years. {span}")

    def precedence(key: Key) -> tuple[str, bool, bool]:
        return key.dataset, key.stratum != "total", (key.dataset, key.area) not in wholes

    drawn = keys
    if filters.most_pages is not None and len(keys) > filters.most_pages:
        chosen = set(_thinned(sorted(keys, key=precedence), has_table, filters.most_pages))
        drawn = [key for key in keys if key in chosen]
    return Selection(drawn, len(keys), len(has_table), keys)


def by_area(keys: Sequence[Key]) -> list[list[Key]]:
    return [list(group) for _, group in groupby(keys, lambda key: (key.dataset, key.area, key.stratum))]


def by_year(keys: Sequence[Key]) -> list[list[Key]]:
    return [list(group) for _, group in groupby(keys, lambda key: key._replace(sex=""))]


def _in_turn(lists: Sequence[Sequence[Item]]) -> Iterator[Item]:
    return (item for item in chain.from_iterable(zip_longest(*lists)) if item is not None)


def _thinned(keys: list[Key], has_table: dict[Key, bool], most: int) -> list[Key]:
    """Datasets take turns to add an area, then areas to add a year with all its sexes, until it is full."""
    datasets = [by_area(list(group)) for _, group in groupby(keys, lambda key: key.dataset)]
    # A year without a table, such as the count that closes the last year, is drawn only for want of others.
    areas = [
        [year for year in by_year(area) if any(has_table[key] for key in year)] or by_year(area)
        for area in list(_in_turn(datasets))[:most]
    ]
    shares, chosen = [0] * len(areas), list[Key]()
    for position in _in_turn([[position] * len(years) for position, years in enumerate(areas)]):
        shares[position] += 1
        more = [
            key
            for years, share in zip(areas, shares, strict=True)
            for spot in np.linspace(len(years) - 1, 0, share)
            for key in years[round(spot)]
        ]
        if len(more) > most:
            break
        chosen = more
    return chosen
