"""Tables that follow people from their year of birth, and so belong to no calendar year."""

import re

import numpy as np
import pandas as pd

from lifetab.raw.columns import combined, constant, groups
from lifetab.raw.reading import Note
from lifetab.raw.text_table import Figures, TextTable
from lifetab.raw.words.ages import band_of
from lifetab.raw.words.dates import is_year, parse_year
from lifetab.raw.words.labels import is_total
from lifetab.transforms.arrays import Ints

_MANY_COHORTS, _GREAT_AGE = 10, 100


def follows_cohorts(table: TextTable) -> bool:
    """In one year a cohort has at most two ages."""
    if not table.columns.keys() >= {"cohort", "age"}:
        return False
    pairs = groups([table.columns["cohort"], table.columns["age"]], len(table.rows)).max() + 1
    return bool(pairs > 3 * len(table.labels("cohort")))


def as_cohorts(table: TextTable, notes: list[Note]) -> TextTable:
    """A cohort lives through many calendar years, so it has none, and is a stratum."""

    def name(labels: list[str]) -> str:
        stratum, born = labels
        return re.sub(r"^, ", "", f"{'' if is_total(stratum) else stratum}, birth cohort {born}").strip()

    size = len(table.rows)
    born = table.columns.get("cohort") or table.columns.get("year") or constant("", size)
    message = "these are birth cohorts, not calendar years, so each is kept as a stratum, with no year."
    notes.append(table.note("warning", "birth_cohorts", message))
    strata = combined([table.columns.get("stratum") or constant("Total", size), born], name)
    return table.with_columns(stratum=strata, year=None, cohort=None)


def _lie_on_a_diagonal(years: Ints, ages: Ints) -> bool:
    """Whether many series begin, or end, a year younger for each later year."""
    ends = pd.Series(ages).groupby(years).agg(["min", "max"])
    reached = (ends[end][(ends[end] > 0) & (ends[end] < _GREAT_AGE)] for end in ends)
    return any(len(own) >= _MANY_COHORTS and np.ptp(own + own.index.to_numpy()) == 0 for own in reached)


def with_cohorts_found(table: TextTable, figures: Figures, notes: list[Note]) -> tuple[TextTable, Figures]:
    """Years that head life tables are years of birth if the tables all begin or end in one calendar year."""
    years = table.labels("year")
    if (
        not table.is_life_table
        or "age" not in table.columns
        or len(years) < _MANY_COHORTS
        or not all(map(is_year, years))
    ):
        return table, figures
    born, ages = (
        np.array(labels)[codes]
        for codes, labels in (
            table.parsed("year", parse_year),
            table.parsed("age", lambda text: (band_of(text) or (-1,))[0]),
        )
    )
    is_given = (np.nan_to_num(list(figures.values())) > 0).any(axis=0) & (ages >= 0)
    if not _lie_on_a_diagonal(born[is_given], ages[is_given]):
        return table, figures
    # Noughts may fill the ages before a cohort's table begins.
    is_before = ages < pd.Series(ages).where(is_given).groupby(born).transform("min").to_numpy()
    return as_cohorts(table, notes), {name: np.where(is_before, np.nan, own) for name, own in figures.items()}
