"""Single ages from any bands, for a whole stack at the cost of a few matrix products."""

from functools import lru_cache

import numpy as np

from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats, ratio

_TURNS, _END_OF_LIFE = 25, 111
# An empty band has no logarithm: it shapes the curve as this share of the mean band would.
_FLOOR = 1e-4


@lru_cache(maxsize=256)
def _smoothest(edges: tuple[int, ...], size: int, order: int) -> Floats:
    """The matrix from band means to the `size` single values with the least squared differences."""
    ages = edges[0] + np.arange(size)
    means = np.diff(ages < np.array(edges)[:, None], axis=0) / np.diff(edges)[:, None]
    bends = np.diff(np.eye(size), min(order, len(means)), axis=0)
    system = np.block([[bends.T @ bends, means.T], [means, np.zeros((len(means), len(means)))]])
    return np.asarray(np.linalg.inv(system)[:size, size:].T)


def smooth_split(
    totals: Floats, edges: tuple[int, ...], shape: Floats | None = None, order: int = 3, beyond: int = 0
) -> Floats:
    """shape·e^f at each age within the closed bands, with f as smooth as keeping every total allows.

    It is the composite link model of Rizzi, Gampe and Eilers (2015, American Journal of Epidemiology 182)
    in the limit of an exact fit. With exposure as `shape`, the rates are smooth. The curve runs on for
    `beyond` more ages.
    """
    widths, starts = np.diff(edges), np.array(edges[:-1]) - edges[0]
    size = edges[-1] - edges[0]
    shape = np.ones((len(totals), size + beyond)) if shape is None else shape
    curve = _smoothest(edges, size + beyond, order)
    wanted = totals + _FLOOR * totals.mean(axis=1, keepdims=True)
    levels, singles = np.zeros(totals.shape), shape
    for _ in range(_TURNS):
        gap = ratio(wanted, np.add.reduceat(singles[:, :size], starts, axis=1))
        levels += np.log(np.where(gap > 0, gap, 1))
        singles = shape * np.exp((levels @ curve).clip(-60, 60))
    scale = np.where(totals == 0, 0, ratio(totals, np.add.reduceat(singles[:, :size], starts, axis=1)))
    return np.asarray(singles * np.repeat(scale, widths + beyond * (starts == starts[-1]), axis=1))


def in_single_ages(counts: Counts, shape: Floats | None = None, order: int = 3) -> Counts:
    """The closed bands split by `smooth_split`; the open group stays, and guides a curve of no `shape`."""
    grid, closed = counts.grid, len(counts.grid.edges) - 1
    if grid.is_single[:closed].all():
        return counts
    if grid.is_open and shape is None:
        edges = (*grid.edges, max(_END_OF_LIFE, grid.edges[-1] + 10))
        singles = smooth_split(counts.values, edges, order=order)[:, : grid.edges[-1] - grid.edges[0]]
    else:
        singles = smooth_split(counts.values[:, :closed], grid.edges, shape, order)
    values = np.column_stack([singles, counts.values[:, closed:]])
    return Counts(grid.with_single_ages(grid.edges[0], grid.edges[-1]), values)
