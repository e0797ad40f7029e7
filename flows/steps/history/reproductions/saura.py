"""Saura's Cuadros II to IV and his worked example."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from lifetab.flows.steps.history.reproductions.figures import Figure, Loader, Slip, by_age, stack
from lifetab.transforms.ages import AgeGrid, Counts
from lifetab.transforms.diagnostics.heaping import saura_fall, saura_rise
from lifetab.transforms.graduation import graduate_counts
from lifetab.transforms.graduation.base import GraduationOptions
from lifetab.transforms.graduation.integral_fit import integral_fit
from lifetab.transforms.rates.rate_function import rate_functions

# How many ages each formula needs on either side. The legible census is ages 9-69.
_REACH = {"wittstein": 4, "woolhouse": 7, "higham": 8, "karup": 9}
_SLIPS = {
    "woolhouse": {17: Slip(-910, "Woolhouse's formula gives 201,641; the printed total repeats the slip.")},
    "higham": {29: Slip(-1, "148,260.51 is rounded down, or our recovered weights are off by that 0.01.")},
}
_CIRCULAR = {
    "higham": "The paper does not print Higham's weights; ours were recovered from his Cuadro III.",
    **dict.fromkeys(("D", "Tm numerator"), "The example's deaths were derived from the printed D(x)."),
}
# The constant of Tm's numerator is illegible in the copy.
_POLYNOMIALS = {
    "P": (225190.567, 8480.58, -1522.712, 48.072),
    "D": (1575.117, -358.81, 45.322, -1.452),
    "Tm numerator": (None, -273.974, 40.966, -1.452),
    "Tm denominator": (228935.304, 7005.94, -1450.604, 48.072),
}


def figures(load: Loader) -> Iterator[Figure]:
    yield from _digit_extremes(load)
    yield from _graduations(load)
    yield from _example(load)


def _digit_extremes(load: Loader) -> Iterator[Figure]:
    means = load("digit_means")
    for row in load("digit_printed_extremes").to_dict("records"):
        decade = stack(means["mean_males"][means["country"] == row["country"]])
        counts = Counts(AgeGrid.single_ages(3, 10, is_open=False), decade)
        for name, index in (("rise", saura_rise), ("fall", saura_fall)):
            item = f"Cuadro II, {row['country']}, largest {name}"
            yield Figure(item, row[f"largest_{name}_per_mille"], index(counts).value[0], 0.0005)


def _graduations(load: Loader) -> Iterator[Figure]:
    census, printed = load("spain_1920_census_males"), load("spain_1920_printed_graduations")
    totals = load("spain_1920_printed_group_totals")
    first, last = int(census["age"].min()), int(census["age"].max())
    counts = Counts(AgeGrid.single_ages(first, len(census), is_open=False), stack(census["count"]))
    for method, reach in _REACH.items():
        graduated = graduate_counts(counts, method, GraduationOptions()).counts
        ours = pd.Series(graduated.values[0], graduated.grid.ages)
        rows = printed[printed["age"].between(first + reach, last - reach)]
        title, slips, circular = f"Cuadro III, {method}", _SLIPS.get(method), _CIRCULAR.get(method)
        yield from by_age(title, rows["age"], rows[method], ours[rows["age"]], 0.5, slips, circular)
        for group in totals.to_dict("records"):
            low, high = int(group["age_from"]), int(group["age_to"])
            if first + reach <= low and high <= last - reach:
                total = graduated.on(AgeGrid((low, high + 1), is_open=False))[0, 0]
                item = f"Cuadro IV, {method}, ages {low}-{high}"
                yield Figure(item, group[method], total, 0.5 * (high - low + 1), circular=circular)


def _example(load: Loader) -> Iterator[Figure]:
    example = load("saura_example")
    edges = (*map(int, example["age_from"]), int(example["age_to"].max()) + 1)
    population, deaths = (
        integral_fit(Counts(AgeGrid(edges, is_open=False), stack(example[measure])), edges).pieces
        for measure in ("population", "deaths")
    )
    rate = next(rate_functions(deaths, np.arange(1), population, np.arange(1)))
    computed = (population[0].coefficients, deaths[0].coefficients, rate.numerator, rate.denominator)
    for (name, printed), ours in zip(_POLYNOMIALS.items(), computed, strict=True):
        for power, (theirs, coefficient) in enumerate(zip(printed, ours[0], strict=True)):
            if theirs is not None:
                item = f"Example, {name}, coefficient of t^{power}"
                yield Figure(item, theirs, coefficient, 0.0005, circular=_CIRCULAR.get(name))
