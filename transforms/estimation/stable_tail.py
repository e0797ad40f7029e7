"""The ages within a population's open group, from deaths that are given in finer ages."""

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, ratio, sum_above
from lifetab.transforms.estimation.model_shapes import OLDEST, model_above
from lifetab.transforms.estimation.open_group import STABLE_GROWTH
from lifetab.transforms.estimation.roots import find_roots
from lifetab.transforms.estimation.smooth_split import smooth_split
from lifetab.transforms.findings import Finding, estimated, flag_rows

# The error in e_0 for each year of age that is rebuilt below 95, and where no stable population fits.
_ERROR_A_YEAR, _ERROR_IF_UNSTABLE = 0.006, 1.0


def population_from_deaths(
    people: Counts, deaths: Counts, male_share: Floats
) -> tuple[Counts, list[Finding]]:
    """`people`, by single ages, with its open group split as far as the deaths' own open group.

    In a stable population N(x) = Σ D(y)·e^(r(y − x)) over y > x (Preston and others 1980, Population Index
    46: 179-202). r is the growth at which the deaths imply the people who were counted.
    """
    start, top = people.grid.edges[-1], deaths.grid.edges[-1]
    died = _by_single_age(deaths, people, male_share)
    years = np.arange(died.shape[1]) + 0.5

    def living(growth: Floats) -> Floats:
        grown = died * np.exp(growth[:, None] * years)
        return np.asarray((sum_above(grown) - grown / 2) * np.exp(-growth[:, None] * years))

    counted = people.values[:, -1]
    growth = find_roots(lambda r: living(r).sum(axis=1) - counted, -STABLE_GROWTH, STABLE_GROWTH, len(died))
    unstable = np.isnan(growth)
    shares = living(np.nan_to_num(growth))
    shares[shares.sum(axis=1) == 0, 0] = 1
    spread = counted[:, None] * ratio(shares, shares.sum(axis=1, keepdims=True))
    values = np.column_stack(
        [people.values[:, :-1], spread[:, : top - start], spread[:, top - start :].sum(1)]
    )
    findings = estimated(
        "population_from_deaths",
        np.where(unstable, _ERROR_IF_UNSTABLE, _ERROR_A_YEAR * (95 - start)),
        f"The population stops at {start}+, so its older ages were estimated from the ages at death.",
        start,
    ) + flag_rows(
        "warning",
        "open_group_unstable",
        unstable,
        f"The deaths at {start}+ imply the people counted there only with growth of over {STABLE_GROWTH:.0%} "
        "a year, so their ages were shared as if there were none. Check that all deaths are registered.",
    )
    return Counts(people.grid.with_single_ages(start, top + 1), values), findings


def _by_single_age(deaths: Counts, people: Counts, male_share: Floats) -> Floats:
    """From the population's open age to the end of life. A model table shares out the last deaths."""
    start, top = people.grid.edges[-1], deaths.grid.edges[-1]
    edges = tuple(edge for edge in deaths.grid.edges if edge >= min(start, top - 20) - 10)
    closed = smooth_split(deaths.on(AgeGrid(edges, False)), edges)[:, start - edges[0] :]
    adults = AgeGrid((max(edge for edge in deaths.grid.edges if edge <= start - 10), start), False)
    exposure = people.values[:, adults.edges[0] - people.grid.edges[0] : -1]
    model = model_above(deaths.on(adults)[:, 0], exposure, adults.edges[0], male_share)
    hazard = model[:, np.minimum(np.arange(top, max(top, OLDEST) + 5), OLDEST)]
    dying = -np.diff(np.exp(-np.cumsum(hazard, axis=1)), prepend=1, axis=1)
    return np.column_stack([closed, deaths.values[:, -1:] * dying / dying.sum(axis=1, keepdims=True)])
