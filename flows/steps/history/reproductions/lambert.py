"""Lambert's smallpox tables and his law.

A whole unit is allowed. A fifth of the figures that agree need more than half of it, as often upwards as
downwards, so he did not simply truncate; the paper does not say how he rounded.
"""

from collections.abc import Iterator

import numpy as np

from lifetab.flows.steps.history.reproductions.figures import Figure, Loader, Slip, by_age, stack
from lifetab.transforms.history.double_decrement import Immunity, immunity, survivors_without
from lifetab.transforms.history.early_laws import lambert_survivors

_STEP_SLIPS = {
    age: Slip(size, f"His proportion, applied to his previous figure, is missed by {abs(size)}.")
    for age, size in ((2, 42), (5, -85), (6, -77), (10, -1))
}
_IMMUNE_SLIPS = "He has 6 too many immune at age 2 and loses 8 at age 9; both are carried forward."
_STOCK_GAPS = dict.fromkeys(range(2, 9), 6) | {9: -2, 10: -2}
_FLOW_GAPS = {2: 6, 9: -8}
_RISK_SLIPS = {"other_causes_before_smallpox": {3: Slip(4, "His own 11,539 / 378 is 30.5.")}}


def figures(load: Loader) -> Iterator[Figure]:
    observed, printed = load("lambert_133"), load("lambert_137")
    living, without = stack(observed["living"]), stack(printed["living_without_smallpox"])
    carried = survivors_without(living, stack(observed["smallpox_deaths"])[:, 1:])[0]
    stepped = without[0, :-2] * carried[1:-1] / carried[:-2]
    ages = printed["age"].to_numpy()[1:-1]
    yield from by_age("§137, from his previous figure", ages, without[0, 1:-1], stepped, 1, _STEP_SLIPS)
    slip = Slip(-64, "The slips at ages 2, 5 and 6 are carried forward.", is_carried=True)
    yield Figure("§137, carried through, age 50", without[0, -2], carried[-2], 1, slip)

    # The later tables cover ages 0-10, and he built them on §137 as printed.
    example = load("lambert_141")
    ages = example["age"].to_numpy()
    living, without = living[:, : len(ages) + 1], without[:, : len(ages) + 1]
    deaths, infections = stack(example["smallpox_deaths"]), stack(example["infections"])
    yield from _immunity(load, 146, immunity(living, deaths, infections, without))
    equal = immunity(living, deaths, without=without)
    yield from _immunity(load, 150, equal)
    yield from by_age("§150, infections", ages, load("lambert_150")["infections"][1:], equal.infections, 1)
    yield from by_age("§152, n = m", ages[:5], (10.3, 8.1, 7.1, 6.5, 6.0), equal.risks()["n"][0, :5], 0.1)
    his = Immunity(living, without, stack(load("lambert_146")["immune"].fillna(0)), infections, deaths)
    risks = load("lambert_155")
    for column, ours in his.risks().items():
        yield from by_age(f"§155, {column}", ages, risks[column], ours, 1, _RISK_SLIPS.get(column))

    at_two = lambert_survivors(np.array([2.0]))[0]
    yield Figure("Law, age 2", 6407, at_two, 1, Slip(-557, "The formula gives 6,964; Daw notes the slip."))
    yield Figure("Law, age 2, in Daw's correction", 6965, at_two, 0.5, Slip(1, "Daw rounds 6,964.46 up."))


def _immunity(load: Loader, paragraph: int, table: Immunity) -> Iterator[Figure]:
    printed = load(f"lambert_{paragraph}").iloc[1:]
    for column, ours, gaps, sign in (
        ("immune", table.immune[:, 1:], _STOCK_GAPS, 1),
        ("never_infected", table.never_infected[:, 1:], _STOCK_GAPS, -1),
        ("never_infected_decrease", -np.diff(table.never_infected), _FLOW_GAPS, 1),
        ("deaths_never_infected", table.deaths_never_infected, _FLOW_GAPS, 1),
        ("deaths_immune", table.deaths_immune, _FLOW_GAPS, -1),
    ):
        # Both slips are in how he shares out the deaths; the other columns follow by subtraction.
        is_carried = column != "deaths_never_infected"
        slips = {
            age: Slip(sign * gap, _IMMUNE_SLIPS, is_carried) for age, gap in gaps.items() if paragraph == 146
        }
        yield from by_age(f"§{paragraph}, {column}", printed["age"], printed[column], ours, 1, slips)
