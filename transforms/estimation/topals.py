"""TOPALS: the death rates of a small population, as a standard schedule plus a broken line.

De Beer (2012), Demographic Research 27: 543-592, fitted by penalised likelihood as in Gonzaga and
Schmertmann (2016), Revista Brasileira de Estudos de População 33: 629-652.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Ints, ratio
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import Finding, flag_ages, flag_rows

KNOTS = (0, 1, 10, 20, 40, 70, 99)
_BLOCK = 1000
# No turn moves a log rate further than this, so that the rates of a trial stay finite.
_LONGEST_STEP = 3.0


def hat_basis(ages: int, knots: Sequence[int] = KNOTS) -> Floats:
    """B, single ages from 0 by knots. Beyond the last knot the line is level."""
    return np.column_stack([np.interp(np.arange(ages), knots, peak) for peak in np.eye(len(knots))])


def roughness_precision(knots: int = len(KNOTS)) -> Floats:
    """2·ΔᵀΔ, which gives Schmertmann's penalty Σ(Δα)² and leaves the level free."""
    steps = np.diff(np.eye(knots), axis=0)
    return np.asarray(2 * steps.T @ steps)


@dataclass(frozen=True)
class Topals:
    """A row with no solution is NaN throughout."""

    alpha: Floats
    covariance: Floats
    """H⁻¹, populations by knots by knots. It does not count the error of the standard."""
    basis: Floats
    log_rates: Floats
    """At the single ages of the standard."""
    band_rates: Floats
    """In the bands of the data."""
    log_likelihood: Floats
    """With the penalty taken off."""
    findings: list[Finding]

    @property
    def log_rate_se(self) -> Floats:
        return np.asarray(np.sqrt(((self.basis @ self.covariance) * self.basis).sum(axis=-1)))


@dataclass(frozen=True)
class _Bands:
    """How single-age rates average into the bands of the data."""

    grid: AgeGrid
    basis: Floats
    survivor_weights: bool

    def rates(self, log_rates: Floats, growth: Floats) -> tuple[Floats, Floats]:
        """M, and X = ∂M/∂α, which allows for the weights' own dependence on the rates."""
        rates, starts = np.exp(log_rates), self.grid.ages
        stops = np.array([*self.grid.edges[1:], rates.shape[1]])[: len(starts)]
        means, slopes = rates[:, starts], rates[:, starts, None] * self.basis[starts]
        for band in np.flatnonzero(stops - starts > 1):
            own = slice(starts[band], stops[band])
            m, is_open = rates[:, own], np.isnan(self.grid.widths[band])
            if not (is_open or self.survivor_weights):
                means[:, band], slopes[:, band] = m.mean(axis=1), m @ self.basis[own] / m.shape[1]
                continue
            # A life table's L in a stable population, and −∂ln L/∂ln m at L's own age.
            dying = -np.expm1(-m)
            if is_open:
                dying[:, -1] = 1
            shortened = 1 - m * (1 - dying) / dying
            weights = np.exp(m - np.cumsum(m, axis=1) - growth[:, None] * np.arange(m.shape[1])) * dying / m
            weights /= weights.sum(axis=1, keepdims=True)
            means[:, band] = (weights * m).sum(axis=1)
            excess = weights * (m - means[:, [band]])
            slopes[:, band] = (weights * m + m * np.cumsum(excess, axis=1) - shortened * excess) @ self.basis[
                own
            ]
        return means, slopes


