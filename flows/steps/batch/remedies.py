"""The options of a recipe that put estimates in the place of reported rates."""

from dataclasses import fields

import numpy as np
import pandas as pd

from lifetab.flows.settings import MODEL, POOLED
from lifetab.flows.steps.batch.defects import Defects
from lifetab.flows.steps.batch.populations import Populations
from lifetab.flows.steps.batch.results import KEY
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Ints
from lifetab.transforms.diagnostics.plausibility import too_long_lived
from lifetab.transforms.estimation.band_matching import YEARS_OF_AN_INFANT
from lifetab.transforms.estimation.model_shapes import OLDEST
from lifetab.transforms.estimation.shrinkage import Spread
from lifetab.transforms.estimation.small_areas import Areas, fit_to_model, fit_to_standard, fitted_tables
from lifetab.transforms.findings import Finding, estimated, flag_rows
from lifetab.transforms.life_tables.old_age import ClosedTables, Closure
from lifetab.transforms.rates.experience import Events, Experience

# Roughly the years of e_0 that are lost when all rates rise by a factor e.
YEARS_PER_LOG_RATE = 13


def _with_counts(experience: Experience, deaths: Floats, exposure: Floats) -> Experience:
    grid = experience.grid
    return Experience(grid, experience.male_share, Events(Counts(grid, deaths)), Counts(grid, exposure))


def adjusted(defects: Defects, counts: Experience) -> tuple[Experience, list[Finding]]:
    """Deaths divided by their completeness, and a model's in the place of missing infants."""
    (share, error), (model, scatter) = defects.completeness, defects.model_infants
    # Unless it is clearly short, one census is too weak a guide to move anything.
    applies = defects.incomplete | (np.isfinite(defects.two_censuses[0]) & ~defects.infants_missing)
    grid, central, registered = counts.grid, counts.central, np.where(applies, share, 1)[:, None]
    young = np.select([grid.ages == 0, grid.ages < 5], [model[:, :1], model[:, 1:]], np.nan)
    deaths = np.where(np.isnan(young), central.deaths, young * central.at_risk) / registered
    return _with_counts(counts, deaths, central.at_risk), [
        *estimated(
            "deaths_adjusted",
            np.where(applies, YEARS_PER_LOG_RATE * error / share, np.nan),
            lambda row: (
                f"Deaths at all ages were divided by {share[row]:.2f}, the completeness found for adults."
            ),
        ),
        *estimated(
            "infants_modelled",
            YEARS_OF_AN_INFANT * scatter * (model[:, 0] + 4 * np.nan_to_num(model[:, 1])),
            lambda row: (
                f"The death rate {'at age 0' if np.isnan(model[row, 1]) else 'under age 5'} is that of the "
                "log-quadratic model table which fits the next ages."
            ),
            0,
        ),
        *flag_rows(
            "warning",
            "not_adjusted",
            ~applies & ~defects.infants_missing,
            "The deaths are not adjusted: their completeness needs two censuses 5 to 20 years apart.",
        ),
    ]


def with_extinct_cohorts(
    bench: Workbench, populations: Populations, counts: Experience
) -> tuple[Experience, list[Finding]]:
    """Exposure at the oldest ages from the cohorts' later deaths, wherever those give one."""
    keys = populations.index[list(KEY)].assign(row=np.arange(len(populations.keys)))
    rebuilt = keys.merge(bench.handed("extinct_cohorts"))
    singles = AgeGrid.single_ages(0, max(OLDEST, counts.grid.edges[-1]) + 1, True)
    lived = np.full((len(keys), len(singles)), np.nan)
    lived[rebuilt["row"], OLDEST:] = 0
    lived[rebuilt["row"], rebuilt["age"].to_numpy(dtype=int).clip(max=singles.edges[-1])] = rebuilt[
        "exposure"
    ]
    exposure, central = Counts(singles, lived).on(counts.grid), counts.central
    done = np.isfinite(exposure).any(axis=1)
    first = counts.grid.ages[np.isfinite(exposure).argmax(axis=1)]
    findings = estimated(
        "extinct_cohorts",
        np.where(done, 0, np.nan),
        lambda row: f"The population from age {first[row]} was rebuilt from the cohorts' later deaths.",
    ) + flag_rows(
        "warning",
        "no_extinct_cohorts",
        ~done,
        "The population is as reported: extinct cohorts need ten years of deaths by single age to 90+.",
    )
    return _with_counts(
        counts, central.deaths, np.where(np.isnan(exposure), central.at_risk, exposure)
    ), findings


