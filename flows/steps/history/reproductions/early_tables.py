"""The first life tables and expectations of life, built from the bundled figures."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lifetab.flows.steps.history.reproductions.figures import Loader, stack
from lifetab.raw.bundled import load_table
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.findings import Finding, flag_ages
from lifetab.transforms.history.early_laws import de_moivre_survivors, lambert_survivors, macer_expectation
from lifetab.transforms.life_tables.identities import Tables
from lifetab.transforms.life_tables.survivors import (
    tables_from_deaths,
    tables_from_persons,
    tables_from_survivors,
)

BRESLAU_BIRTHS = 1238
BERNOULLI_BIRTHS = 1300
HALLEY_OVER_84 = 107
# Breslau's yearly deaths in the first year of life, and in the next five.
_BRESLAU_CHILD_DEATHS = (348, 198)
_GRAUNT_LIMIT = 86


@dataclass(frozen=True)
class EarlyTable:
    description: str
    tables: Tables
    findings: list[Finding] = field(default_factory=list)


def early_tables(load: Loader = load_table) -> dict[str, EarlyTable]:
    """One table of both sexes under each name."""
    graunt, de_witt, deparcieux = load("graunt"), load("de_witt"), load("deparcieux")
    halley = load("halley")["persons"].to_numpy()
    # Graunt and de Witt describe a cohort, so their deaths need no warning of stationarity.
    graunt_grid = AgeGrid((*map(int, graunt["age_from"]), _GRAUNT_LIMIT), is_open=False)
    yearly = np.repeat(de_witt["deaths_per_year"], (de_witt["age_below"] - de_witt["age_from"]).astype(int))
    de_witt_grid = AgeGrid.single_ages(int(de_witt["age_from"].min()), len(yearly), is_open=False)
    ages = np.arange(95.0)
    return {
        "graunt": EarlyTable(
            "Graunt's London, ended at age 86",
            tables_from_deaths(Counts(graunt_grid, stack(graunt["deaths"])))[0],
        ),
        "de_witt": EarlyTable(
            "De Witt's hypothesis (1671)", tables_from_deaths(Counts(de_witt_grid, stack(yearly)))[0]
        ),
        "halley": EarlyTable(
            "Halley (1693), read as persons in each year of life, from 1,238 births",
            tables_from_persons(stack([*halley, HALLEY_OVER_84]), np.array([BRESLAU_BIRTHS], dtype=float)),
        ),
        "halley_survivors": EarlyTable(
            "Halley (1693), read as survivors at exact ages, from Bernoulli's 1,300 births",
            tables_from_survivors(
                stack([BERNOULLI_BIRTHS, *halley]), ages[:85], open_ex=0.5 + HALLEY_OVER_84 / halley[-1]
            ),
        ),
        "breslau_deaths": _breslau(load),
        "de_moivre": EarlyTable(
            "De Moivre's hypothesis (1725), from age 10",
            tables_from_survivors(stack(de_moivre_survivors(ages[10:87])), ages[10:87]),
        ),
        "deparcieux": EarlyTable(
            "Deparcieux's tontines (1746)",
            tables_from_survivors(stack(deparcieux["survivors"]), deparcieux["age"]),
        ),
        "lambert": EarlyTable(
            "Lambert's law for London (1772)", tables_from_survivors(stack(lambert_survivors(ages)), ages)
        ),
    }


def _breslau(load: Loader) -> EarlyTable:
    printed = load("breslau_deaths")
    # The print counts years of life: its "7" follows on from the 692 who complete six years.
    ages = printed["age"].to_numpy(dtype=np.int64) - 1
    grid = AgeGrid((0, 1, *ages.tolist(), int(ages[-1]) + 1), is_open=False)
    deaths = stack([*_BRESLAU_CHILD_DEATHS, *printed["deaths_per_year"].interpolate()])
    tables, findings = tables_from_deaths(Counts(grid, deaths))
    gaps = np.isnan(stack(printed["deaths_per_year"]))
    message = "The print has no deaths for {ages}. They are interpolated between their neighbours."
    findings += flag_ages("warning", "gap_interpolated", gaps, ages, message)
    return EarlyTable("Breslau in 1687-1691, from its deaths alone", tables, findings)


def early_expectations(load: Loader = load_table) -> pd.DataFrame:
    """Expectations of life that come with no table: source, sex, age and ex."""
    ulpian, stockholm, religious = load("ulpian"), load("stockholm_price"), load("deparcieux_religious")
    ages = np.arange(91.0)
    steps = np.searchsorted(ulpian["age_from"], ages, side="right") - 1
    series = [
        ("ulpian", "total", ages, ulpian["years"].to_numpy()[steps]),
        ("macer", "total", ages, macer_expectation(ages)),
        ("stockholm", "male", stockholm["age"], stockholm["ex_male"]),
        ("stockholm", "female", stockholm["age"], stockholm["ex_female"]),
        ("monks", "male", religious["age"], religious["ex_monks"]),
        ("nuns", "female", religious["age"], religious["ex_nuns"]),
    ]
    frames = [pd.DataFrame(dict(zip(("source", "sex", "age", "ex"), one, strict=True))) for one in series]
    return pd.concat(frames, ignore_index=True).astype({"age": int})
