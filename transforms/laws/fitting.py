"""Fits a law to a stack of populations at once, by damped Fisher scoring within the law's bounds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetab.transforms.arrays import Floats, Mask, ratio
from lifetab.transforms.laws.curves import IMAGINARY_STEP, Curves, as_rate
from lifetab.transforms.laws.observations import Method as Method
from lifetab.transforms.laws.observations import Observations as Observations
from lifetab.transforms.laws.registry import Law, Quantity

_MAX_STEPS = 1000
# A fit has converged when a full step promises less than this gain in log-likelihood.
_TOLERANCE = 1e-8
# With a correlation matrix this near to singular, the data do not tell the parameters apart.
_SINGULAR = 1e-12
# In standard errors.
_SHORT_STEP = 1e-2


@dataclass(frozen=True)
class Fits:
    """One row a population. A parameter that is fixed, or rests at its bound 0, has no error (NaN)."""

    curves: Curves
    fitted: Floats
    covariance: Floats
    log_likelihood: Floats
    aic: Floats
    bic: Floats
    converged: Mask

    @property
    def standard_errors(self) -> Floats:
        variances = np.einsum("nkk->nk", self.covariance)
        return np.sqrt(np.where(variances > 0, variances, np.nan))


@dataclass(frozen=True)
class _Model:
    """Works in coordinates in which a positive parameter is its logarithm."""

    law: Law
    y: Floats
    quantity: Quantity
    gives_probabilities: bool
    logged: Mask
    bounded: Mask
    free: Mask

    def parameters(self, point: Any) -> Any:
        return np.where(self.logged, np.exp(point), point)

    def within_bounds(self, point: Floats) -> Floats:
        return np.where(self.bounded, np.maximum(point, 0), point)

    def predict(self, point: Floats, nudged: int | None = None) -> Any:
        columns = list(self.parameters(point).T[..., None])
        if nudged is not None:
            scale = columns[nudged] if self.logged[nudged] else 1
            columns[nudged] = columns[nudged] + 1j * IMAGINARY_STEP * scale
        value = self.law.curve(self.y, *columns)
        if self.gives_probabilities and self.quantity == "q":
            return value
        rate = as_rate(value, self.quantity)
        return 1 - np.exp(-rate) if self.gives_probabilities else rate

    def derivatives(self, point: Floats, fitted: Floats) -> Floats:
        """Of the fitted values, by each coordinate: populations by coordinates by ages."""
        if self.law.log_gradient and self.quantity == "mu" and not self.gives_probabilities:
            return np.stack(self.law.log_gradient(self.y, fitted), axis=1)
        jacobian = np.zeros((*point.shape, len(self.y)))
        for index in np.flatnonzero(self.free):
            jacobian[:, index] = self.predict(point, int(index)).imag / IMAGINARY_STEP
        return jacobian

    def slopes(self, point: Floats, fitted: Floats, data: Observations) -> tuple[Floats, Floats, Floats]:
        """Score and information of the parameters that can move, scaled to a unit diagonal; the scale."""
        (residuals, weights), jacobian = data.residuals_and_weights(fitted), self.derivatives(point, fitted)
        if (unused := data.sizes <= 0).any():
            residuals[unused] = weights[unused] = jacobian.transpose(0, 2, 1)[unused] = 0
        weighted = jacobian * weights[:, None]
        score = np.einsum("nka,na->nk", weighted, residuals)
        information = weighted @ jacobian.mT
        moves = self.free & ~(self.bounded & (point <= 0) & (score <= 0))
        scale = np.where(moves, np.einsum("nkk->nk", information) ** -0.5, 0)
        information *= scale[:, :, None] * scale[:, None]
        information += np.eye(len(self.free)) * ~moves[:, None]
        return score * scale, information, scale


def _solve(information: Floats, score: Floats, damping: Floats) -> Floats:
    if score.shape[1] == 2:
        # Cramer's rule is several times as fast as a call of LAPACK for each population.
        diagonal, across = information[:, [1, 0], [1, 0]] + damping[:, None], information[:, 0, 1:]
        return (diagonal * score - across * score[:, ::-1]) / (diagonal[:, :1] * diagonal[:, 1:] - across**2)
    damped = information + damping[:, None, None] * np.eye(score.shape[1])
    return np.asarray(np.linalg.solve(damped, score[..., None])[..., 0], dtype=float)


def _climb(model: _Model, point: Floats, data: Observations) -> tuple[Floats, Floats, Mask]:
    fitted = model.predict(point)
    loss = data.loss(fitted)
    damping = np.full(len(point), 1e-4)
    converged = np.zeros(len(point), dtype=bool)
    rows = np.flatnonzero(np.isfinite(loss))
    for _ in range(_MAX_STEPS):
        if not len(rows):
            break
        score, information, scale = model.slopes(point[rows], fitted[rows], data.take(rows))
        sound = np.isfinite(information).all(axis=(1, 2)) & np.isfinite(score).all(axis=1)
        rows, score, information, scale = rows[sound], score[sound], information[sound], scale[sound]
        full_step = _solve(information, score, np.full(len(rows), _SINGULAR))
        gain = (score * full_step).sum(axis=1) / 2
        # Least squares has no scale of its own, so its gain is judged against what is left.
        unit = loss[rows] + 1e-12 if data.method == "least_squares" else 1 + 1e-5 * loss[rows]
        converged[rows] = gain < _TOLERANCE * unit
        # So near the top, a last short step needs no check and adds two or three digits.
        last = converged[rows] & (np.abs(full_step).max(axis=1) < _SHORT_STEP)
        point[rows[last]] = model.within_bounds(point[rows[last]] + (scale * full_step)[last])
        trying = np.flatnonzero(~converged[rows])
        while len(trying):
            at = rows[trying]
            step = _solve(information[trying], score[trying], damping[at])
            trial = model.within_bounds(point[at] + scale[trying] * step)
            trial_fit = model.predict(trial)
            trial_loss = data.take(at).loss(trial_fit)
            better = trial_loss < loss[at]
            as_promised = loss[at] - trial_loss > (step * score[trying]).sum(axis=1) / 8
            point[at[better]], loss[at[better]] = trial[better], trial_loss[better]
            fitted[at[better]] = trial_fit[better]
            damping[at] = np.maximum(damping[at] * np.where(as_promised, 0.2, 4), _SINGULAR)
            trying = trying[~better & (damping[at] < 1e10)]
        rows = rows[~converged[rows] & (damping[rows] < 1e10)]
    return point, loss, converged


def _gompertz_line(y: Floats, data: Observations) -> tuple[Floats, Floats]:
    """B and c from a regression of log rates, weighted by deaths."""
    weights = data.sizes * (1 if data.method == "least_squares" else data.values)
    weights = weights / weights.sum(axis=1, keepdims=True)
    logs = np.log(np.where(weights > 0, data.values, 1))
    centred = y - (weights @ y)[:, None]
    slope = np.clip((weights * centred * logs).sum(axis=1) / (weights * centred**2).sum(axis=1), 0.02, 0.2)
    return np.exp((weights * logs).sum(axis=1) - slope * (weights @ y)), np.exp(slope)


@np.errstate(all="ignore")
def fit_stack(
    law: Law,
    ages: Floats,
    data: Observations,
    origin: float,
    quantity: Quantity,
    fixed: Mapping[str, float] | None = None,
) -> Fits:
    """Fit the law at the exact `ages` from each of its starting points, and keep each row's best.

    A row with deaths at fewer ages than there are parameters is NaN and has not converged.
    """
    fixed, size = fixed or {}, len(data.values)
    bounded, signed, held = (np.isin(law.parameters, list(n)) for n in (law.may_vanish, law.signed, fixed))
    model = _Model(law, ages - origin, quantity, data.are_probabilities, ~bounded & ~signed, bounded, ~held)
    count, cells = int(model.free.sum()), (data.sizes > 0).sum(axis=1)
    level, growth = _gompertz_line(model.y, data)
    starts = [{**start, **fixed} for start in law.starts(level, growth)]
    if law.working_form:
        working, convert = law.working_form
        found = convert(*fit_stack(working, ages, data, origin, quantity).curves.parameters.T)
        starts.append({**dict(zip(law.parameters, found, strict=True)), **fixed})
    if quantity == "q" and not law.from_birth:
        # A q above 1 at the last age would leave the fit nowhere to start.
        highest = 0.9 / fixed.get("c", growth) ** model.y.max()
        starts = [{**start, "B": np.minimum(start["B"], highest), **fixed} for start in starts]
    point = np.concatenate(
        [
            np.column_stack([np.zeros(size) + start.get(name, 0) for name in law.parameters])
            for start in starts
        ]
    )
    point = np.where(model.logged, np.log(point), point)
    rows = np.tile(np.arange(size), len(starts))
    point[((data.values > 0).sum(axis=1) < count)[rows]] = np.nan
    point, loss, converged = _climb(model, point, data.take(rows))
    loss[np.isnan(point).any(axis=1)] = np.inf
    best = (loss - 1e-6 * converged).reshape(len(starts), size).argmin(axis=0) * size + np.arange(size)
    point, loss, converged = point[best], loss[best], converged[best]
    point[np.isinf(loss)], loss[np.isinf(loss)] = np.nan, np.nan

    fitted = model.predict(point)
    _, information, scale = model.slopes(point, fitted, data)
    converged[converged] = np.linalg.eigvalsh(information[converged])[:, 0] > _SINGULAR
    covariance = np.full(information.shape, np.nan)
    covariance[converged] = np.linalg.inv(information[converged])
    parameters = model.parameters(point)
    scale *= np.where(model.logged, parameters, 1)
    covariance *= scale[:, :, None] * scale[:, None]
    if data.method == "least_squares":
        covariance *= ratio(2 * loss, cells - count)[:, None, None]
        count += 1
    log_likelihood = data.log_likelihood(loss)
    return Fits(
        Curves(law, parameters, origin, quantity),
        fitted,
        covariance,
        log_likelihood,
        2 * count - 2 * log_likelihood,
        count * np.log(cells) - 2 * log_likelihood,
        converged,
    )
