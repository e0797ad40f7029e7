"""The registry of graduations."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lifetab.transforms.ages import Counts
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.findings import flag_ages
from lifetab.transforms.graduation import integral_fit, moving_average
from lifetab.transforms.graduation.base import Graduated, GraduationOptions


@dataclass(frozen=True)
class Method:
    function: Callable[[Counts, GraduationOptions], Graduated]
    description: str


METHODS = {
    "wittstein": Method(moving_average.WITTSTEIN, "Wittstein's 9-age formula"),
    "woolhouse": Method(moving_average.WOOLHOUSE, "Woolhouse's 15-age formula"),
    "karup": Method(moving_average.KARUP, "Karup's 19-age formula"),
    "higham": Method(moving_average.HIGHAM, "Higham's 17-age formula, as Saura's table applies it"),
    "saura": Method(integral_fit.saura, "Saura's polynomial that keeps each ten-year total"),
}
DEFAULT_METHODS = ("wittstein", "woolhouse", "karup", "higham", "saura")


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise LifetabError(f"There is no graduation {name!r}. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]


def graduate_counts(counts: Counts, method: str, options: GraduationOptions) -> Graduated:
    """Graduate a stack. Raises TooFewAges where its bands do not suit the method."""
    result = find_method(method).function(counts, options)
    grid, values = result.counts.grid, result.counts.values
    negative = flag_ages(
        "warning",
        "negative_graduation",
        values < 0,
        grid.ages,
        "The formula gives a negative count at {ages}. It is stored as it is, and no rate is made from it.",
    )
    if options.ends == "observed":
        values = np.where(np.isnan(values), counts.on(grid), values)
    return replace(result, counts=Counts(grid, values), findings=result.findings + negative)
