"""Bernoulli's two tables and the conclusions he drew from them."""

from collections.abc import Iterator

import numpy as np

from lifetab.flows.steps.history.reproductions.figures import Figure, Loader, Slip, by_age, stack
from lifetab.transforms.history.bernoulli import Smallpox, bernoulli
from lifetab.transforms.indicators.lambert_measures import probable_life
from lifetab.transforms.life_tables.survivors import tables_from_survivors


def figures(load: Loader) -> Iterator[Figure]:
    # Bernoulli's copy of Halley to age 25, then Halley's own column, with nobody left at 85.
    his = load("bernoulli_table_2")["survivors"]
    lx = stack([*his, *load("halley")["persons"].iloc[len(his) - 1 :], 0])
    natural = tables_from_survivors(lx, np.arange(lx.shape[1]), radix=lx[0, 0])
    yearly, exact = bernoulli(natural, year_by_year=True), bernoulli(natural)
    yield from _tables(load, yearly)
    slip = Slip(0.1, "His formula gives 649.10.")
    yield from by_age(
        "Exact formula", (16, 24), (697.4, 649.2), exact.without.lx[0, [16, 24]], 0.05, {24: slip}
    )
    for state, tables, mean, half in (("with", natural, 319, 137), ("without", yearly.without, 357, 291)):
        yield Figure(f"Mean life {state} smallpox, months", mean, 12 * tables.ex[0, 0], 0.5)
        yield Figure(f"Probable life {state} smallpox, months", half, 12 * probable_life(tables)[0, 0], 0.5)
    slip = Slip(-1, "The printed mean lives differ by 38 months. The exact formula would give 36.9.")
    yield Figure("Gain in mean life, months", 37, 12 * yearly.inoculation_gain(0)[0], 0.5, slip)
    yield Figure("Gain if inoculation kills 1 in 200, years", 3, yearly.inoculation_gain(1 / 200)[0], 0.5)
    # N is 357 months over the gain of 38, so a month's rounding in the gain moves it by 357/38².
    yield Figure("Inoculation breaks even at one death in", 9.43, 1 / yearly.break_even_risk[0], 357 / 38**2)


def _tables(load: Loader, model: Smallpox) -> Iterator[Figure]:
    """Bernoulli rounds as he goes, so a column inherits an eighth of the error in the one it divides."""
    printed = load("bernoulli_table_1").iloc[1:]
    stocks, flows = slice(1, len(printed) + 1), slice(len(printed))
    deaths = model.deaths[0, flows]
    infections_error = np.where(printed["infections"] > 25, 0.5, 0.05) + 1 / 8
    deaths_error = 0.05 + infections_error / 8
    other_error = np.where(printed["other_deaths"] > 15, 0.5, 0.05) + deaths_error
    for column, ours, tolerance in (
        ("never_infected", model.never_infected[0, stocks], np.where(printed["never_infected"] > 50, 1, 0.1)),
        ("recovered", (model.natural.lx - model.never_infected)[0, stocks], 1),
        ("infections", model.infections[0, flows], infections_error),
        ("smallpox_deaths", deaths, deaths_error),
        ("cumulative_smallpox_deaths", deaths.cumsum(), np.minimum(deaths_error.cumsum(), 1)),
        ("other_deaths", model.natural.dx[0, flows] - deaths, other_error),
    ):
        yield from by_age(f"Table 1, {column}", printed["age"], printed[column], ours, tolerance)
    printed = load("bernoulli_table_2").iloc[1:]
    without, natural = (tables.lx[0, 1 : len(printed) + 1] for tables in (model.without, model.natural))
    # One whole person: the table is carried forward with deaths rounded to that.
    for column, ours in (("survivors_without_smallpox", without), ("gain", without - natural)):
        yield from by_age(f"Table 2, {column}", printed["age"], printed[column], ours, 1)
