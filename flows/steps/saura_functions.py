"""Rows of saura_coefficients: the population, death and rate functions of the integral fit."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
from numpy.polynomial.polynomial import polyval

from lifetab.flows.steps.batch.populations import Populations
from lifetab.flows.steps.batch.results import KEY, Results
from lifetab.flows.steps.batch.stacks import Stack
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.transforms.arrays import Floats
from lifetab.transforms.findings import flag_ages
from lifetab.transforms.graduation.integral_fit import IntegralFit, Piece
from lifetab.transforms.rates.experience import Experience, Rates
from lifetab.transforms.rates.rate_function import RateFunction, rate_functions


def _pieces(bench: Workbench, stack: Stack) -> list[Piece]:
    fit = bench.graduated("saura", stack)
    return fit.pieces if isinstance(fit, IntegralFit) else []


def _add(
    results: Results,
    keys: pa.Table,
    name: str,
    span: Piece | RateFunction,
    coefficients: Floats,
    radius: Floats | float = np.nan,
) -> None:
    results.add(
        "saura_coefficients",
        keys.select([*KEY, "date"]),
        function_name=name,
        age_from=span.age_from,
        age_below=span.age_below,
        power=np.arange(coefficients.shape[1]),
        coefficient=coefficients,
        radius=radius,
    )


def add_count_functions(bench: Workbench, stack: Stack) -> None:
    for piece in _pieces(bench, stack):
        own = np.isin(piece.rows, stack.own_rows)
        keys = stack.own_keys.take(np.searchsorted(stack.own_rows, piece.rows[own]))
        _add(bench.results, keys, stack.measure, piece, piece.coefficients[own])


def add_rate_functions(
    bench: Workbench, populations: Populations, experience: Experience, type_ii: Rates
) -> Rates:
    """Store Tm, and return the type II rates with the last age, which only the function reaches."""
    role = next(
        role for role in ("start", "census", "exposure", "end") if getattr(experience, role) is not None
    )
    (died, death_rows), (lived, living_rows) = populations.roles["deaths"], populations.roles[role]
    undated = populations.keys.append_column("date", pa.nulls(len(populations.keys), pa.date32()))
    deaths, ages = type_ii.deaths.copy(), experience.grid.ages
    for function in rate_functions(_pieces(bench, died), death_rows, _pieces(bench, lived), living_rows):
        keys = undated.take(function.rows)
        _add(bench.results, keys, "rate_numerator", function, function.numerator)
        _add(bench.results, keys, "rate_denominator", function, function.denominator)
        _add(bench.results, keys, "rate_series", function, function.series(), function.radius()[:, None])
        for last in np.flatnonzero((ages == function.age_below - 1) & experience.grid.is_single):
            beyond = polyval(ages[last] - function.age_from, function.numerator.T)
            within = deaths[function.rows, last]
            deaths[function.rows, last] = np.where(np.isnan(within) & (beyond >= 0), beyond, within)
    message = "Saura's rate at {ages} takes in a year of the death function beyond the ages it was fitted to."
    extrapolated = np.isnan(type_ii.deaths) & ~np.isnan(deaths)
    bench.results.report(
        populations.keys, flag_ages("info", "rate_extrapolated", extrapolated, ages, message)
    )
    return replace(type_ii, deaths=deaths)
