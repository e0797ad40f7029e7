"""Sorts the rows of like-labelled series into the cells that count and the totals that check them."""

from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from lifetab.raw.reading import Cell
from lifetab.raw.text_table import Customs
from lifetab.raw.words.age_runs import finest_run
from lifetab.raw.words.ages import AFTER_LAST, OPEN, TOTAL_AGE, UNKNOWN_AGE
from lifetab.transforms.arrays import Floats, Mask

REMAINDER = "other causes (total less those listed)"
# The share by which a total of rounded figures may miss its parts, with a warning.
_NEARLY, _VERY_FEW = 0.005, 0.001
_LOWEST_OPEN_GROUP = 75
# With fewer deaths than this, one cause may have just half of them by chance.
_FEW = 1000
_MANY_AGES, _ADULT, _WIDE = 10, 15, 5
MANY_SERIES = 10
# Those of unknown age are fewer than this share; a larger row is a sum of several ages.
MOST_UNKNOWN = 0.1
# For totals: none under lifetab's own headings, wide among many series of a publisher, and else narrow.
Tolerance = Literal["none", "narrow", "wide"]


class Label(NamedTuple):
    age: int
    below: int | None
    triangle: str | None
    cause: str | None

    def __str__(self) -> str:
        if self.age < 0:
            return "all ages" if self.age == TOTAL_AGE else "unknown age"
        if self.age == AFTER_LAST:
            return "the open group"
        if self.below == OPEN:
            return f"age {self.age}+"
        last = (self.below or 0) - 1
        return f"age {self.age}-{last}" if last > self.age else f"age {self.age}"


class Fault(Exception):
    """A problem at one position, in the series that `series` marks; in all of them, without it."""

    def __init__(self, position: int, problem: str, series: Mask | None = None) -> None:
        self.position, self.problem, self.series = position, problem, series


class GivenTwice(Fault):
    pass


class OnlyTotals(Fault):
    pass


class CausesExceedTotal(Fault):
    pass


def rounding_unit(values: Floats) -> Floats:
    """For each series, the power of ten that all its figures are multiples of."""
    unit = np.full(len(values), 0.01)
    for power in (0.1, 1, 10, 100, 1000):
        unit[(np.abs(values / power - np.round(values / power)) < 1e-6).all(axis=1)] = power
    for base in (3, 5) * (values.shape[1] > _MANY_AGES):
        # Offices round to these at random, which errs twice as far.
        unit[(unit == 1) & (values % base == 0).all(axis=1)] = 2 * base
    return unit


def _are_perturbed(values: Floats) -> bool:
    """Some offices move each count a little at random, and then print no 1 or 2."""
    small = np.bincount(values[(values > 0) & (values < 6) & (values % 1 == 0)].astype(int), minlength=6)
    return not small[1:3].any() and bool(small[3:].min() >= _MANY_AGES)


def _is_unbroken(bands: list[tuple[int, int]]) -> bool:
    return all(end == start for (_, end), (start, _) in pairwise(bands))


