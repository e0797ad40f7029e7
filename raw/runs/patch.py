"""A patch of figures by age, with the labels on its two sides."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from lifetab.raw.runs.grid import Texts, as_texts
from lifetab.raw.runs.levels import Level
from lifetab.raw.words.headers import Facts
from lifetab.transforms.arrays import Ints, Mask

NO_LABEL = "?"


@dataclass(frozen=True)
class Patch:
    """`header`, `rows` and `columns` are places in the grid. Ages run along the rows if `is_down`."""

    titles: list[list[str]]
    header: list[int]
    rows: Ints
    columns: Ints
    left: list[Level]
    top: list[Level]
    is_down: bool
    age_line: int
    ages: Texts
    """For a line of figures that has no age, its own label."""
    said: list[Facts]
    """What else the label of each age says."""
    shifts: Ints | int = 0
    """How far to the right each row's figures stand, where a table is continued beside itself."""

    def only(self, rows: Mask) -> "Patch":
        left, shifts = [level.only(rows) for level in self.left], np.broadcast_to(self.shifts, len(rows))
        patch = replace(self, rows=self.rows[rows], left=left, shifts=shifts[rows])
        if self.is_down:
            return replace(patch, ages=self.ages[rows], said=list(compress(self.said, rows)))
        return patch


def with_outer_titles(patches: list[Patch]) -> list[Patch]:
    """Later tables share the first one's titles, but for as many as they have of their own."""
    outer = patches[0].titles if patches else []
    return [replace(p, titles=outer[: max(len(outer) - len(p.titles), 0)] + p.titles) for p in patches]


def ages_or_labels(ages: Texts, labels: Texts) -> Texts:
    return as_texts(age or label or NO_LABEL for age, label in zip(ages, labels, strict=True))
