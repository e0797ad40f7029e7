"""Rows of graduated_counts, and the rates made from them."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import partial

import numpy as np

from lifetab.flows.settings import Settings
from lifetab.flows.steps.batch.results import by_age
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.flows.steps.declaration import Step, by_default
from lifetab.flows.steps.graduation_diagnostics import add_diagnostics
from lifetab.flows.steps.rates import add_rates, rates_of
from lifetab.flows.steps.saura_functions import add_count_functions, add_rate_functions
from lifetab.transforms.arrays import Ints
from lifetab.transforms.diagnostics.heaping import TooFewAges
from lifetab.transforms.findings import Finding
from lifetab.transforms.graduation import METHODS
from lifetab.transforms.graduation.whittaker import WhittakerFit
from lifetab.transforms.rates.experience import RATE_TYPES


def _restricted(finding: Finding, rows: Ints) -> Finding:
    """The part of a finding that concerns the sorted `rows`, renumbered within them."""
    kept = np.flatnonzero(np.isin(finding.rows, rows))
    return replace(
        finding,
        rows=np.searchsorted(rows, finding.rows[kept]),
        messages=[finding.messages[position] for position in kept.tolist()],
        ages=None if finding.ages is None else finding.ages[kept],
    )


def build_graduation(bench: Workbench, method: str) -> None:
    results = bench.results
    for stack in bench.stacks:
        if stack.measure == "migration" or not len(stack.own_rows):
            continue
        graduated, keys, rows = bench.graduated(method, stack), stack.own_keys, stack.own_rows
        if isinstance(graduated, TooFewAges):
            results.report_all(
                keys, "info", "not_graduated", f"No {method} graduation of the {stack.measure}: {graduated}."
            )
            continue
        grid, smoothed = graduated.counts.grid, graduated.counts.take(rows)
        fit = graduated if isinstance(graduated, WhittakerFit) else None
        add_diagnostics(
            results, keys, method, stack.counts.take(rows), smoothed, fit.parameters[rows] if fit else 0
        )
        results.add_series(
            "stored_graduated_counts",
            keys,
            method=method,
            **by_age(grid),
            observed=stack.counts.on(grid)[rows],
            graduated=smoothed.values,
            graduated_se=smoothed.values * fit.standard_errors[rows] if fit else np.full(len(grid), np.nan),
        )
        results.report(
            keys, [_restricted(f, rows) for f in graduated.findings], f"{stack.measure.capitalize()}: "
        )
        if method == "saura":
            add_count_functions(bench, stack)
    for populations in bench.populations:
        if experience := bench.graduated_experience(method, populations):
            rates = rates_of(experience, RATE_TYPES)
            if method == "saura" and "II" in rates:
                rates["II"] = add_rate_functions(bench, populations, experience, rates["II"])
            for rate_type, of_type in rates.items():
                add_rates(results, populations, method, rate_type, experience, of_type)


def steps(settings: Settings) -> Iterator[Step]:
    tables = ("stored_graduated_counts", "stored_graduation_diagnostics", "stored_death_rates")
    writes = dict.fromkeys(tables, "method = variant")
    for method in METHODS:
        yield Step(
            f"graduation:{method}",
            partial(build_graduation, method=method),
            writes | {"saura_coefficients": "variant = 'saura'"},
            needs=("exposure",),
            settings=asdict(settings.graduation),
            wanted=by_default(method in settings.graduations),
            about=f"counts graduated by {method}",
        )
