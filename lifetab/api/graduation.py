"""`lifetab.graduate`."""

from dataclasses import fields
from typing import Any

from numpy.typing import ArrayLike

from lifetab.api.labelled import checked, read_by_age, warn_of
from lifetab.transforms.ages import Counts
from lifetab.transforms.diagnostics.heaping import TooFewAges
from lifetab.transforms.errors import LifetabError
from lifetab.transforms.graduation import find_method, graduate_counts
from lifetab.transforms.graduation.base import GraduationOptions
from lifetab.transforms.graduation.whittaker import WhittakerFit


@checked
def graduate(
    counts: Any,
    method: str = "karup",
    first_age: int | None = None,
    *,
    ages: ArrayLike | None = None,
    open_ended: bool | None = None,
    exposure: Any = None,
    standard_errors: bool = False,
    **options: Any,
) -> Any:
    """Graduated counts in the shape given, NaN where the method does not reach.

    `counts` is one series or a stack, by single ages from `first_age` (0 by default) or by the bands
    that start at `ages`. Say `open_ended=True` if the last is an open group, to keep it out of every
    window. `options` are those of the `[graduation]` settings, such as `ends="observed"`.

    Given the `exposure` of deaths, `whittaker` and `pclm` smooth the rates and return the expected deaths.
    With `standard_errors`, `whittaker` returns a pair: the counts and their standard errors.
    """
    known = [field.name for field in fields(GraduationOptions)]
    if options.keys() - set(known):
        raise LifetabError(f"The options are {', '.join(known)}.")
    chosen = find_method(method)
    if exposure is not None and not (chosen.takes_exposure or chosen.splits_rates):
        raise LifetabError(f"{method} takes no exposure: graduate deaths and exposure one after the other.")
    given = {"counts": counts} | ({} if exposure is None else {"exposure": exposure})
    layout, stacks = read_by_age(given, ages, first_age, open_ended)
    grid = layout.grid
    at_risk = None if exposure is None else Counts(grid, stacks["exposure"])
    try:
        result = graduate_counts(
            Counts(grid, stacks["counts"]), method, GraduationOptions(**options), at_risk
        )
    except TooFewAges as reason:
        raise TooFewAges(f"No {method} graduation of ages {grid}: {reason}.") from None
    warn_of(result.findings, layout.series)
    values = result.counts.values
    graduated = layout.by_age(values, result.counts.grid)
    if not standard_errors:
        return graduated
    if not isinstance(result, WhittakerFit):
        raise LifetabError(f"{method} has no standard errors; whittaker has.")
    return graduated, layout.by_age(values * result.standard_errors, result.counts.grid)
