"""Rows of heaping_indices and digit_preference, and the finding that a series is heaped."""

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
import pyarrow as pa

from lifetab.flows.settings import Settings
from lifetab.flows.steps.batch.misreported_ages import heaped_series, preferred_digits, slightly_heaped
from lifetab.flows.steps.batch.results import Results
from lifetab.flows.steps.batch.stacks import Stack, series_keys, series_of
from lifetab.flows.steps.batch.workbench import Workbench
from lifetab.flows.steps.declaration import EVERY_ROW, Step
from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats
from lifetab.transforms.diagnostics import heaping
from lifetab.transforms.diagnostics.heaping import TooFewAges
from lifetab.transforms.estimation.zigzag import can_zigzag
from lifetab.transforms.findings import Finding, flag_rows


def build_heaping(bench: Workbench) -> None:
    for stack in bench.stacks:
        if stack.measure not in ("population", "deaths"):
            continue
        counts, keys, results = stack.counts.take(stack.own_rows), stack.own_keys, bench.results
        absent = []
        for name, compute in heaping.INDICES.items():
            try:
                index = compute(counts)
            except TooFewAges as reason:
                absent.append(f"{name} ({reason})")
                continue
            _add_index(results, keys, name, index)
            message = f"No {name} index of the {stack.measure}: the ages it needs are empty."
            results.report(keys, flag_rows("info", "index_absent", np.isnan(index.value), message))
        if absent:
            reasons = (
                "; ".join(absent) if counts.grid.is_single[1:].any() else "any kind (the ages are grouped)"
            )
            results.report_all(
                keys, "info", "index_absent", f"For the {stack.measure} there is no index of {reasons}."
            )
        _add_digits(results, keys, counts)
        results.report(keys, _heaping_findings(bench, stack))
    _add_age_sex_index(bench)


def _add_index(results: Results, keys: pa.Table, name: str, index: heaping.Index) -> None:
    keys = keys.append_column("quality", pa.array(heaping.quality_bands(name, index.value), pa.string()))
    value = index.value[:, None]
    results.add(
        "heaping_indices",
        keys,
        ~np.isnan(value),
        index_name=name,
        age_from=index.age_from,
        age_to=index.age_to,
        value=value,
    )


def _add_age_sex_index(bench: Workbench) -> None:
    """It concerns both sexes, so its sex is total."""
    stacks = [stack for stack in bench.stacks if stack.measure == "population"]
    if not stacks:
        return
    series = series_of(stacks)
    own = series[(series["year"] == series["series_year"]).fillna(True)]
    female, male = (own[own["sex"] == sex] for sex in ("female", "male"))
    pairs = female.merge(male[["unit", "date", "stack", "row"]], on=["unit", "date"], suffixes=("", "_male"))
    for _, group in pairs.groupby(["stack", "stack_male"]):
        women, men = (
            stacks[group[f"stack{s}"].iloc[0]].counts.take(group[f"row{s}"].to_numpy()) for s in ("", "_male")
        )
        with suppress(TooFewAges):
            _add_index(
                bench.results,
                series_keys(group.assign(sex="total")),
                "un_age_sex",
                heaping.un_age_sex(men, women),
            )


def _by_digit(compute: Callable[[], heaping.Index]) -> Floats:
    try:
        return compute().value
    except TooFewAges:
        return np.full((1, 10), np.nan)


def _add_digits(results: Results, keys: pa.Table, counts: Counts) -> None:
    try:
        means = heaping.digit_means(counts)
    except TooFewAges:
        return
    digits = (means.age_from + heaping.DIGITS) % 10
    results.add(
        "digit_preference",
        keys,
        digit=digits,
        age_from=means.age_from,
        age_to=means.age_to,
        mean_count=means.value,
        step_per_mille=np.pad(heaping.digit_steps(means.value), ((0, 0), (1, 0)), constant_values=np.nan),
        myers_share=_by_digit(lambda: heaping.myers_shares(counts))[:, digits],
        excess=_by_digit(lambda: heaping.digit_excess(counts)[0])[:, digits],
    )


def _heaping_findings(bench: Workbench, stack: Stack) -> list[Finding]:
    heaped = heaped_series(bench, stack)[stack.own_rows]
    if can_zigzag(stack.counts.grid):
        message = (
            f"Age heaping in the {stack.measure}: the groups that start on a ten are fuller than those that "
            "start on a five. Prefer the recipe deheaped to standard."
        )
        return flag_rows("warning", "age_heaping", heaped, message)
    excess, preferred = (by_digit[stack.own_rows] for by_digit in preferred_digits(bench, stack))

    def digits(row: int) -> str:
        listed = ", ".join(f"{d} (+{excess[row, d] - 1:.0%})" for d in np.flatnonzero(preferred[row]))
        return f"ages ending in {listed} hold more than the ages around them"

    def warning(row: int) -> str:
        return (
            f"Age heaping in the {stack.measure}: {digits(row)}. "
            "Rates at single ages are unreliable; prefer the recipe deheaped to standard."
        )

    slight = heaped & slightly_heaped(bench, stack)[stack.own_rows] if heaped.any() else heaped
    findings = flag_rows("warning", "age_heaping", heaped & ~slight, warning)
    findings += flag_rows(
        "info",
        "age_heaping",
        slight,
        lambda row: f"Slight age heaping in the {stack.measure}: {digits(row)}.",
    )
    return findings + flag_rows(
        "info",
        "uneven_cohorts",
        preferred.any(axis=1) & ~heaped,
        lambda row: f"In the {stack.measure}, {digits(row)}, but no more than real cohorts explain.",
    )


def steps(settings: Settings) -> Iterator[Step]:
    yield Step(
        "heaping",
        build_heaping,
        dict.fromkeys(("heaping_indices", "digit_preference"), EVERY_ROW),
        version=2,
        about="indices of age heaping",
    )
