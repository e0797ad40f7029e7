"""From the series that are kept to the columns of long tables."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from lifetab.raw.columns import Cells, coded, constant
from lifetab.raw.reading import TABLE_COLUMNS
from lifetab.raw.runs.grid import Grid, Texts, as_texts, distinct_texts, numbered
from lifetab.raw.settings import FileSettings
from lifetab.raw.sifting.series import TIMES, Found, Names
from lifetab.raw.sifting.telling_apart import needed_names, roles_of
from lifetab.raw.text_table import TextTable
from lifetab.raw.words.dates import part_of_year
from lifetab.raw.words.labels import STRATA, plain
from lifetab.transforms.arrays import Ints


def _times(facts: pd.DataFrame) -> pd.DataFrame:
    """Of the ways in which a series may give one time, the plainest."""
    times = facts.loc[:, [role for role in TIMES if any(facts[role])]]
    if {"week", "date", "year"} <= set(times):
        times = times.drop(columns="date")
    if "year" in times and any(map(part_of_year, set(times["year"]))):
        times = times.drop(columns=["week", "month", "quarter", "date"], errors="ignore")
    return times


def _keys(labels: pd.DataFrame) -> Ints:
    return numbered(np.zeros(len(labels), dtype=np.int64), *(labels[role].to_numpy() for role in labels))


def _spelt(names: Names) -> Texts:
    """Headings such as `Married` name the same stratum in every layout."""
    if not names.is_heading:
        return names.words
    return as_texts(text.lower() if plain(text) in STRATA else text for text in names.words)


def labels_of(found: Found, settings: FileSettings) -> tuple[pd.DataFrame, dict[Names, str]]:
    """Each series' labels by role, and the roles that were given to unknown words."""
    labels = _times(found.facts)
    if any(found.facts["triangle"]):
        labels["triangle"] = found.facts["triangle"]
    times = numbered(_keys(labels), found.facts["measure"].to_numpy())
    roles = roles_of(needed_names(found.names, found.facts["sex"].to_numpy(), times), settings)
    if any(found.facts["sex"]):
        labels["sex"] = found.facts["sex"].replace("", "total")
    for role in distinct_texts(roles.values()):
        words = zip(*(_spelt(names) for names in roles if roles[names] == role), strict=True)
        labels[role] = as_texts(", ".join(distinct_texts(own)) or "Total" for own in words)
    return labels, roles


def _series_by_table(found: Found, keys: Ints) -> Iterator[dict[str, Ints]]:
    """By measure. A life table's columns share a table; counts do only if they have the same labels."""
    measures, tables = found.facts["measure"].to_numpy(), dict[object, dict[str, Ints]]()
    for measure in distinct_texts(measures):
        own = np.flatnonzero(measures == measure)
        scales = numbered(found.facts["scale"].to_numpy()[own])
        for rank in range(scales.max() + 1):
            series = own[scales == rank]
            key = rank if measure in TABLE_COLUMNS else tuple(sorted(keys[series]))
            tables.setdefault(key, {})[measure] = series
    yield from tables.values()


def _cells(labels: Texts, places: Ints) -> Cells:
    codes, texts = pd.factorize(labels[places])
    return coded(codes, list(texts))


def long_tables(
    grid: Grid, found: Found, labels: pd.DataFrame, constants: dict[str, str], bare: TextTable
) -> Iterator[TextTable]:
    """`bare` has all but the columns, the rows and the scales."""
    keys, texts = _keys(labels), np.append(grid.texts.ravel(), "")
    # Series with the same labels stay apart, to be refused if they differ.
    repeats = found.facts.groupby([keys, "measure"]).cumcount()
    keys = numbered(keys, np.asarray(repeats, dtype=np.int64))
    for by_measure in _series_by_table(found, keys):
        every = np.concatenate(list(by_measure.values()))
        own, first = np.unique(keys[every], return_index=True)
        cells = {measure: np.full((len(own), len(found.ages)), -1) for measure in by_measure}
        for measure, series in by_measure.items():
            cells[measure][np.searchsorted(own, keys[series])] = found.cells[series]
        places = np.max(list(cells.values()), axis=0)
        rows, ages = np.nonzero(places >= 0)
        columns = {role: _cells(labels[role].to_numpy()[every[first]], rows) for role in labels.columns}
        columns |= {role: constant(label, len(rows)) for role, label in constants.items()}
        columns["age"] = _cells(as_texts(found.ages), ages)
        columns |= {measure: _cells(texts, cells[measure][rows, ages]) for measure in cells}
        scales = {
            measure: float(found.facts["scale"].iloc[series[0]]) for measure, series in by_measure.items()
        }
        yield replace(
            bare,
            columns=columns,
            rows=np.array(grid.sheet.numbers)[places[rows, ages] // len(grid.columns)],
            scales={measure: scale for measure, scale in scales.items() if scale != 1},
        )
