"""Rates from age bands that are wide, that do not match, or that stop early in the population."""

from dataclasses import dataclass

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, ratio
from lifetab.transforms.estimation.model_shapes import OLDEST, nearest_model
from lifetab.transforms.estimation.open_group import LOWEST_OPEN_AGE
from lifetab.transforms.estimation.smooth_split import in_single_ages
from lifetab.transforms.estimation.stable_tail import population_from_deaths
from lifetab.transforms.findings import Finding, estimated
from lifetab.transforms.rates.experience import Events, Experience

WIDEST_BAND = 5
# The deaths' finer ages are worth using if they go this much further, from below this age.
_LEAST_GAIN, _HIGH_ENOUGH = 10, 95
# Errors in e_0, in years: for each squared year of the widest band, and for splitting the population.
_ERROR_BY_WIDTH, _ERROR_OF_MISMATCH = 0.0005, 0.05
# The number of infants is off by about this share for each year of the band that they are estimated from,
# and an infant's death costs about so many years.
_ERROR_OF_INFANTS, YEARS_OF_AN_INFANT = 0.008, 60


@dataclass(frozen=True)
class Matched:
    experience: Experience
    """On bands fine enough for a life table."""
    shown: AgeGrid
    """The bands to give the table in: the reported ones, with infancy apart."""
    findings: list[Finding]


def match_bands(reported: Experience) -> Matched | None:
    """None where the bands that deaths and population share are good enough, or cannot be improved.

    The population is split smoothly. Deaths in a wide band are then shared so that their rates differ
    smoothly from a model table's, which also sets infancy apart.
    """
    shared, deaths, people = reported.grid, reported.deaths.total, reported.lived
    if people is None or not shared.is_open or deaths.grid.edges[0] != people.grid.edges[0]:
        return None
    first, ends = shared.edges[0], people.grid.edges[-1]
    opens = max(edge for edge in deaths.grid.edges if edge <= ends)
    if opens < LOWEST_OPEN_AGE or min(len(deaths.grid), len(people.grid)) < 4:
        return None
    own = tuple(edge for edge in deaths.grid.edges if edge <= opens)
    is_nested = shared.edges in (own, tuple(edge for edge in people.grid.edges if edge <= opens))
    has_tail = ends < _HIGH_ENOUGH and deaths.grid.edges[-1] >= ends + _LEAST_GAIN
    edges = set(shared.edges if is_nested and shared.edges[-1] == opens else own)
    step = 1 if opens - 1 in edges else WIDEST_BAND
    older = {edge for edge in deaths.grid.edges[:-1] if edge > opens and edge % step == 0}
    edges |= {*older, deaths.grid.edges[-1]} if has_tail else set()
    edges |= {1, min(5, *(edge for edge in edges if edge > 1))} if first == 0 and 1 not in edges else set()
    shown = AgeGrid(tuple(sorted(edges)), True)
    if shown == shared and not (shown.widths > WIDEST_BAND).any():
        return None

    lived = Counts(
        singles := AgeGrid.single_ages(first, opens - first + 1, True), _single_people(people).on(singles)
    )
    findings = _findings(deaths, people, shown, is_nested)
    if has_tail:
        lived, tail_findings = population_from_deaths(lived, deaths, reported.male_share)
        findings += tail_findings
    top = lived.grid.edges[-1]
    counted = Counts(grid := AgeGrid(tuple(e for e in deaths.grid.edges if e <= top), True), deaths.on(grid))
    died = in_single_ages(counted, _expected(counted, lived, reported.male_share), order=2)
    fine = shown
    for age, width in zip(shown.ages, shown.widths, strict=True):
        if width > WIDEST_BAND:
            fine = fine.with_single_ages(age, age + int(width))
    return Matched(Experience(fine, reported.male_share, Events(died), lived), shown, findings)


def _single_people(people: Counts) -> Counts:
    """A curve swings at its end, where the infants are; there it is taken halfway to a level one."""
    singles, width = in_single_ages(people), people.grid.edges[1]
    if people.grid.edges[0] == 0 and width > 1:
        straighter = in_single_ages(people, order=2).values[:, :width]
        singles.values[:, :width] = (straighter + people.values[:, :1] / width) / 2
    return singles


def _expected(deaths: Counts, lived: Counts, male_share: Floats) -> Floats:
    """The deaths of a model table at each closed single age. The youngest ages set its level."""
    first, ages = lived.grid.edges[0], lived.grid.ages[:-1]
    young = AgeGrid((first, next(edge for edge in deaths.grid.edges if edge >= first + 5)), False)
    exposure = lived.values[:, :-1]
    model = nearest_model(deaths.on(young)[:, 0], exposure[:, : young.edges[1] - first], first, male_share)
    # A trace of exposure everywhere keeps deaths that were counted where nobody was.
    return np.asarray((exposure + 1e-9) * model[:, np.minimum(ages, OLDEST)])


def wide_bands(grid: AgeGrid, rows: int, treatment: str) -> list[Finding]:
    """Their error comes from the bands past 40, where most die and the rates rise fast."""
    widths = np.nan_to_num(grid.widths)
    if widths.max() <= WIDEST_BAND:
        return []
    error = _ERROR_BY_WIDTH * widths[grid.ages + widths / 2 >= LOWEST_OPEN_AGE].max(initial=WIDEST_BAND) ** 2
    message = f"The age bands are up to {widths.max():.0f} years wide, and were {treatment}."
    return estimated("wide_bands", np.full(rows, error), message)


def _findings(deaths: Counts, people: Counts, shown: AgeGrid, is_nested: bool) -> list[Finding]:
    everyone, findings = np.ones(len(deaths)), []
    if not is_nested:
        message = "Deaths and population have different age bands, so the population was split to match."
        findings += estimated("bands_matched", _ERROR_OF_MISMATCH * everyone, message)
    findings += wide_bands(shown, len(deaths), "split by a smooth curve")
    width = max(deaths.grid.edges[1], people.grid.edges[1])
    if deaths.grid.edges[0] == 0 and width > 1:
        yearly = people.values[:, 0] / people.grid.edges[1]
        dying = np.nan_to_num(ratio(deaths.values[:, 0], yearly))
        message = f"Infant mortality was estimated, since the first age band is 0-{width - 1}."
        findings += estimated(
            "infancy_estimated", YEARS_OF_AN_INFANT * _ERROR_OF_INFANTS * width * dying, message, 0
        )
    return findings