def topals(
    deaths: Floats,
    exposure: Floats,
    grid: AgeGrid,
    standard: Floats,
    *,
    precision: Floats | None = None,
    mean: Floats | None = None,
    knots: Sequence[int] = KNOTS,
    survivor_weights: bool = False,
    growth: Floats | None = None,
) -> Topals:
    """ln m = standard + B·α, maximising Σ(D·ln M − N·M) − ½(α − mean)ᵀ·precision·(α − mean).

    `standard` holds log rates by single age from 0, the last age open. It, `precision` and `mean` are one for
    all rows or one for each. A closed band's rate M is the plain mean of its ages, as in the paper; with
    `survivor_weights`, which suits wide bands better, and always in the open group, the ages are weighted as
    in a stable population that grows by `growth` a year. Bands with a missing count are left out.
    """
    rows, size, ages = len(deaths), len(knots), standard.shape[-1]
    if grid.edges[-1] + grid.is_open > ages or not np.isfinite(standard).all():
        raise LifetabError(
            f"The standard must have a positive rate at every single age from 0 to the end of {grid}. "
            "Smooth and extend it, or use a model table."
        )
    bands = _Bands(grid, hat_basis(ages, knots), survivor_weights)
    known = (deaths >= 0) & (exposure >= 0)
    standard = np.broadcast_to(standard, (rows, ages))
    stacks = (
        np.where(known, deaths, 0),
        np.where(known, exposure, 0),
        standard,
        np.broadcast_to(0.0 if growth is None else growth, rows),
        np.broadcast_to(roughness_precision(size) if precision is None else precision, (rows, size, size)),
        np.broadcast_to(0.0 if mean is None else mean, (rows, size)),
    )
    blocks = [
        _fit(bands, *(stack[at : at + _BLOCK] for stack in stacks)) for at in range(0, rows or 1, _BLOCK)
    ]
    alpha, covariance, band_rates, likelihood = map(np.concatenate, zip(*blocks, strict=True))
    findings = flag_ages(
        "warning",
        "band_left_out",
        ~known,
        grid.ages,
        "A count is missing or negative at {ages}, which the fit left out.",
    ) + flag_rows(
        "error",
        "no_topals_fit",
        np.isnan(likelihood),
        "TOPALS has no solution, as happens when there are no deaths or nobody at risk. Pool years or areas.",
    )
    return Topals(
        alpha, covariance, bands.basis, standard + alpha @ bands.basis.T, band_rates, likelihood, findings
    )


def _fit(
    bands: _Bands,
    deaths: Floats,
    exposure: Floats,
    standard: Floats,
    growth: Floats,
    precision: Floats,
    mean: Floats,
) -> tuple[Floats, Floats, Floats, Floats]:
    """α += H⁻¹·(Xᵀ(D/M − N) − S(α − mean)), with H = Xᵀ·diag(N/M)·X + S; a step is halved until it gains."""

    def at(alpha: Floats, rows: Ints) -> list[Floats]:
        rates, slopes = bands.rates(standard[rows] + alpha @ bands.basis.T, growth[rows])
        away = alpha - mean[rows]
        pull = np.einsum("nij,nj->ni", precision[rows], away)
        height = (deaths[rows] * np.log(rates) - exposure[rows] * rates).sum(axis=1) - (away * pull).sum(
            axis=1
        ) / 2
        score = np.einsum("ngk,ng->nk", slopes, deaths[rows] / rates - exposure[rows]) - pull
        information = (slopes * (exposure[rows] / rates)[..., None]).transpose(0, 2, 1) @ slopes
        return [height, score, information + precision[rows], rates]

    alpha, rows = mean.copy(), np.arange(len(deaths))
    height, score, information, rates = state = at(alpha, rows)
    settled, reach = np.zeros(len(rows), dtype=bool), np.ones(len(rows))
    for _ in range(300):
        # Where the optimum lies at infinity, the information fades away as the rates do.
        rows = rows[
            (np.linalg.eigvalsh(information[rows])[:, 0] > 1e-7) & (np.abs(alpha[rows]).max(axis=1) < 25)
        ]
        step = np.linalg.solve(information[rows], score[rows, :, None])[..., 0]
        length = np.abs(step).max(axis=1)
        settled[rows] = length < 1e-8
        rows, step, length = (values[~settled[rows]] for values in (rows, step, length))
        if not len(rows):
            break
        step *= (reach[rows] * np.minimum(1, ratio(_LONGEST_STEP, length)))[:, None]
        trial = at(alpha[rows] + step, rows)
        # Near the top the heights differ by less than rounding, and the slope along the step must tell.
        overshot = ((trial[1] + score[rows] / 2) * step).sum(axis=1) < 0
        gained = (trial[0] >= height[rows] - 1e-12 * np.abs(height[rows])) & ~overshot
        alpha[rows[gained]] += step[gained]
        for kept, new in zip(state, trial, strict=True):
            kept[rows[gained]] = new[gained]
        reach[rows] = np.where(gained, np.minimum(1, 2 * reach[rows]), reach[rows] / 2)
    covariance = np.full(information.shape, np.nan)
    covariance[settled] = np.linalg.inv(information[settled])
    alpha[~settled], rates[~settled], height[~settled] = np.nan, np.nan, np.nan
    return alpha, covariance, rates, height
