"""Graduating rates by a law, joined to the other ages without a jump."""

import numpy as np

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Mask, at_next_age, at_previous_age, ratio
from lifetab.transforms.findings import Finding, flag_rows
from lifetab.transforms.laws.fitting import Observations, fit_stack
from lifetab.transforms.laws.registry import Law

BLENDED_YEARS = 5


def graduate_by_law(
    grid: AgeGrid, mx: Floats, exposure: Floats, law: Law, ages: tuple[int, int], parabola_from: int | None
) -> tuple[Floats, Mask, list[Finding]]:
    """The new rates, and where the law has a part in them. A row that fails keeps its own rates.

    The law's weight rises evenly over five years at each end, but for an end at birth or at the parabola.
    """
    first, last = ages
    span = (grid.ages >= first) & (grid.ages <= last)
    needed = np.arange(0 if parabola_from else first, last + 1)
    if not np.isin(needed, grid.ages[grid.is_single]).all():
        message = f"The law {law.name} needs single ages {needed[0]}-{last}; the rates stay ungraduated."
        everyone = np.ones(len(mx), dtype=bool)
        return mx, np.zeros(mx.shape, dtype=bool), flag_rows("warning", "law_not_used", everyone, message)
    data = Observations.of_counts("poisson", (mx * exposure)[:, span], exposure[:, span])
    points = grid.ages[span].astype(float) + (0.5 if law.quantity == "mu" else 0)
    fits = fit_stack(law, points, data, 0 if law.from_birth else (first + last) / 2, law.quantity)
    inside = np.minimum(last + 1 - grid.ages, np.inf if parabola_from or not first else grid.ages + 1 - first)
    weight = np.minimum(inside[span] / (BLENDED_YEARS + 1), 1)
    joined = mx.copy()
    joined[:, span] = np.where(data.sizes > 0, weight * fits.fitted + (1 - weight) * data.values, np.nan)
    if parabola_from:
        joined[:, :first] = _childhood_and_youth(mx, exposure, parabola_from, first, fits.fitted[:, 0])
    usable = fits.converged & ((joined >= 0) & np.isfinite(joined) | np.isnan(mx)).all(axis=1)
    findings = flag_rows(
        "warning",
        "law_not_used",
        ~usable,
        lambda row: (
            f"The fit of {law.name} "
            + ("or its parabola gives impossible rates" if fits.converged[row] else "did not converge")
            + "; the rates stay ungraduated."
        ),
    )
    return np.where(usable[:, None], joined, mx), usable[:, None] & span, findings


def _childhood_and_youth(mx: Floats, exposure: Floats, start: int, end: int, end_rate: Floats) -> Floats:
    """A mean of three ages from age 2; then the parabola that meets both neighbours and keeps the deaths."""
    rates = mx[:, :end].copy()
    rates[:, 2:] = ((at_previous_age(mx) + mx + at_next_age(mx)) / 3)[:, 2:end]
    way = np.arange(end - start) / (end - start)
    line = rates[:, start, None] * (1 - way) + end_rate[:, None] * way
    bow, people = way * (1 - way), exposure[:, start:end]
    height = ratio(((mx[:, start:end] - line) * people).sum(axis=1), people @ bow)
    rates[:, start:] = line + height[:, None] * bow
    return rates
