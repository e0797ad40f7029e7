"""The first rows of a frame as numbers, to see how its columns of figures behave."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lifetab.raw.columns import encoded, groups
from lifetab.raw.contents.columns import with_role
from lifetab.raw.contents.profiles import Profile, profile_of
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.roles import filled_down, role_of
from lifetab.raw.words.age_runs import ages_by_their_numbers, tile
from lifetab.raw.words.ages import Band, band_of
from lifetab.raw.words.figures import STYLES, number
from lifetab.transforms.arrays import Floats, Ints

_MOST_CELLS, _FEWEST_ROWS, _MANY_AGES = 400_000, 150, 15


def as_numbers(texts: Sequence[str]) -> Floats:
    """With the decimal mark that makes numbers, and then whole numbers, of most. NaN for the rest."""
    readings = [np.array([number(text, style) for text in texts], dtype=float) for style in STYLES]
    values = max(readings, key=lambda own: (np.isfinite(own).sum(), (own == own.round()).sum()))
    return np.where(np.isfinite(values), values, np.nan)


class Sample:
    def __init__(self, frame: Frame) -> None:
        self.frame, self.size = (
            frame,
            min(len(frame.rows), max(_MOST_CELLS // len(frame.columns), _FEWEST_ROWS)),
        )
        self._values: dict[str, Floats] = {}

    def __getitem__(self, column: Column) -> Floats:
        if column.place not in self._values:
            codes, texts = encoded(column.cells.slice(0, self.size))
            self._values[column.place] = as_numbers(texts)[codes]
        return self._values[column.place]

    @cached_property
    def bands(self) -> list[Band | None]:
        """Each row's age; none if ages do not run down."""
        if not (ages := with_role(self.frame, "age")):
            return []
        codes, labels = encoded(ages[0].cells.slice(0, self.size))
        spelt = ages_by_their_numbers(labels)
        bands = [band_of(spelt.get(text, text)) for text in labels]
        return [bands[code] for code in codes]

    @property
    def has_every_age(self) -> bool:
        """Whether there are enough to show a shape, or broad groups with enough rows to be a real table."""
        across = [band for column in self.frame.columns if (band := _band_across(column))]
        bands = {band for band in self.bands or across if band and band.age >= 0}
        return len(bands) >= _MANY_AGES or tile(bands) or (tile(bands, fewest=2) and self.size >= _MANY_AGES)

    @cached_property
    def aged_rows(self) -> Ints:
        """The rows that are not totals or remarks."""
        is_aged = [bool(band and band.age >= 0) for band in self.bands] or [True] * self.size
        return np.flatnonzero(is_aged)

    @cached_property
    def first_series(self) -> tuple[Ints, Ints]:
        """Its rows, as long as their ages rise, and those ages."""
        labels = [
            filled_down(c.cells.slice(0, self.size))
            for c in self.frame.columns
            if role_of(c) in ("dataset", "area", "stratum", "sex", "year", "date", "measure")
        ]
        series, rows, ages = groups(labels, self.size), list[int](), list[int]()
        for row in self.aged_rows.tolist() if self.bands else []:
            if series[row] == series[self.aged_rows[0]] and (band := self.bands[row]):
                if ages and band.age <= ages[-1]:
                    break
                rows, ages = [*rows, row], [*ages, band.age]
        return np.array(rows, dtype=np.int64), np.array(ages, dtype=np.int64)

    def figures(self, columns: Sequence[Column]) -> Floats:
        """Those of single ages or bands, without the blanks."""
        aged = [c for c in columns if self.bands or (band := _band_across(c)) is None or band.age >= 0]
        values = np.concatenate([self[column][self.aged_rows] for column in aged or columns])
        return np.asarray(values[~np.isnan(values)])

    def profile(self, columns: Sequence[Column]) -> Profile:
        if self.bands:
            sums = np.nansum([self[column] for column in columns], axis=0)
            return profile_of(zip(self.bands, sums.tolist(), strict=True))
        return profile_of((_band_across(column), float(np.nansum(self[column]))) for column in columns)


def _band_across(column: Column) -> Band | None:
    return band_of(column.facts.get("age", ""))
