"""What is wrong with a group of populations. The extra recipes and `assess` all ask here."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifetab.flows.steps.batch.misreported_ages import deheaped, heaped_populations
from lifetab.flows.steps.batch.populations import Populations
from lifetab.flows.steps.batch.workbench import Workbench, made_once
from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats, Mask
from lifetab.transforms.estimation.band_matching import match_bands
from lifetab.transforms.estimation.completeness import Balance, five_year_groups
from lifetab.transforms.estimation.coverage_verdict import COMBINED, from_one_census
from lifetab.transforms.estimation.missing_deaths import is_clearly_over, is_clearly_short, missing_infants
from lifetab.transforms.estimation.overstatement import is_overstated
from lifetab.transforms.estimation.small_areas import THIN
from lifetab.transforms.rates.experience import Experience


@dataclass(frozen=True)
class Defects:
    bench: Workbench
    populations: Populations
    observed: Experience

    @cached_property
    def heaped(self) -> Mask:
        return heaped_populations(self.bench, self.populations)

    @cached_property
    def _counts(self) -> tuple[Counts, Counts]:
        """Deaths and person-years of the whole period, without heaping and on the same bands."""
        deaths, people = self._counts_of(self.observed)
        if self.heaped.any() and (mended := deheaped(self.bench, self.populations)[0]):
            # Only the heaped ones, so that no population's result depends on the others in its batch.
            deaths, people = (
                Counts(own.grid, np.where(self.heaped[:, None], other.on(own.grid), own.values))
                for own, other in zip((deaths, people), self._counts_of(mended), strict=True)
            )
        return deaths, people

    def _counts_of(self, experience: Experience) -> tuple[Counts, Counts]:
        if matched := match_bands(experience):
            experience = matched.experience.on(matched.shown)
        central, years = experience.central, self.populations.period_years[:, None]
        grid = experience.grid
        return Counts(grid, central.deaths * years), Counts(grid, central.at_risk * years)

    @cached_property
    def deaths(self) -> Floats:
        return np.asarray(self.observed.central.deaths.sum(axis=1) * self.populations.period_years)

    @cached_property
    def thin(self) -> Mask:
        return np.asarray(
            (self.deaths < THIN) & self.observed.grid.is_open & (self.observed.grid.edges[0] == 0)
        )

    @cached_property
    def one_census(self) -> Balance | None:
        deaths, people = self._counts
        return Balance.at_census(people, deaths) if five_year_groups([deaths.grid]) else None

    @cached_property
    def two_censuses(self) -> tuple[Floats, Floats]:
        """Their estimate of completeness and its standard error, or NaN."""
        share, error = (
            self.bench.looked_up("completeness", self.populations, column, method=COMBINED)
            for column in ("completeness", "standard_error")
        )
        return share, error

    @cached_property
    def completeness(self) -> tuple[Floats, Floats]:
        """From two censuses where there are, else from one."""
        lacking = np.isnan(self.two_censuses[0])
        if not lacking.any() or self.one_census is None:
            return self.two_censuses
        share, error = np.where(lacking, from_one_census(self.one_census), self.two_censuses)
        return share, error

    @cached_property
    def incomplete(self) -> Mask:
        return is_clearly_short(*self.completeness)

    @cached_property
    def overcomplete(self) -> Mask:
        return is_clearly_over(*self.two_censuses)

    @cached_property
    def model_infants(self) -> tuple[Floats, Floats]:
        """As `missing_infants` gives them."""
        return missing_infants(*self._counts, self.observed.male_share)

    @cached_property
    def infants_missing(self) -> Mask:
        return np.asarray(np.isfinite(self.model_infants[0][:, 0]))

    @cached_property
    def overstated(self) -> Mask:
        """Lost deaths lower the oldest rates too, so those are allowed for first."""
        deaths, people = self._counts
        registered = np.where(self.incomplete, self.completeness[0], 1)[:, None]
        return is_overstated(
            Counts(deaths.grid, deaths.values / registered),
            people,
            self.observed.male_share,
            self.overcomplete,
        )


@made_once
def defects_of(bench: Workbench, populations: Populations) -> Defects:
    """Of populations that have rates."""
    assert populations.observed
    return Defects(bench, populations, populations.observed)
