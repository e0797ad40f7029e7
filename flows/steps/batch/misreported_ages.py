"""Which series are heaped, and their counts with the heaping taken out."""

import numpy as np

from lifetab.flows.steps.batch.populations import Populations
from lifetab.flows.steps.batch.stacks import Stack
from lifetab.flows.steps.batch.workbench import Workbench, made_once
from lifetab.transforms.ages import Counts
from lifetab.transforms.arrays import Floats, Mask, ratio
from lifetab.transforms.diagnostics.heaping import TooFewAges, digit_excess
from lifetab.transforms.estimation.zigzag import can_zigzag, without_zigzag, zigzags
from lifetab.transforms.findings import Finding, estimated
from lifetab.transforms.rates.experience import Events, Experience

# A digit is preferred if it holds a tenth more than its neighbours, by more than chance would give.
_EXCESS, _STANDARD_DEVIATIONS = 1.1, 4.5
# Years of error in e_0: for the share of people sent back to another age, and for a year's shift in ages.
_ERROR_OF_MOVING, _ERROR_OF_SHIFT = 0.7, 0.8
# Where less than this share of people is moved, heaping is slight: it moves e_0 by hundredths of a year.
_SLIGHT = 0.03
_AT_RISK = ("deaths", "exposure", "start", "end", "census")


@made_once
def preferred_digits(bench: Workbench, stack: Stack) -> tuple[Floats, Mask]:
    """Series by digits: each one's excess over its neighbours, and whether that is clear."""
    try:
        excess, expected = digit_excess(stack.counts)
    except TooFewAges:
        return np.ones((len(stack.counts), 10)), np.zeros((len(stack.counts), 10), dtype=bool)
    is_sure = (excess.value - 1) * np.sqrt(expected) > _STANDARD_DEVIATIONS
    return excess.value, (excess.value > _EXCESS) & is_sure


@made_once
def heaped_series(bench: Workbench, stack: Stack) -> Mask:
    """One boom of births lifts a digit too, so at single ages deheap's test must agree."""
    if can_zigzag(stack.counts.grid):
        return zigzags(stack.counts)
    heaped = np.asarray(preferred_digits(bench, stack)[1].any(axis=1))
    if heaped.any() and not isinstance(graduated := bench.graduated("deheap", stack), TooFewAges):
        for finding in graduated.findings:
            heaped[finding.rows] &= finding.code != "no_heaping_found"
    return heaped


def heaped_populations(bench: Workbench, populations: Populations) -> Mask:
    roles = [populations.roles[role] for role in _AT_RISK if role in populations.roles]
    return np.asarray(np.any([heaped_series(bench, stack)[rows] for stack, rows in roles], axis=0))


@made_once
def without_heaping(bench: Workbench, stack: Stack) -> Counts:
    """A series that is not heaped stays as reported."""
    heaped, counts = heaped_series(bench, stack), stack.counts
    if not heaped.any():
        return counts
    if can_zigzag(counts.grid):
        mended = without_zigzag(counts)[0]
    elif isinstance(graduated := bench.graduated("deheap", stack), TooFewAges):
        return counts
    else:
        mended = graduated.counts
    return Counts(counts.grid, np.where(heaped[:, None], mended.values, counts.values))


def _moved(reported: Counts, mended: Counts) -> Floats:
    gaps = np.abs(mended.values - reported.values).sum(axis=1)
    return np.nan_to_num(ratio(gaps / 2, reported.values.sum(axis=1)))


def slightly_heaped(bench: Workbench, stack: Stack) -> Mask:
    """At single ages. Heaping that deheap cannot take out moves nobody, and is not slight."""
    moved = _moved(stack.counts, without_heaping(bench, stack))
    return (moved > 0) & (moved < _SLIGHT)


def deheaped(bench: Workbench, populations: Populations) -> tuple[Experience | None, list[Finding]]:
    """Where one series zigzags the others are corrected too, each by its own zigzag, however faint."""
    heaped, errors = heaped_populations(bench, populations), [np.zeros(len(populations.keys))]
    mended: dict[str, Events] = {}
    for role, (stack, rows) in populations.roles.items():
        if "migration" in role:
            mended[role] = stack.events.take(rows)
            continue
        mended[role] = (bench.graduated_events("deheap", stack) or stack.events).take(rows)
        reported, counts = stack.counts.take(rows), mended[role].total
        if can_zigzag(reported.grid) and heaped.any():
            counts, doubt = without_zigzag(reported)
            mended[role] = Events(
                Counts(counts.grid, np.where(heaped[:, None], counts.values, reported.values))
            )
            errors.append(_ERROR_OF_SHIFT * doubt)
        elif role in _AT_RISK:
            errors.append(_ERROR_OF_MOVING * _moved(reported, counts))
    error = np.where(heaped, np.max(errors, axis=0), np.nan)
    slight = error < _ERROR_OF_MOVING * _SLIGHT
    findings = estimated(
        "heaping_removed",
        np.where(slight, np.nan, error),
        "Ages are heaped on round numbers, and the heaping was taken out.",
    ) + estimated(
        "slight_heaping", np.where(slight, error, np.nan), "Ages are slightly heaped, which was taken out."
    )
    return populations.experience_of(mended), findings
