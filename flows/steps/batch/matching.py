"""Finds the rows that belong together, as a join would, but by position and at a fraction of its cost."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from lifetab.transforms.arrays import Ints


def group_numbers(rows: pd.DataFrame, columns: list[str]) -> Ints:
    """The same for rows that agree on the columns, missing values included."""
    return np.asarray(rows.groupby(columns, dropna=False, sort=False).ngroup(), dtype=np.int64)


def first_of_each(groups: Ints, places: Ints) -> Ints:
    """For each row, the first of `places` that is in its group; −1 where none is."""
    found, firsts = np.unique(groups[places], return_index=True)
    by_group = np.full(len(groups), -1)
    by_group[found] = places[firsts]
    return by_group[groups]


def couples(rows: pd.DataFrame, columns: list[str]) -> Ints:
    """The places of each female, male and total that agree on the columns; −1 for a total that is lacking."""
    groups = group_numbers(rows, columns)
    female, male, total = (np.flatnonzero(rows["sex"] == sex) for sex in ("female", "male", "total"))
    places = np.column_stack([female, *(first_of_each(groups, others)[female] for others in (male, total))])
    return places[places[:, 1] >= 0]


def by_stacks(rows: pd.DataFrame, places: Ints) -> Iterator[tuple[tuple[int, ...], Ints]]:
    """Each combination of `stack` that the lines of `places` have, with those lines. −1 stays −1."""
    stacks = np.where(places < 0, -1, rows["stack"].to_numpy()[places])
    for combination in sorted(set(map(tuple, stacks.tolist()))):
        yield combination, np.flatnonzero((stacks == combination).all(axis=1))
