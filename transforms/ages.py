"""Age bands, and stacks of counts that share them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from lifetab.transforms.arrays import Floats, Ints, Mask, ratio
from lifetab.transforms.errors import LifetabError


@dataclass(frozen=True)
class AgeGrid:
    """Adjoining age bands. `edges` bound the closed bands; an open group may follow the last edge."""

    edges: tuple[int, ...]
    is_open: bool

    def __post_init__(self) -> None:
        if len(self) < 1 or self.edges[0] < 0 or any(low >= high for low, high in pairwise(self.edges)):
            raise LifetabError("Give at least one age; ages must rise and none may be negative.")

    @classmethod
    def single_ages(cls, first_age: int, size: int, is_open: bool) -> "AgeGrid":
        return cls(tuple(range(first_age, first_age + size + (not is_open))), is_open)

    def __len__(self) -> int:
        return len(self.edges) - 1 + self.is_open

    @cached_property
    def ages(self) -> Ints:
        return np.array(self.edges[: len(self)], dtype=np.int64)

    @cached_property
    def widths(self) -> Floats:
        """Years in each band; NaN for the open group."""
        return np.diff(np.array([*self.edges, np.nan]))[: len(self)]

    @cached_property
    def is_single(self) -> Mask:
        return np.asarray(self.widths == 1)

    @cached_property
    def single_run(self) -> slice:
        """Positions of the longest run of single ages."""
        bounds = np.flatnonzero(np.diff(np.r_[0, self.is_single, 0])).reshape(-1, 2)
        if not len(bounds):
            return slice(0, 0)
        start, stop = bounds[np.argmax(bounds[:, 1] - bounds[:, 0])]
        return slice(int(start), int(stop))

    def label(self, position: int) -> str:
        age, width = self.ages[position], self.widths[position]
        if np.isnan(width):
            return f"{age}+"
        return str(age) if width == 1 else f"{age}-{age + int(width) - 1}"

    def __str__(self) -> str:
        shown = [0, 1, 2, None, -1] if len(self) > 4 else range(len(self))
        return ", ".join("…" if position is None else self.label(position) for position in shown)

    def with_single_ages(self, age_from: int, age_below: int) -> "AgeGrid":
        return AgeGrid(tuple(sorted({*self.edges, *range(age_from, age_below)})), self.is_open)


def common_grid(grids: Iterable[AgeGrid]) -> AgeGrid | None:
    """The finest bands that every grid can be summed into; None if they share no band."""
    distinct = set(grids)
    edges = tuple(sorted(set.intersection(*(set(grid.edges) for grid in distinct))))
    is_open = all(grid.is_open for grid in distinct)
    return AgeGrid(edges, is_open) if len(edges) + is_open > 1 else None


@dataclass(frozen=True)
class Counts:
    """Series by ages. NaN marks a band with no value."""

    grid: AgeGrid
    values: Floats

    def __len__(self) -> int:
        return len(self.values)

    def take(self, rows: Ints) -> "Counts":
        return Counts(self.grid, self.values[rows])

    def on(self, grid: AgeGrid) -> Floats:
        """The counts summed into the bands of `grid`; NaN in a band that ours do not fill exactly."""
        if grid == self.grid:
            return self.values
        position: dict[int | None, int] = {edge: index for index, edge in enumerate(self.grid.edges)}
        if self.grid.is_open:
            position[None] = len(self.grid)
        summed = np.full((len(self), len(grid)), np.nan)
        for band, (low, high) in enumerate(pairwise((*grid.edges, None) if grid.is_open else grid.edges)):
            if low in position and high in position:
                summed[:, band] = self.values[:, position[low] : position[high]].sum(axis=1)
        return summed

    def single_ages(self) -> tuple[Ints, Floats]:
        """Ages and counts of the longest run of single ages."""
        run = self.grid.single_run
        return self.grid.ages[run], self.values[:, run]


def unknown_age_factor(values: Floats, unknown: Floats) -> Floats:
    """The factor that spreads people of unknown age pro rata; NaN where nobody's age is known."""
    return np.where(unknown == 0, 1.0, 1 + ratio(unknown, values.sum(axis=1)))
