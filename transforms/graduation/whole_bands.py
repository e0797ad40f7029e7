"""Where a graduation ends within a reported band, that band stays whole."""

import numpy as np

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.rates.experience import Experience


def on_whole_bands(observed: Experience, graduated: Experience) -> Experience:
    """`graduated`, but for the observed bands that it splits only in part: their other ages have no counts.

    That happens where deaths and population come in different bands, and are graduated over different ages.
    """
    grid, central = graduated.grid, graduated.central
    band = np.searchsorted(observed.grid.edges, grid.edges, side="right")
    unreached = np.isnan(central.deaths + central.at_risk).all(axis=0)
    kept = np.isin(grid.edges, observed.grid.edges) | ~np.isin(band, band[: len(grid)][unreached])
    if kept.all():
        return graduated
    return graduated.on(AgeGrid(tuple(np.array(grid.edges)[kept].tolist()), grid.is_open))
