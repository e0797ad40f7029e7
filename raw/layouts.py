"""Sorts the rows of like-labelled series into the cells that count and the totals that check them."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lifetab.raw.labels import OPEN, TOTAL_AGE, UNKNOWN_AGE
from lifetab.raw.reading import Cell, InputError
from lifetab.transforms.arrays import Floats

REMAINDER = "other causes (total less those listed)"


class Label(NamedTuple):
    age: int
    below: int | None
    triangle: str | None
    cause: str | None

    def __str__(self) -> str:
        if self.age < 0:
            return "all ages" if self.age == TOTAL_AGE else "unknown age"
        if self.below == OPEN:
            return f"age {self.age}+"
        last = (self.below or 0) - 1
        return f"age {self.age}-{last}" if last > self.age else f"age {self.age}"


class Layout:
    """`values` is series by labels. `refuse(series, position, problem)` makes the error for one figure."""

    def __init__(
        self, labels: list[Label], values: Floats, refuse: Callable[[int, int, str], InputError]
    ) -> None:
        self.values, self.refuse = values, refuse
        self.notes: set[str] = set()
        self.labels = self._with_widths(labels)

    def _with_widths(self, labels: list[Label]) -> list[Label]:
        """Bare numbers are single ages, unless they step as 0, 1, 5, 10 … or evenly by 5 or 10."""
        starts = sorted({label.age for label in labels if label.age >= 0})
        bare = {label.age for label in labels if label.below is None}
        later = starts[2:] if starts[:3] == [0, 1, 5] else starts
        ends = {age: age + 1 for age in bare}
        if len(bare) > 2 and bare >= set(starts[:-1]) and {b - a for a, b in pairwise(later)} in ({5}, {10}):
            ends = dict(pairwise([*starts, OPEN]))
            self.notes.add("bands_inferred")
        return [label._replace(below=ends[label.age]) if label.below is None else label for label in labels]

    def _check(self, total: int, parts: list[int], may_exceed: bool = False) -> Floats:
        """What a total holds beyond its parts. Each figure may have been rounded."""
        given, summed = self.values[:, total], self.values[:, parts].sum(axis=1)
        slack = 0.005 * (len(parts) + 1) + np.minimum(0.5 * len(parts), 1e-3 * np.abs(given))
        wrong = (summed - given > slack) | ((given - summed > slack) & (not may_exceed))
        if wrong.any():
            series = int(wrong.argmax())
            raise self.refuse(
                series,
                total,
                f"the total for {self.labels[total]} is {given[series]:.10g}, but its parts add up to "
                f"{summed[series]:.10g}. Mend the figure, add the missing rows or remove the total.",
            )
        return np.asarray(given - summed)

    def _distinct(self) -> dict[Label, int]:
        first: dict[Label, int] = {}
        for position, label in enumerate(self.labels):
            if first.setdefault(label, position) != position:
                differs = self.values[:, first[label]] != self.values[:, position]
                if differs.any():
                    raise self.refuse(
                        int(differs.argmax()),
                        position,
                        f"{label} is given twice, with different values. Remove one row, or tell them apart "
                        "by area, stratum, sex, year or cause.",
                    )
                self.notes.add("repeated_rows")
        return first

    def _finest(self, positions: list[int]) -> list[int]:
        """Among rows of one cause, those that no finer ones make up."""
        bands: dict[tuple[int, int], dict[str | None, int]] = {}
        for position in positions:
            label = self.labels[position]
            bands.setdefault((label.age, label.below or 0), {})[label.triangle] = position
        kept: dict[tuple[int, int], list[int]] = {}
        for (age, below), rows in sorted(
            bands.items(), key=lambda band: (band[0][0] == TOTAL_AGE, band[0][1] - band[0][0])
        ):
            halves = [rows[name] for name in ("lower", "upper") if name in rows]
            position = next(iter(rows.values()))
            if len(halves) == 1 and (None in rows or self.labels[position].cause is None):
                raise self.refuse(
                    0, position, f"{self.labels[position]} has one triangle only. Add the other."
                )
            if halves and None in rows:
                self._check(rows[None], halves)
            overlapping = [band for band in kept if age == TOTAL_AGE or (band[0] < below and age < band[1])]
            if any(age != TOTAL_AGE and (low < age or high > below) for low, high in overlapping):
                raise self.refuse(0, position, f"{self.labels[position]} overlaps another band. Remove one.")
            if not overlapping:
                kept[age, below] = halves or [position]
            elif None in rows:
                self._check(rows[None], [part for band in overlapping for part in kept[band]])
        if (TOTAL_AGE, TOTAL_AGE) in kept:
            raise self.refuse(
                0, positions[0], "there is only a total over all ages. Give the figures by age."
            )
        return [position for band in sorted(kept) for position in kept[band]]

    def resolve(self) -> tuple[tuple[Cell, ...], Floats]:
        by_cause: dict[str | None, list[int]] = {}
        for label, position in self._distinct().items():
            by_cause.setdefault(label.cause, []).append(position)
        finest = {cause: self._finest(positions) for cause, positions in by_cause.items()}
        totals = finest.pop(None, []) if len(finest) > 1 else []
        kept = [position for positions in finest.values() for position in positions]
        bands = sorted({(self.labels[p].age, self.labels[p].below or 0): p for p in kept + totals}.items())
        for ((_, end), _), ((age, _), position) in pairwise(band for band in bands if band[0][0] >= 0):
            if end != age:
                problem = (
                    f"age {end} is missing. Add its row, with 0 if there were none."
                    if end < age
                    else f"age {age} is in two different bands. Use the same bands for every cause."
                )
                raise self.refuse(0, position, problem)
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
