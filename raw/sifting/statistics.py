"""A statistic, and what its figures behave like."""

from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import numpy as np
import pandas as pd

from lifetab.raw.contents.profiles import Profile, are_falls_of, profile_of
from lifetab.raw.runs.grid import Grid, distinct_texts
from lifetab.raw.sifting.meanings import ODD
from lifetab.raw.sifting.series import Found, Names
from lifetab.raw.text_table import Ground
from lifetab.raw.words.ages import band_of
from lifetab.transforms.arrays import Floats, Ints

LARGEST_RATIO = 1500
_RADIXES = (1, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000)
FEW_AGES = 7
_NEIGHBOURS, _MOST_LOOKED_AT, _FAR_MORE = 6, 300, 10


@dataclass(eq=False)
class Statistic:
    """Series that differ only in sex, time or one of many names. `words` are the rest of their labels."""

    found: Found
    series: Ints
    words: dict[Names, str]
    measure: str
    """Blank until it is known."""
    unit: str
    repeats: bool
    """Another has just the same labels."""
    why: str = ""
    """What in its figures gave it the measure."""
    ground: Ground | None = None

    def title(self, grid: Grid, header: list[int]) -> str:
        """The heading of its first column, if that tells it from the others."""
        column = self.found.cells[self.series[0]].max() % len(grid.columns)
        is_headed = self.place(grid).startswith("column") and (self.heading or not self.name)
        return (" ".join(grid.words(header, column)) if is_headed else self.name) or self.place(grid)

    def place(self, grid: Grid) -> str:
        """Where its first series lies."""
        cells = self.found.cells[self.series[0]]
        rows, columns = np.divmod(cells[cells >= 0], len(grid.columns))
        return f"row {grid.sheet.numbers[rows[0]]}" if rows[0] == rows[-1] else f"column {columns[0] + 1}"

    @property
    def lacks_sex(self) -> bool:
        """The others of its level have one."""
        return bool(self.found.facts[ODD].iloc[self.series[0]])

    @property
    def symbol(self) -> str:
        return str(self.found.facts["symbol"].iloc[self.series[0]])

    @property
    def name(self) -> str:
        return ", ".join(distinct_texts(self.words.values()))

    @property
    def heading(self) -> str:
        return ", ".join(distinct_texts(text for names, text in self.words.items() if names.is_heading))

    @cached_property
    def places(self) -> Ints:
        """Of the known ages that it has, in their order."""
        starts = self.found.starts
        order = np.argsort(starts, kind="stable")
        is_held = np.logical_and(starts >= 0, (self.found.cells[self.series] >= 0).any(axis=0))
        return order[is_held[order]]

    @cached_property
    def values(self) -> Floats:
        return self.found.values[self.series][:, self.places]

    @cached_property
    def known(self) -> Floats:
        return np.nan_to_num(self.values)

    @property
    def ages(self) -> Ints:
        return self.found.starts[self.places]

    @cached_property
    def is_whole(self) -> bool:
        return bool((np.abs(self.known - self.known.round()) < 1e-6).all())

    @property
    def has_gaps(self) -> bool:
        """Whether most of its series have blanks between their figures."""
        passed = np.cumsum(~np.isnan(self.values), axis=1)
        is_blank = np.isnan(self.values) & (self.found.cells[self.series][:, self.places] >= 0)
        return bool((is_blank & (passed > 0) & (passed < passed[:, -1:])).any(axis=1).mean() > 0.5)

    @property
    def size(self) -> float:
        return float(self.known.sum())

    @property
    def is_constant(self) -> bool:
        return bool(len(self.places) > 4 and (self.known == self.known[:, :1]).all() and self.known.max() > 1)

    @cached_property
    def profile(self) -> Profile:
        bands = (band_of(self.found.ages[at]) for at in self.places)
        return profile_of(zip(bands, self.known.sum(axis=0).tolist(), strict=True))

    def mean(self, start: int, below: int) -> float:
        own = self.values[:, (self.ages >= start) & (self.ages < below)]
        return float(np.nanmedian(own[own > 0])) if (own > 0).any() else np.nan

    @cached_property
    def are_survivors(self) -> bool:
        """They fall from a round number, and never rise."""
        values = self.values[:_MOST_LOOKED_AT]
        is_round = np.isin(self.known[:_MOST_LOOKED_AT].max(axis=1), _RADIXES)
        if not is_round.any():
            return False
        falls = pd.DataFrame(np.where(values > 0, values, np.nan)).ffill(axis=1).diff(axis=1).to_numpy()
        is_falling = ~(falls > 0).any(axis=1) & ((falls < 0).sum(axis=1) > FEW_AGES)
        return bool((is_falling & is_round).mean() > 0.7)

    @property
    def mostly_fall(self) -> bool:
        steps = np.diff(self.values)
        return bool(self.known.min() >= 0 and (steps < 0).sum() > _FAR_MORE * (steps > 0).sum())

    @property
    def are_risks(self) -> bool:
        """They are not below nought, and rise severalfold through adult life."""
        old, younger = self.mean(70, 100), self.mean(20, 62)
        return bool((self.known >= 0).all() and self.known.any() and not old < 2.5 * younger)

    @cached_property
    def is_ratio(self) -> bool:
        """Whether, with no measure named, it is one series before it over another, as a sex ratio is."""
        values, first = self.known[0], self.series[0]
        if (
            self.measure
            or not self.heading
            or len(values) < FEW_AGES
            or not 0 < self.known.max() < LARGEST_RATIO
        ):
            return False
        others = self.found.values[max(first - _NEIGHBOURS, 0) : first, self.places]
        slack = np.maximum(0.011 * values, 0.5 * (values > 20))
        with np.errstate(divide="ignore", invalid="ignore"):
            return any(
                (np.abs(per * part / whole - values) < slack).mean() > 0.7
                for part, whole in permutations(others, 2)
                for per in (1, 100, 1000, 100_000)
                # People are also deaths over a rate, but a rate is not whole.
                if np.nan_to_num(whole).min() > values.max() / per
                if not self.is_whole or (part == part.round()).all()
            )

    @cached_property
    def is_running_total(self) -> bool:
        """Whether its steps are a series beside it."""
        steps, first = np.diff(self.known[0]), self.series[0]
        others = np.nan_to_num(
            self.found.values[max(first - _NEIGHBOURS, 0) : first + _NEIGHBOURS, self.places]
        )
        if (
            len(steps) < FEW_AGES
            or (steps != 0).mean() < 0.5
            or (self.measure and not self.symbol and not self.name)
        ):
            return False
        fits = np.isclose(steps, others[:, 1:], 1e-4), np.isclose(-steps, others[:, :-1], 1e-4)
        return any((own.mean(axis=1) > 0.8).any() for own in fits)

    def is_fall_of(self, survivors: "Statistic") -> bool:
        """As a life table's deaths are, whatever they are called."""
        lx = self.found.values[survivors.series[0], self.places]
        return len(lx) > FEW_AGES + 1 and are_falls_of(self.known[0], lx, unit=1)

    @property
    def are_shares(self) -> bool:
        """Each series adds up to 100 or 1, or two do, or they are far too small for counts."""
        sums, largest = self.known.sum(axis=1), self.known.max()
        is_whole = np.isclose(np.append(sums, sums[:2].sum())[:, None], (1, 100), rtol=0.01).any(axis=1)
        return not self.is_whole and bool(
            largest < 3 or is_whole[:-1].mean() > 0.3 or (largest < 30 and is_whole[-1])
        )
