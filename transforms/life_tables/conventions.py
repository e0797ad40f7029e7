"""The rules for a_x that other life-table programs use, for comparing results with theirs."""

import numpy as np

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.life_tables.separation import greville_ax, standard_ax

BAND_RULES = ("standard", "pas", "un")
INFANT_RULES = ("andreev_kingkade", "coale_demeny")
# The West model, male then female: intercept and slope in q_0, and the value from q_0 = 0.1 on.
_INFANTS = ((0.0425, 2.875, 0.33), (0.05, 3.0, 0.35))
_CHILDREN = ((1.653, -3.013, 1.352), (1.524, -1.627, 1.361))


def _coale_demeny(rule: tuple[tuple[float, float, float], ...], q0: Floats, male_share: Floats) -> Floats:
    male, female = (np.where(q0 < 0.1, base + slope * q0, top) for base, slope, top in rule)
    return male_share * male + (1 - male_share) * female


def conventional_ax(mx: Floats, grid: AgeGrid, male_share: Floats, bands: str, infancy: str) -> Floats:
    """From age 5, `pas` takes half of each band and `un` Greville's rule; both take ages 1-4 from q_0."""
    if bands not in BAND_RULES or infancy not in INFANT_RULES:
        raise LifetabError(
            f"ax must be numbers or one of {', '.join(BAND_RULES)}; a0 one of {', '.join(INFANT_RULES)}."
        )
    ax = standard_ax(mx, grid, male_share)
    wide = (grid.widths > 1) & (grid.ages >= 5)
    if bands != "standard":
        ax[:, wide] = greville_ax(mx, grid)[:, wide] if bands == "un" else grid.widths[wide] / 2
    if grid.edges[:2] != (0, 1):
        return ax

    def q0() -> Floats:
        return np.asarray(mx[:, 0] / (1 + (1 - ax[:, 0]) * mx[:, 0]))

    if infancy == "coale_demeny":
        # The rule for a_0 is written in q_0, which depends on a_0; each turn gains over a digit.
        for _ in range(12):
            ax[:, 0] = _coale_demeny(_INFANTS, q0(), male_share)
    if bands != "standard" and grid.edges[:3] == (0, 1, 5):
        ax[:, 1] = _coale_demeny(_CHILDREN, q0(), male_share)
    return ax
