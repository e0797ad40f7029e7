"""Whether registered deaths fall clearly short, in infancy or among adults."""

import numpy as np
import scipy

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats, Mask, ratio
from lifetab.transforms.estimation.model_shapes import nearest_model
from lifetab.transforms.estimation.smooth_split import in_single_ages

# The scatter of ln m_0 about the log-quadratic model, given ages 1-4 and given adults, and how many
# times that it must fall short.
_SCATTER = np.array([0.27, 0.6])
_DEVIATIONS, _CHANCE = 4, 1e-4
# Ages 1-4 are the better guide, once they have this many deaths.
_ENOUGH_CHILDREN = 20
_INFANCY, _ADULTS = AgeGrid((0, 1, 5), False), (15, 60)


def is_clearly_short(completeness: Floats, error: Floats) -> Mask:
    """Even two standard errors higher, a twentieth would be missing: about half a year of life expectancy."""
    return np.asarray(completeness + 2 * error < 0.95)


def is_clearly_over(completeness: Floats, error: Floats) -> Mask:
    """More die than the censuses had people for: those missed some, or ages are overstated."""
    return np.asarray(completeness - 3.5 * error > 1)


def missing_infants(deaths: Counts, people: Counts, male_share: Floats) -> tuple[Floats, Floats]:
    """Model death rates at 0 and 1-4 where those reported are far too low, else NaN; and their log error.

    Ages 1-4 tell what infancy should be. Where they are too few, or missing as well, adults tell both.
    """
    modelled, scatter = np.full((len(deaths), 2), np.nan), np.full(len(deaths), _SCATTER[0])
    died, lived = deaths.on(_INFANCY), people.on(_INFANCY)
    adults = [edge for edge in deaths.grid.edges if _ADULTS[0] <= edge <= _ADULTS[1]]
    if np.isnan(died + lived).any() or len(adults) < 2:
        return modelled, scatter
    singles = in_single_ages(people).values

    def expected_given(first: int, below: int) -> Floats:
        counted = deaths.on(AgeGrid((first, below), False))[:, 0]
        rates = nearest_model(counted, singles[:, first:below], first, male_share)
        return np.add.reduceat(rates[:, :5] * singles[:, :5], [0, 1], axis=1)

    def falls_short(seen: Floats, expected: Floats, spread: Floats) -> Mask:
        is_low = seen < expected * np.exp(-_DEVIATIONS * spread)
        if not is_low.any():
            # Most runs end here, and so never wait for SciPy to load.
            return is_low
        return np.asarray(
            is_low & (scipy.special.pdtr(np.floor(seen), expected * np.exp(-2 * spread)) < _CHANCE)
        )

    by_children, by_adults = expected_given(1, 5), expected_given(adults[0], adults[-1])
    # War can raise adult mortality tenfold, so children are missing only if next to none are registered.
    no_children = falls_short(10 * died.sum(axis=1), by_adults.sum(axis=1), _SCATTER[1])
    scatter = _SCATTER[(no_children | (died[:, 1] < _ENOUGH_CHILDREN)).astype(int)]
    expected = np.where(no_children[:, None], by_adults, by_children)
    few = ~no_children & (died[:, 1] < _ENOUGH_CHILDREN)
    expected[few] = np.minimum(by_adults, by_children)[few]
    missing = np.column_stack([no_children | falls_short(died[:, 0], expected[:, 0], scatter), no_children])
    return np.where(missing, ratio(expected, lived), np.nan), scatter
