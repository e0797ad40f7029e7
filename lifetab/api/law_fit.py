"""`fit_law`: a law of mortality fitted to one population or to many."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from typing import Any, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetab.api.labelled import Layout, checked, numbers, read_by_age
from lifetab.transforms.arrays import Floats
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.indicators.intervals import z_of
from lifetab.transforms.laws.curves import Curves
from lifetab.transforms.laws.direct import berrio_growth, perks_given_growth
from lifetab.transforms.laws.fitting import Fits, Observations, fit_stack
from lifetab.transforms.laws.registry import Law, Quantity, law_named


@checked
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
    series: pd.Index | None = field(default=None, repr=False)
    """The label of each population, if the data had any."""

    def intervals(self, level: float = 0.95) -> dict[str, tuple[Any, Any]]:
        """Wald's limits of each parameter: its value, less and plus z standard errors."""
        z, errors = z_of(level), self.standard_errors
        return {name: (v - z * errors[name], v + z * errors[name]) for name, v in self.parameters.items()}

    def to_frame(self) -> pd.DataFrame:
        """One row for each population, under its label: the parameters, their errors and the fit."""
        errors = {f"{name}_se": values for name, values in self.standard_errors.items()}
        fit = {name: getattr(self, name) for name in ("log_likelihood", "aic", "bic", "converged")}
        columns = self.parameters | errors | fit
        return pd.DataFrame({name: np.ravel(values) for name, values in columns.items()}, self.series)

    def hazard(self, ages: ArrayLike) -> Floats:
        """μ at exact ages."""
        return self._shaped(self.curves.hazard(_points(ages)), ages)

    def probability(self, ages: ArrayLike) -> Floats:
        """Of dying within a year of each age."""
        return self._shaped(self.curves.probability(_points(ages)), ages)

    def survivors(self, ages: ArrayLike) -> Floats:
        """The share of those alive at the first age who reach each one."""
        points = _points(ages)
        if not len(points) or (np.diff(points) <= 0).any():
            raise LifetabError("Give survivors() ages that rise.")
        return self._shaped(self.curves.survivors(points), ages)

    def _shaped(self, values: Floats, ages: ArrayLike) -> Floats:
        return values.reshape((*np.shape(self.converged), *np.shape(ages)))


def _points(ages: ArrayLike) -> Floats:
    points = numbers("ages", ages).ravel()
    if not np.isfinite(points).all():
        raise LifetabError("ages must be numbers, and none may be missing.")
    return points


@checked
def fit_law(
    law: str,
    ages: ArrayLike | None = None,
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
    """Fit `law` at `ages`, the first age of each band, or at those of the labels. Ages may be left out.

    Look at `.converged` before you use the result.

    Give `deaths` with `exposure` (Poisson likelihood) or with the `lives` that start each age
    (binomial), or a table's `mx` or `qx` (least squares on logarithms). `fixed` holds parameters at
    given values. `direct` solves `perks` from `qx` by Berrio's method, or by Perks's if c is fixed.
    """
    chosen, fixed = law_named(law), fixed or {}
    offered = {"deaths": deaths, "exposure": exposure, "lives": lives, "mx": mx, "qx": qx}
    given = {name: value for name, value in offered.items() if value is not None}
    data, layout = _observations(given, ages)
    grid = layout.grid
    widths = grid.widths if layout.widths is None else layout.widths
    if direct and (law != "perks" or qx is None or set(fixed) - {"c"} or quantity not in (None, "q")):
        raise LifetabError("direct=True fits the law perks to qx, with at most c fixed.")
    quantity = "q" if direct else quantity or chosen.quantity
    if origin is None:
        origin = 0 if chosen.from_birth else int(grid.ages[len(grid) // 2])
    _check_choices(chosen, origin, quantity, fixed, len(grid))
    if (quantity != "mu" or data.are_probabilities) and (widths != 1).any():
        raise LifetabError("Probabilities need single ages. For wider bands fit mu to exposure or to mx.")
    points = grid.ages + widths / 2 * (quantity == "mu")
    if direct:
        fits = _solve_directly(points, data.values, origin, fixed.get("c"))
    else:
        fits = fit_stack(chosen, points, data, origin, quantity, fixed)

    is_frame = isinstance(next(iter(given.values())), pd.DataFrame)

    def shaped(values: Any) -> Any:
        return values.reshape(layout.leading or -1) if layout.leading or is_frame else values.item()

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
        fitted=layout.by_age(fits.fitted),
        curves=fits.curves,
        series=layout.series,
    )


def _observations(given: dict[str, Any], ages: ArrayLike | None) -> tuple[Observations, Layout]:
    names = list(given)
    if names not in (["deaths", "exposure"], ["deaths", "lives"], ["mx"], ["qx"]):
        raise LifetabError("Give deaths with exposure, deaths with lives, mx alone or qx alone.")
    layout, stacks = read_by_age(given, ages, gaps_allowed=True)
    if ages is None and layout.form is None:
        raise LifetabError(f"Give the ages of {names[0]}: the whole first age of each band.")
    if layout.grid.is_open:
        raise LifetabError(
            f"The open group {layout.grid.label(-1)} has no middle age to fit at; leave it out."
        )
    first, last = stacks[names[0]], stacks[names[-1]]
    refuse = partial(layout.refuse, names[0], first)
    if len(names) == 1:
        refuse(first == 0, "0 has no logarithm; give counts, or leave that age out")
        refuse((first >= 1) & (names == ["qx"]), "it must be below 1; leave that age out")
        return Observations("least_squares", first, np.ones(first.shape), names == ["qx"]), layout
    if "lives" in names:
        refuse(first > last, "it cannot exceed the lives at that age")
        return Observations.of_counts("binomial", first, last), layout
    refuse((first > 0) & (last == 0), "nobody is exposed; leave that age out")
    return Observations.of_counts("poisson", first, last), layout


def _check_choices(law: Law, origin: float, quantity: str, fixed: Mapping[str, float], size: int) -> None:
    if quantity not in get_args(Quantity):
        raise LifetabError(f"quantity is {quantity!r}; choose mu, q or odds.")
    if not np.isfinite(origin):
        raise LifetabError("origin must be an age.")
    if law.from_birth and (origin != 0 or quantity != law.quantity):
        raise LifetabError(f"{law.name} gives q from birth; leave out origin and quantity.")
    for name, value in fixed.items():
        if name not in law.parameters:
            raise LifetabError(f"{law.name} has no parameter {name!r}, only {', '.join(law.parameters)}.")
        if not (isinstance(value, Real) and np.isfinite(float(value))):
            raise LifetabError(f"{name} must be fixed at a number, not {value!r}.")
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
