"""Groups the columns of figures into statistics, and tells what each behaves like."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from lifetab.raw.contents.profiles import SHAPES
from lifetab.raw.contents.samples import Sample
from lifetab.raw.reading import TABLE_COLUMNS
from lifetab.raw.shapes.frame import Column
from lifetab.raw.shapes.spread import AXES
from lifetab.raw.words.dates import is_month
from lifetab.raw.words.measures import is_other_statistic, symbol_measures
from lifetab.raw.words.pieces import OTHER

_NEIGHBOURS, _FEWEST_AGES, _LARGEST_RATIO = 8, 4, 2000


@dataclass(frozen=True)
class Statistic:
    """Columns that differ only in sex, time or age. `other` has their words that are not understood."""

    measure: str | None
    other: str
    columns: list[Column]

    def shape(self, sample: Sample) -> str | None:
        return sample.profile(self.columns).shape

    def size(self, sample: Sample) -> float:
        return float(sample.figures(self.columns).sum())

    def with_columns(self, why: str, is_guess: bool, **labels: str) -> "Statistic":
        columns = [replace(c, said=c.facts | labels, why=why, is_guess=is_guess) for c in self.columns]
        return replace(self, columns=columns)


def _wording(column: Column) -> str:
    return re.sub(r"\d+", "#", column.name)


def statistics_of(columns: list[Column]) -> list[Statistic]:
    """A heading that comes again, as rates may under the headings of their counts, starts another."""
    symbols = symbol_measures({c.facts["symbol"] for c in columns if "symbol" in c.facts}, False)
    found: dict[object, Statistic] = {}
    repeats: Counter[object] = Counter()
    wordings = Counter(map(_wording, columns))
    for column in sorted(columns, key=lambda column: wordings[_wording(column)] == 1):
        said = column.facts
        measure = said.get("measure")
        if measure not in TABLE_COLUMNS:
            measure = symbols.get(said.get("symbol", "")) or measure
        kind = measure, said.get(OTHER, "" if measure else said.get("symbol", ""))
        repeats[cell := (kind, *map(said.get, AXES))] += 1
        found.setdefault((kind, repeats[cell]), Statistic(*kind, [])).columns.append(column)
    return list(found.values())


def _is_ratio(column: Column, sample: Sample) -> bool:
    """Whether it is one column before it over another, as a sex ratio or a rate is."""
    at, rows = [c.place for c in sample.frame.columns].index(column.place), sample.first_series[0][:15]
    before = sample.frame.columns[max(at - _NEIGHBOURS, 0) : at]
    values, others = sample[column][rows], [sample[c][rows] for c in before if c.said is not None]
    if len(rows) < _FEWEST_AGES or not 0 < np.nan_to_num(values).max() < _LARGEST_RATIO:
        return False
    with np.errstate(divide="ignore", invalid="ignore"):
        return any(
            (np.abs(per * part / whole - values) < 0.011 * values).mean() > 0.7
            for part, whole in permutations(others, 2)
            for per in (1, 100, 1000, 100_000)
            # People are also deaths over a rate, but a rate is not whole.
            if np.nan_to_num(whole).min() > values.max() / per
            if (part == part.round()).all() or (values != values.round()).any()
        )


def _are_percentages(statistic: Statistic, sample: Sample) -> bool:
    if sample.bands:
        sums = [np.nansum(sample[column][sample.first_series[0]]) for column in statistic.columns[:3]]
        return any(abs(total - 100) < 1 for total in (*sums, sum(sums[:2]), sum(sums[1:])))
    total = np.nansum([sample[column][0] for column in statistic.columns])
    return bool(total > 99 and abs(total / 100 - round(total / 100)) < 0.02)


def _has_whole_neighbour(sample: Sample) -> bool:
    """Beside large whole counts, small fractions are worked out from them."""
    others = (sample.figures([c]) for c in sample.frame.columns[: _NEIGHBOURS * 4] if c.said is not None)
    return any(len(own) and own.max() > _LARGEST_RATIO and (own == own.round()).all() for own in others)


def are_counts(statistic: Statistic, sample: Sample) -> bool:
    units = {column.facts.get("unit", "1") for column in statistic.columns}
    values, first = sample.figures(statistic.columns), sample[statistic.columns[0]][sample.first_series[0]]
    if any(len(word) > 3 and is_month(word) for word in statistic.other.split()):
        return False
    if is_other_statistic(statistic.other) or not all(map(str.isdigit, units)) or not len(values):
        return False
    if (values < 0).any():
        # One side of a pyramid may be written below nought.
        return statistic.measure == "migration" or (0.3 < (values < 0).mean() < 0.55 and not statistic.other)
    if values.max() == values.min() or (len(first) > _FEWEST_AGES and (first == first[0]).all() and first[0]):
        return False
    is_fractional = (values != values.round()).any()
    if is_fractional and (values.max() < 3 or (values.max() < 100 and _are_percentages(statistic, sample))):
        return False
    if is_fractional and values.max() <= 100 and statistic.other and _has_whole_neighbour(sample):
        return False
    return not _is_ratio(statistic.columns[0], sample)


def are_risks(statistic: Statistic, sample: Sample) -> bool:
    """They are not below nought, and rise severalfold through adult life."""
    values, (rows, ages) = sample.figures(statistic.columns), sample.first_series
    if is_other_statistic(statistic.other) or not len(values) or (values < 0).any():
        return False
    own = np.nan_to_num(sample[statistic.columns[0]][rows])
    old, younger = own[ages >= 70], own[(ages >= 15) & (ages < 62) & (own > 0)]
    if not (len(old) and len(younger)):
        return bool(statistic.measure)
    return bool(old.max() > 3 * younger.min() and (statistic.measure or values.max() <= 1000))


def fits(statistic: Statistic, measure: str | None, sample: Sample) -> bool:
    """A heading that is wholly understood is believed, whatever the shape."""
    if measure in TABLE_COLUMNS:
        is_named = statistic.measure and not (
            is_other_statistic(statistic.other) or 0 < len(statistic.other) < 4
        )
        return are_risks(statistic, sample) if measure in ("qx", "mx") else bool(is_named)
    is_believed = statistic.measure and not statistic.other
    shapes = (None, SHAPES.get(measure or ""))
    return are_counts(statistic, sample) and bool(
        is_believed or measure not in SHAPES or statistic.shape(sample) in shapes
    )
