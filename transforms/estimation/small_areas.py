"""Life tables of small populations by TOPALS, drawn towards a standard as far as the areas resemble it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Ints, sum_above
from lifetab.transforms.estimation.model_shapes import OLDEST, nearest_model
from lifetab.transforms.estimation.shrinkage import Spread, refined_spread
from lifetab.transforms.estimation.smooth_split import in_single_ages
from lifetab.transforms.estimation.topals import KNOTS, Topals, roughness_precision, topals
from lifetab.transforms.life_tables.identities import standard_error, tables_from_rates, years_lost_per_rate
from lifetab.transforms.life_tables.old_age import ClosedTables

# With fewer deaths than this, chance alone moves e_0 by over a year and some ages have no rate to trust.
THIN = 500
_SINGLE_AGES = AgeGrid.single_ages(0, OLDEST + 1, True)
_FINE_KNOTS = (0, 1, 5, 10, 15, 20, 25, 30, 40, 50, 60, 70, 80, 90, 100)
# How far log rates stray from a model table's, from one knot to the next: fine knots, and TOPALS's own.
_FINE_STEP, _STEP = 0.2, 0.3
# The usual growth of an open group, which weighs its ages.
_GROWTH = 0.02


@dataclass(frozen=True)
class Areas:
    """Counts from age 0 to an open group at 110 or below."""

    grid: AgeGrid
    deaths: Floats
    exposure: Floats
    names: NDArray[np.object_] | None = None

    def take(self, rows: Ints) -> "Areas":
        return Areas(self.grid, self.deaths[rows], self.exposure[rows])

    def fit(
        self, standard: Floats, precision: Floats, mean: Floats | None = None, knots: tuple[int, ...] = KNOTS
    ) -> Topals:
        growth = np.full(len(self.deaths), _GROWTH)
        return topals(
            self.deaths,
            self.exposure,
            self.grid,
            standard,
            precision=precision,
            mean=mean,
            knots=knots,
            growth=growth,
        )

    def fit_within(self, standard: Floats, spread: Spread) -> Topals:
        return self.fit(standard, np.linalg.inv(spread.covariance).astype(float), spread.mean)

    def model(self, male_share: Floats) -> Floats:
        """Log rates of the model table with as many deaths in the closed bands."""
        lived = in_single_ages(Counts(self.grid, self.exposure)).values[:, :-1]
        return np.log(nearest_model(self.deaths[:, :-1].sum(axis=1), lived, 0, male_share))


def _rough(knots: int, step: float) -> Floats:
    return roughness_precision(knots) / (2 * step**2)


def smoothed_standard(areas: Areas, male_share: float) -> Floats | None:
    """Log rates at 0 to 110+ of all the areas together: a model table, bent to them at fifteen knots."""
    pool = Areas(
        areas.grid, *(counts.sum(axis=0, keepdims=True) for counts in (areas.deaths, areas.exposure))
    )
    fit = pool.fit(
        pool.model(np.array([male_share])), _rough(len(_FINE_KNOTS), _FINE_STEP), knots=_FINE_KNOTS
    )
    return fit.log_rates[0] if np.isfinite(fit.log_rates).all() else None


def spread_of(sexes: list[tuple[Areas, Floats]]) -> Spread:
    """From each sex's named areas and its standard."""
    names = np.unique(np.concatenate([areas.names for areas, _ in sexes if areas.names is not None]))
    aligned = []
    for areas, standard in sexes:
        counts = np.zeros((2, len(names), len(areas.grid)))
        counts[:, np.searchsorted(names, np.asarray(areas.names))] = areas.deaths, areas.exposure
        aligned.append((Areas(areas.grid, *counts), standard))
    spread = Spread()
    for _ in range(3):
        spread = refined_spread(spread, [areas.fit_within(standard, spread) for areas, standard in aligned])
    return spread


def fit_to_model(areas: Areas, male_share: Floats) -> Topals:
    """With no others to learn from, the level is the area's own and only the shape is smoothed."""
    return areas.fit(areas.model(male_share), _rough(len(KNOTS), _STEP))


def fit_to_standard(areas: Areas, standards: Floats, spread: Spread, other_sex: Ints) -> Topals:
    """`other_sex` is the row of the same area's other sex, or -1. What it shows moves this one's prior."""
    alone = areas.fit_within(standards, spread)
    means, covariances = spread.given_other_sex(alone)
    has_other = (other_sex >= 0) & np.isfinite(means[other_sex]).all(axis=1)
    mean = np.where(has_other[:, None], means[other_sex], spread.mean)
    covariance = np.where(has_other[:, None, None], covariances[other_sex], spread.covariance)
    return areas.fit(standards, np.linalg.inv(covariance), mean)


def fitted_tables(fit: Topals, areas: Areas, male_share: Floats) -> ClosedTables:
    """Of the rows that have a fit, on the areas' bands. The errors are those of α, by the delta method."""
    rows = np.flatnonzero(np.isfinite(fit.log_rates).all(axis=1))
    tables = tables_from_rates(np.exp(fit.log_rates[rows]), _SINGLE_AGES, male_share[rows])
    effects = sum_above((years_lost_per_rate(tables) * tables.mx)[:, None] * fit.basis.T)
    ex_se = standard_error(tables, (effects * (fit.covariance[rows] @ effects)).sum(axis=1))
    whole = ClosedTables(rows, tables, ex_se, np.ones(tables.mx.shape, dtype=bool), tables.mx * np.nan)
    part = whole.on(areas.grid, extends=False)
    part.exposure[:] = np.where(areas.exposure[rows] > 0, areas.exposure[rows], np.nan)
    return part