def _finest_first(bands: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Where some cut across others, a whole run of ages comes before them, however narrow they are."""
    aged = [band for band in bands if band[0] >= 0]
    wide = [band for band in aged if band[1] - band[0] > 1]
    run = set(finest_run(aged)) if any(a < c < b < d for a, b in wide for c, d in wide) else set()
    return sorted(bands, key=lambda band: (band[0] == TOTAL_AGE, band not in run, band[1] - band[0]))


class Layout:
    """`values` is series by labels. In a compilation, totals may be a little off and causes withheld."""

    def __init__(self, labels: list[Label], values: Floats, customs: Customs, tolerance: Tolerance) -> None:
        self.tolerance = tolerance
        self.values, self.is_compilation, self._stated_noise = values, customs.is_compilation, customs.noise
        self.notes: set[str] = set()
        # Each with whether it is more than the rounding of the last digit explains.
        self.near_misses: list[tuple[bool, Fault]] = []
        self.labels = self._with_open_group(self._with_widths(labels))

    @cached_property
    def noise(self) -> int:
        """Looked for only when a total needs it, since that goes through every figure."""
        return self._stated_noise or int(_are_perturbed(self.values))

    def _start_bands(self, starts: list[int]) -> bool:
        """Uneven steps could be rows that are lost, unless they only widen, or many series have the same."""
        later = starts[2:] if starts[:2] == [0, 1] else starts
        steps = [b - a for a, b in pairwise(later)]
        if set(steps) in ({5}, {10}) and (later is starts or later[0] == 5):
            return True
        if starts[:2] == [0, 5] and len(steps) > _WIDE and set(steps[1:]) == {10}:
            return True
        are_round = (
            len(steps) >= _MANY_AGES and not any(age % 5 for age in later) and self.tolerance != "none"
        )
        widen = steps == sorted(steps) and steps[-2:-1] == steps[-1:] and later[0] <= 5
        return are_round and (widen or len(self.values) >= MANY_SERIES)

    def _with_widths(self, labels: list[Label]) -> list[Label]:
        """Bare numbers are single ages, unless they step as 0, 1, 5, 10 … do."""
        starts = sorted({label.age for label in labels if 0 <= label.age < AFTER_LAST})
        bare = {label.age for label in labels if label.below is None}
        ends = {age: age + 1 for age in bare}
        if len(bare) > 2 and bare >= set(starts[:-1]) and self._start_bands(starts):
            ends = dict(pairwise([*starts, OPEN]))
            self.notes.add("bands_inferred")
        elif (
            starts[1:] and starts[-1] in bare and starts[-1] - starts[-2] >= _WIDE and starts[-2] not in bare
        ):
            ends[starts[-1]] = OPEN
            self.notes.add("open_group_inferred")
        return [label._replace(below=ends[label.age]) if label.below is None else label for label in labels]

    def _with_open_group(self, labels: list[Label]) -> list[Label]:
        ages = [label.age for label in labels]
        if AFTER_LAST not in ages:
            return labels
        end = max((label.below or 0 for label in labels if label.below != OPEN), default=0)
        if end <= 0 or (end < _LOWEST_OPEN_GROUP and TOTAL_AGE not in ages):
            raise Fault(
                ages.index(AFTER_LAST),
                "too few ages are given to tell where the open group starts. Say where under `[labels.age]`.",
            )
        return [label._replace(age=end) if label.age == AFTER_LAST else label for label in labels]

    def _excess(self, total: int, parts: list[int]) -> tuple[Floats, Floats]:
        """What a total holds beyond its parts, and how much rounding the last digit explains."""
        given = self.values[:, total]
        slack = 0.005 * (len(parts) + 1) + np.minimum(0.5 * len(parts), 1e-3 * np.abs(given))
        return given - self.values[:, parts].sum(axis=1), slack

    def _check(
        self, total: int, parts: list[int], may_exceed: bool = False, passed: Mask | bool = False
    ) -> Floats:
        given = self.values[:, total]
        excess, slack = self._excess(total, parts)
        off = np.where(passed, 0, np.maximum(-excess, 0) if may_exceed else np.abs(excess))
        if (off > 0.005 * (len(parts) + 1)).any():
            unit = rounding_unit(self.values)
            rounding = 0.5 * (len(parts) + 1) * unit
            allowed = (np.maximum if self.is_compilation or self.tolerance == "wide" else np.minimum)(
                rounding, _NEARLY * np.abs(given)
            )
            if self.tolerance != "none":
                # Thousands with one decimal miss a small total by more than that share.
                allowed = np.where(unit == 0.1, np.maximum(allowed, rounding), allowed)
                # An office may count in its total a few whose age it does not know.
                allowed = np.maximum(allowed, _VERY_FEW * given * (excess > 0))
            wrong = off > np.maximum(slack, allowed) + self.noise * (len(parts) + 1)
            series = int((wrong if wrong.any() else off).argmax())
            problem = (
                f"the total for {self.labels[total]} is {given[series]:.12g}, but its parts add up to "
                f"{given[series] - excess[series]:.12g}."
            )
            if wrong.any():
                remedy = (
                    'Mend the figure, add the missing rows, or set the total to "ignore" under '
                    "`[labels.age]`."
                )
                is_by_cause = self.labels[total].cause is None and any(self.labels[p].cause for p in parts)
                kind = CausesExceedTotal if is_by_cause and may_exceed else Fault
                raise kind(total, f"{problem} {remedy}", wrong)
            miss = Fault(total, problem, np.arange(len(off)) == series)
            self.near_misses.append((bool(off[series] > slack[series] and not self.noise), miss))
        return excess

    def _distinct(self) -> dict[Label, int]:
        first: dict[Label, int] = {}
        for position, label in enumerate(self.labels):
            if first.setdefault(label, position) != position:
                differs = self.values[:, first[label]] != self.values[:, position]
                if differs.any():
                    raise GivenTwice(
                        position,
                        f"{label} is given twice, with different values. Remove one row, or tell them apart "
                        "by area, stratum, sex, year or cause.",
                        differs,
                    )
                self.notes.add("repeated_rows")
        return first

    def _are_partial(self, total: int, bands: list[tuple[int, int]], parts: list[int]) -> bool:
        """Whether finer bands leave some of a group out, as "of which under 1" does of 0-4."""
        label = self.labels[total]
        if label.age == TOTAL_AGE:
            return False
        if bands[0][0] != label.age or not _is_unbroken(bands):
            return True
        excess, slack = self._excess(total, parts)
        return bands[-1][1] != label.below and (label.below != OPEN or bool((excess > slack).any()))

    def _finest(self, positions: list[int]) -> list[int]:
        """Among rows of one cause, those that no finer ones make up."""
        bands: dict[tuple[int, int], dict[str | None, int]] = {}
        for position in positions:
            label = self.labels[position]
            bands.setdefault((label.age, label.below or 0), {})[label.triangle] = position
        kept: dict[tuple[int, int], list[int]] = {}
        for age, below in _finest_first(list(bands)):
            rows = bands[age, below]
            halves = [rows[name] for name in ("lower", "upper") if name in rows]
            position = next(iter(rows.values()))
            label = self.labels[position]
            if len(halves) == 1 and (None in rows or label.cause is None):
                raise Fault(position, f"{label} has one triangle only. Add the other.")
            if halves and None in rows:
                self._check(rows[None], halves)
            inside = sorted(band for band in kept if age == TOTAL_AGE or (band[0] < below and age < band[1]))
            if any(age != TOTAL_AGE and (low < age or high > below) for low, high in inside):
                if not (_is_unbroken(inside) and inside[0][0] <= age and below <= inside[-1][1]):
                    raise Fault(position, f"{label} overlaps another band. Remove one.")
                within = [p for low, high in inside if age <= low and high <= below for p in kept[low, high]]
                self._check(position, within, may_exceed=True)
                self.notes.add("crossing_groups")
                continue
            parts = [part for band in inside for part in kept[band]]
            if not inside:
                kept[age, below] = halves or [position]
            elif None in rows and label.cause is None and self._are_partial(rows[None], inside, parts):
                self._check(rows[None], parts, may_exceed=True)
                kept = {band: own for band, own in kept.items() if band not in inside} | {
                    (age, below): [rows[None]]
                }
                self.notes.add("wider_group_used")
            elif age == TOTAL_AGE and self._holds_unknown_age(position, parts):
                kept[UNKNOWN_AGE, UNKNOWN_AGE] = [self._rest_as_unknown_age(position, parts)]
            elif age == TOTAL_AGE and self._holds_younger_ages(position, parts):
                self.notes.add("total_of_more_ages")
            elif None in rows:
                self._check(rows[None], parts, may_exceed=self.is_compilation and label.cause is not None)
        return [position for band in sorted(kept) for position in kept[band]]

    def _holds_unknown_age(self, total: int, parts: list[int]) -> bool:
        """Whether several totals exceed a whole run of ages by a little. One alone may be a slip."""
        labels = [self.labels[part] for part in parts]
        is_whole = len(labels) >= _MANY_AGES and labels[0].age == 0 and labels[-1].below == OPEN
        if not is_whole or self.noise or any(label.cause for label in labels):
            return False
        excess, slack = self._excess(total, parts)
        rounding = np.maximum(slack, 0.5 * (len(parts) + 1) * rounding_unit(self.values))
        is_few = (-slack <= excess) & (excess <= MOST_UNKNOWN * self.values[:, total])
        is_meant = (is_few & (excess > rounding)).sum() > (self.tolerance != "wide")
        if is_meant and self.tolerance == "wide" and not is_few.all():
            self._check(total, parts, passed=is_few)
        return bool(is_few.all() and is_meant)

    def _holds_younger_ages(self, total: int, parts: list[int]) -> bool:
        """Whether a table of adults alone has a total that is far more than they are, in every series."""
        excess, youngest = self._excess(total, parts)[0], min(self.labels[part].age for part in parts)
        return youngest >= _ADULT and bool((excess > MOST_UNKNOWN * self.values[:, total]).all())

    def _rest_as_unknown_age(self, total: int, parts: list[int]) -> int:
        self.values = np.column_stack([self.values, np.maximum(self._excess(total, parts)[0], 0)])
        self.labels.append(Label(UNKNOWN_AGE, UNKNOWN_AGE, None, None))
        self.notes.add("unknown_age_in_total")
        return len(self.labels) - 1

    def _has_half_the_deaths(self, causes: list[list[int]]) -> bool:
        """As a total has, under a name that is not known for one."""
        sums = np.array([self.values[:, positions].sum(axis=1) for positions in causes])
        return bool(
            ((np.abs(2 * sums - sums.sum(axis=0)) < 0.01).all(axis=1) & (sums.sum(axis=1) > _FEW)).any()
        )

    def _check_causes_differ(self, causes: list[list[int]]) -> None:
        """Deaths from all causes may be written again beside each, and would then count many times."""
        if len(causes) < 2 or len({len(own) for own in causes}) > 1 or len(causes[0]) < _MANY_AGES:
            return
        first, *others = (self.values[:, own] for own in causes)
        if all((first == own).all() for own in others) and np.ptp(first) > _MANY_AGES:
            if self.tolerance == "none":
                self.notes.add("causes_alike")
                return
            raise Fault(
                causes[1][0],
                "every cause has the same deaths, so they are those of all causes. Name the deaths by "
                "cause under `[columns]`.",
            )

    def resolve(self) -> tuple[tuple[Cell, ...], Floats]:
        by_cause: dict[str | None, list[int]] = {}
        for label, position in self._distinct().items():
            by_cause.setdefault(label.cause, []).append(position)
        finest = {cause: self._finest(positions) for cause, positions in by_cause.items()}
        totals = finest.pop(None, []) if len(finest) > 1 else []
        self._check_causes_differ(list(finest.values()))
        if not totals and len(finest) > 2 and self._has_half_the_deaths(list(finest.values())):
            self.notes.add("cause_may_be_total")
        kept = [position for positions in finest.values() for position in positions]
        overall = [position for position in kept + totals if self.labels[position].age == TOTAL_AGE]
        kept, totals = ([p for p in positions if p not in overall] for positions in (kept, totals))
        if not kept and not totals:
            raise OnlyTotals(0, "there is only a total over all ages. Give the figures by age.")
        for position in overall:
            if self.labels[position].cause is None:
                self._check(position, kept)
            elif not totals and not self.is_compilation and self.values[:, position].any():
                raise Fault(position, f"{self.labels[position].cause} has only a total. Give it by age.")
        bands = sorted({(self.labels[p].age, self.labels[p].below or 0): p for p in kept + totals}.items())
        for ((_, end), _), ((age, _), position) in pairwise(band for band in bands if band[0][0] >= 0):
            if end != age:
                problem = (
                    f"age {end} is missing. Add its row, with 0 if there were none, or set `omits_zeros = "
                    "true`."
                    if end < age
                    else f"age {age} is in two different bands. Use the same bands for every cause."
                )
                raise Fault(position, problem)
        labels, values = [self.labels[position] for position in kept], self.values[:, kept]
        for total in totals:
            label = self.labels[total]
            parts = [
                p
                for p in kept
                if self.labels[p].age == label.age and label.triangle in (None, self.labels[p].triangle)
            ]
            rest = self._check(total, parts, may_exceed=True)
            if (rest > 1e-9).any():
                self.notes.add("cause_remainder")
                labels.append(label._replace(cause=REMAINDER))
                values = np.column_stack([values, np.where(rest > 1e-9, rest, 0)])
        return tuple(map(_cell, labels)), values


def _cell(label: Label) -> Cell:
    if label.age == UNKNOWN_AGE:
        return Cell(None, None, None, label.cause)
    return Cell(
        label.age,
        None if label.below in (None, OPEN) else (label.below or 0) - label.age,
        label.triangle,
        label.cause,
    )