def _other_sex(index: pd.DataFrame) -> Ints:
    row_of = {key: row for row, key in enumerate(zip(index["unit"], index["sex"], strict=True))}
    opposite = {"female": "male", "male": "female"}
    return np.array([row_of.get((unit, opposite.get(sex)), -1) for unit, sex in row_of])


def smoothed_towards_standard(bench: Workbench, populations: Populations, counts: Experience) -> Closure:
    """TOPALS on the year's standard, or on a model table where it has none."""
    everyone, closure = np.ones(len(populations.keys), dtype=bool), Closure()
    if not counts.grid.is_open or counts.grid.edges[0] != 0:
        message = "No table: TOPALS needs counts from age 0 to an open group."
        return Closure(findings=flag_rows("warning", "no_table", everyone, message))
    grid = AgeGrid(tuple(edge for edge in counts.grid.edges if edge <= OLDEST), True)
    central = counts.on(grid).central
    areas = Areas(grid, central.deaths, central.at_risk)
    group, wanted = ["dataset", "stratum", "year"], bench.settings.topals_standard
    index = populations.index.assign(row=np.arange(len(everyone)))
    standards = bench.handed("standards").sort_values("age")
    standards = standards.merge(index[[*group, "sex"]].drop_duplicates())
    for _, own in standards.groupby(group, dropna=False):
        members = index.merge(own[[*group, "sex"]].drop_duplicates())
        by_sex = {sex: rates["log_rate"].to_numpy() for sex, rates in own.groupby("sex")}
        spread, rows = Spread(*(own[f.name].iloc[0] for f in fields(Spread))), members["row"].to_numpy()
        log_rates = np.array([by_sex[sex] for sex in members["sex"]])
        fit = fit_to_standard(areas.take(rows), log_rates, spread, _other_sex(members))
        towards = "all the areas of its year" if wanted == POOLED else repr(wanted)
        part = fitted_tables(fit, areas.take(rows), counts.male_share[rows])
        deaths = members["sex"].map(own.groupby("sex")["deaths"].first()).to_numpy(dtype=float)
        closure += _topals_closure(part, YEARS_PER_LOG_RATE / np.sqrt(deaths), towards).among(rows)
        everyone[rows] = False
    if len(rows := np.flatnonzero(everyone)):
        fit = fit_to_model(areas.take(rows), counts.male_share[rows])
        part = fitted_tables(fit, areas.take(rows), counts.male_share[rows])
        closure += _topals_closure(part, np.zeros(len(rows)), "a model life table").among(rows)
    message = (
        f"The topals_standard {wanted!r} has no whole table of this dataset, year and sex; a model stands in."
    )
    closure.findings += flag_rows(
        "warning", "no_standard", everyone & (wanted not in (POOLED, MODEL)), message
    )
    return closure


def _topals_closure(part: ClosedTables, errors: Floats, towards: str) -> Closure:
    """`errors` are those of the standard's own e_0, for every row that was to be fitted."""
    message = f"There are few deaths, so the rates were smoothed towards those of {towards} (TOPALS)."
    own = estimated("smoothed_to_standard", errors[part.rows], message)
    own += too_long_lived(part.tables.grid, part.tables.ex, part.ex_se)
    failed = "No table: nobody died, or nobody is at risk. Pool several years, or run it with other areas."
    findings = flag_rows("warning", "no_table", ~np.isin(np.arange(len(errors)), part.rows), failed)
    return Closure([part] if len(part.rows) else [], findings + [finding.among(part.rows) for finding in own])
