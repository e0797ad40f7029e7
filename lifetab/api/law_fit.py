"""`fit_law`: a law of mortality fitted to one population or to many."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from lifetab.api.series_input import SeriesInput, series_input
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.laws.curves import Curves
from lifetab.transforms.laws.direct import berrio_growth, perks_given_growth
from lifetab.transforms.laws.fitting import Fits, Observations, fit_stack
from lifetab.transforms.laws.registry import Law, Quantity, law_named


@dataclass(frozen=True)
class LawFit:
    """Each figure is a number for one population, and an array for several.

    `formula`, with y = age − `origin`, describes `quantity`. `fitted` holds central rates where
    `exposure` or `mx` was given, else probabilities.
    """

    law: str
    formula: str
    origin: float
    quantity: Quantity
    method: str
    parameters: dict[str, Any]
    standard_errors: dict[str, Any]
    log_likelihood: Any
    aic: Any
    bic: Any
    converged: Any
    fitted: Any = field(repr=False)
    curves: Curves = field(repr=False)

    def hazard(self, ages: ArrayLike) -> Floats:
        """μ at exact ages."""
        return self._shaped(self.curves.hazard(np.ravel(ages).astype(float)), ages)

    def probability(self, ages: ArrayLike) -> Floats:
        """Of dying within a year of each age."""
        return self._shaped(self.curves.probability(np.ravel(ages).astype(float)), ages)

    def survivors(self, ages: ArrayLike) -> Floats:
        """The share of those alive at the first age who reach each one."""
        points = np.ravel(ages).astype(float)
        if not len(points) or (np.diff(points) <= 0).any():
            raise LifetabError("Give survivors() ages that rise.")
        return self._shaped(self.curves.survivors(points), ages)

    def _shaped(self, values: Floats, ages: ArrayLike) -> Floats:
        return values.reshape((*np.shape(self.converged), *np.shape(ages)))


def fit_law(
    law: str,
    ages: ArrayLike,
    *,
    deaths: Any = None,
    exposure: Any = None,
    lives: Any = None,
    mx: Any = None,
    qx: Any = None,
    origin: float | None = None,
    quantity: Quantity | None = None,
    fixed: Mapping[str, float] | None = None,
    direct: bool = False,
) -> LawFit:
    """Fit `law` at `ages`, the first age of each band. Look at `.converged` before you use the result.

    Give `deaths` with `exposure` (Poisson likelihood) or with the `lives` that start each age
    (binomial), or a table's `mx` or `qx` (least squares on logarithms). `fixed` holds parameters at
    given values. `direct` solves `perks` from `qx` by Berrio's method, or by Perks's if c is fixed.
    """
    chosen, fixed = law_named(law), fixed or {}
    offered = {"deaths": deaths, "exposure": exposure, "lives": lives, "mx": mx, "qx": qx}
    inputs = [series_input(name, given) for name, given in offered.items() if given is not None]
    data, grid = _observations(inputs, ages)
    if direct and (law != "perks" or qx is None or set(fixed) - {"c"} or quantity not in (None, "q")):
        raise LifetabError("direct=True fits the law perks to qx, with at most c fixed.")
    quantity = "q" if direct else quantity or chosen.quantity
    if origin is None:
        origin = 0 if chosen.from_birth else int(grid.ages[len(grid) // 2])
    _check_choices(chosen, origin, quantity, fixed, len(grid))
    if (quantity != "mu" or data.are_probabilities) and not grid.is_single.all():
        raise LifetabError("Probabilities need single ages. For wider bands fit mu to exposure or to mx.")
    points = grid.ages + grid.widths / 2 * (quantity == "mu")
    if direct:
        fits = _solve_directly(points, data.values, origin, fixed.get("c"))
    else:
        fits = fit_stack(chosen, points, data, origin, quantity, fixed)

    def shaped(values: Any) -> Any:
        return values.item() if len(inputs[0].shape) == 1 else values.reshape(inputs[0].shape[:-1])

    def named(values: Floats) -> dict[str, Any]:
        return dict(zip(chosen.parameters, map(shaped, values.T), strict=True))

    return LawFit(
        law=law,
        formula=chosen.formula,
        origin=origin,
        quantity=quantity,
        method=("fixed_c" if fixed else "berrio") if direct else data.method,
        parameters=named(fits.curves.parameters),
        standard_errors=named(fits.standard_errors),
        log_likelihood=shaped(fits.log_likelihood),
        aic=shaped(fits.aic),
        bic=shaped(fits.bic),
        converged=shaped(fits.converged),
        fitted=inputs[0].shaped_like_given(fits.fitted, grid),
        curves=fits.curves,
    )


def _observations(inputs: list[SeriesInput], ages: ArrayLike) -> tuple[Observations, AgeGrid]:
    names = [series.name for series in inputs]
    if names not in (["deaths", "exposure"], ["deaths", "lives"], ["mx"], ["qx"]):
        raise LifetabError("Give deaths with exposure, deaths with lives, mx alone or qx alone.")
    first, last = inputs[0], inputs[-1]
    first.require_same_ages(last)
    grid = first.grid(ages, None, None)
    if grid.is_open:
        raise LifetabError(f"The open group {grid.label(-1)} has no middle age to fit at; leave it out.")
    for series in inputs:
        series.check_counts(grid)
    if first is last:
        first.refuse(first.values == 0, grid, "0 has no logarithm; give counts, or leave that age out")
        first.refuse((first.values >= 1) & (names == ["qx"]), grid, "it must be below 1; leave that age out")
        return Observations("least_squares", first.values, np.ones(first.values.shape), names == ["qx"]), grid
    if last.name == "lives":
        first.refuse(first.values > last.values, grid, "it cannot exceed the lives at that age")
        return Observations.of_counts("binomial", first.values, last.values), grid
    first.refuse((first.values > 0) & (last.values == 0), grid, "nobody is exposed; leave that age out")
    return Observations.of_counts("poisson", first.values, last.values), grid


def _check_choices(law: Law, origin: float, quantity: str, fixed: Mapping[str, float], size: int) -> None:
    if quantity not in get_args(Quantity):
        raise LifetabError(f"quantity is {quantity!r}; choose mu, q or odds.")
    if law.from_birth and (origin != 0 or quantity != law.quantity):
        raise LifetabError(f"{law.name} gives q from birth; leave out origin and quantity.")
    for name, value in fixed.items():
        if name not in law.parameters:
            raise LifetabError(f"{law.name} has no parameter {name!r}, only {', '.join(law.parameters)}.")
        if not (value > 0 or name in law.signed or (value == 0 and name in law.may_vanish)):
            raise LifetabError(f"{name} cannot be fixed at {value}; give a positive value.")
    if size < len(law.parameters) - len(fixed):
        raise LifetabError(f"{size} ages are too few for {law.name}; give at least one for each parameter.")


def _solve_directly(ages: Floats, qx: Floats, origin: float, c: float | None) -> Fits:
    growth = berrio_growth(qx) if c is None else np.full(len(qx), c)
    if np.isnan(growth).all():
        raise LifetabError("Berrio's equation has no root above 1 for these qx. Fix c, or drop direct=True.")
    curves = perks_given_growth(ages, qx, growth, origin)
    fitted, unknown = curves.value(ages), np.full(len(qx), np.nan)
    covariance = np.full((len(qx), 4, 4), np.nan)
    return Fits(
        curves, fitted, covariance, unknown, unknown, unknown, np.asarray(np.isfinite(fitted).all(axis=1))
    )
