"""Rows of graduation_diagnostics."""

from contextlib import suppress

import numpy as np
import pyarrow as pa

from lifetab.flows.steps.batch.results import Results
from lifetab.flows.steps.batch.shared_arrays import as_lists
from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats
from lifetab.transforms.diagnostics.adherence import graduation_tests
from lifetab.transforms.diagnostics.heaping import TooFewAges
from lifetab.transforms.diagnostics.ripple import moved_people, ripple, rising_ages, ten_year_wave


def add_diagnostics(
    results: Results,
    keys: pa.Table,
    method: str,
    observed: Counts,
    graduated: Counts,
    parameters: Floats | float,
) -> None:
    """A diagnostic that the ages do not allow has no row."""
    symptoms = {"rising_ages": rising_ages(graduated).sum(axis=1).astype(float)}
    with suppress(TooFewAges):
        symptoms["ripple"] = ripple(graduated).value
        symptoms["saura_ripple"] = ripple(graduated, 3, 102, straight=True).value
    with suppress(TooFewAges):
        symptoms["ten_year_wave"] = ten_year_wave(graduated).value
    with suppress(TooFewAges):
        symptoms["moved_people"] = moved_people(observed, graduated).value
    outcomes = {name: (value, np.full(len(value), np.nan)) for name, value in symptoms.items()}
    for name, outcome in graduation_tests(observed, graduated, parameters).items():
        outcomes[name] = outcome.statistic, outcome.p_value
    statistics, p_values = (np.column_stack(columns) for columns in zip(*outcomes.values(), strict=True))
    lists = {
        "diagnostics": pa.repeat(list(outcomes), len(keys)),
        "statistics": as_lists(np.where(np.isfinite(statistics), statistics, np.nan)),
        "p_values": as_lists(np.where(np.isfinite(statistics), p_values, np.nan)),
    }
    for name, column in lists.items():
        keys = keys.append_column(name, column)
    results.add("stored_graduation_diagnostics", keys, method=method)
