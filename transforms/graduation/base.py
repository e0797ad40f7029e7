"""What every graduation takes and returns."""

from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Literal, get_args, get_origin

import numpy as np

from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.arrays import Floats
from lifetab.transforms.diagnostics.heaping import five_year_edges
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import Finding


@dataclass(frozen=True)
class GraduationOptions:
    ends: Literal["null", "observed"] = "null"
    """What stands at the ages that a method does not reach."""
    negative_splits: Literal["keep", "monotone"] = "keep"
    """For a five-year group in which multipliers give a negative count; `keep` is the published formula."""
    saura_first_age: int = 3
    saura_group_width: int = 10
    saura_groups: int = 8
    whittaker_order: int = 2
    whittaker_smoothing: float | None = None
    """λ; chosen for each series by the criterion if None."""
    whittaker_criterion: Literal["reml", "aic", "bic", "gcv"] = "reml"
    whittaker_likelihood: Literal["poisson", "gaussian"] = "poisson"
    """`gaussian` is the classical form: least squares on the log rates, weighted by the deaths."""
    pclm_smoothing: float | None = None
    """λ; chosen for each series by BIC if None."""

    def __post_init__(self) -> None:
        for option in fields(self):
            value, choices = getattr(self, option.name), get_args(option.type)
            if get_origin(option.type) is Literal:
                if value not in choices:
                    raise LifetabError(f"{option.name} must be one of: {', '.join(choices)}.")
            elif option.type is int:
                if not isinstance(value, Integral):
                    raise LifetabError(f"{option.name} must be a whole number.")
            elif not isinstance(value, Real | None):
                raise LifetabError(f"{option.name} must be a number, or left out to have it chosen.")


@dataclass(frozen=True)
class Graduated:
    """Graduated counts, NaN where the method does not reach. Their grid may split the given bands."""

    counts: Counts
    findings: list[Finding] = field(default_factory=list)


def adult_run(counts: Counts) -> slice:
    """Positions of the single ages that a smoother may use: never age 0, whose deaths dwarf the rest."""
    run = counts.grid.single_run
    return slice(min(run.start + int(counts.grid.ages[run.start] == 0), run.stop), run.stop)


def five_year_groups(counts: Counts, least: int, splits_infancy: bool = True) -> Counts:
    """The counts in five-year groups; from age 5 on where age 0 is given apart, or may not be taken in."""
    age_from = int(1 in counts.grid.edges or not splits_infancy)
    grid = AgeGrid(five_year_edges(counts.grid, age_from, least), is_open=False)
    return Counts(grid, counts.on(grid))


def placed(counts: Counts, first_age: int, values: Floats) -> Counts:
    """Single-age `values` from `first_age` on, within the bands of `counts`, and NaN around them."""
    grid = counts.grid.with_single_ages(first_age, first_age + values.shape[1])
    whole = np.full((len(counts), len(grid)), np.nan)
    start = grid.edges.index(first_age)
    whole[:, start : start + values.shape[1]] = values
    return Counts(grid, whole)
