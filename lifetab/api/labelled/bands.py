"""Age labels of any type, read as a file's are, and the grid that they make."""

import math
import re
from collections.abc import Iterable, Iterator, KeysView, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from lifetab.api.labelled.warning import warn
from lifetab.raw.words.ages import AFTER_LAST, OPEN, Band, age_parser, band_of
from lifetab.raw.words.labels import OLDEST_AGE
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.errors import LifetabError

_WHOLE = re.compile(r"(\d+)(\.0*)?")


def whole_number(label: Any) -> int | None:
    match = _WHOLE.fullmatch(str(label).strip())
    return int(match[1]) if match else None


def is_band(label: Any) -> bool:
    """Whether a label says more of its ages than a number would."""
    if isinstance(label, pd.Interval):
        return isinstance(label.left, int | float | np.number) and bool(label.left <= OLDEST_AGE)
    band = band_of(label) if isinstance(label, str) and whole_number(label) is None else None
    return band is not None and band.age >= 0


def interval_texts(name: str, intervals: list[Any]) -> dict[Any, str]:
    """(4, 9] is of completed years. (5, 10] may be as well, but is more often meant as 5-9."""
    right_closed = [interval for interval in intervals if interval.closed == "right"]
    ends = [interval.right for interval in right_closed if interval.right < OLDEST_AGE]
    are_completed = any(end % 5 == 4 for end in ends) and not any(end % 5 == 0 < end for end in ends)
    if ends and not are_completed:
        warn(
            "ages_assumed",
            f"In {name}, {right_closed[0]} is taken to run from one birthday to the other. If whole ages "
            "were cut so, each band is a year late: use right=False in pd.cut.",
        )
    texts = {}
    for interval in intervals:
        is_completed = are_completed and interval.closed == "right"
        low = max(interval.left + is_completed, 0)
        low = math.floor(low) if is_completed else low
        high = interval.right + (is_completed or interval.closed == "both")
        texts[interval] = f"{low:g}+" if high > OLDEST_AGE else f"[{low:g}, {high:g})"
    return texts


def read_bands(name: str, labels: Iterable[Any]) -> list[Band]:
    """The band of each label. A plain number may be older than any age that a file can have."""
    labels = list(labels)
    intervals = interval_texts(name, [label for label in labels if isinstance(label, pd.Interval)])
    texts = [intervals[label] if isinstance(label, pd.Interval) else str(label).strip() for label in labels]
    plain = [whole_number(text) for text in texts]
    assumed: set[str] = set()
    parse = age_parser(texts if None in plain else [], assumed)
    bands = []
    for text, number in zip(texts, plain, strict=True):
        try:
            band = parse(text) if number is None else Band(number, None)
        except ValueError:
            band = None
        if band is None or not 0 <= band.age < AFTER_LAST:
            raise LifetabError(
                f"In {name}, {text!r} is no age, or may mean more than one. Write the whole first age of "
                "each band, or labels such as 5-9 and 85+; leave out totals and unknown ages."
            )
        bands.append(band._replace(doubt=(band_of(text) or band).doubt) if number is None else band)
    if "ages_from_dates" in assumed:
        warn("ages_from_dates", f"Some ages of {name} are dates; they are read as bands such as 1-4.")
    return bands


def listed(ages: Any) -> list[Any]:
    return list(
        np.ravel(np.asarray(list(ages) if isinstance(ages, Iterator | KeysView) else ages, dtype=object))
    )


def open_grid(ages: Any) -> AgeGrid:
    """The bands that start at `ages`, the last of them open."""
    return AgeGrid(tuple(band.age for band in read_bands("ages", listed(ages))), True)


def bands_of(grid: AgeGrid) -> list[Band]:
    ends = (*grid.edges[1:], OPEN)
    return [Band(age, below) for age, below in zip(grid.edges[: len(grid)], ends, strict=False)]


def band_name(band: Band) -> str:
    if band.below == OPEN:
        return f"{band.age}+"
    return str(band.age) if band.below in (None, band.age + 1) else f"{band.age}-{(band.below or 0) - 1}"


def _narrower_widths(bands: Sequence[Band]) -> dict[int, int]:
    """Where bare ages skip some, as 68, 69, 90, 91 do: each position, and the width on both sides of it."""
    widths = [high.age - low.age for low, high in pairwise(bands)]
    found = {}
    for place, width in enumerate(widths):
        age = bands[place].age
        if width == 1 or bands[place].below is not None or (age <= 1 and age + width == 5):
            continue
        before, after = widths[bands[0].age == 0 and widths[0] == 1 : place], widths[place + 1 :]
        if before and after:
            usual = set(before) & set(after)
        else:
            usual = {1} & set(before[-1:] + after[:1]) if age % 5 or width % 5 else set()
        if narrower := [other for other in usual if other < width]:
            found[place] = max(narrower)
    return found


def own_ends(name: str, bands: Sequence[Band], gaps_allowed: bool) -> list[int]:
    """The age below which each of the rising bands ends, but for the last."""
    ends = [band.age for band in bands[1:]]
    for place, (band, start) in enumerate(zip(bands, ends, strict=False)):
        if gaps_allowed and band.below is not None and band.below < start:
            ends[place] = band.below
        elif band.below not in (None, start, start + (band.doubt == "range")):
            raise LifetabError(
                f"In {name}, the ages {band_name(band)} are followed by {start}. Give every band once."
            )
    skips = _narrower_widths(bands)
    if gaps_allowed:
        for place, width in skips.items():
            ends[place] = bands[place].age + width
    if doubtful := [place for place, width in skips.items() if width > 1 or not gaps_allowed]:
        age, below = bands[doubtful[0]].age, ends[doubtful[0]]
        warn(
            "ages_left_out",
            f"The ages of {name} skip from {age} to {bands[doubtful[0] + 1].age}, and {age} is taken as the "
            f"band {age}-{below - 1}. Give every age, or write the bands as labels such as 5-9.",
        )
    return ends


def grid_of(bands: Sequence[Band], ends: list[int], open_ended: bool | None, open_if_bare: bool) -> AgeGrid:
    """A last band that does not say where it ends is as wide as the one before, unless it is open."""
    starts, last = [band.age for band in bands], bands[-1].below
    if (last == OPEN or (last is None and open_if_bare)) if open_ended is None else open_ended:
        return AgeGrid(tuple(starts), True)
    if last is None or last == OPEN:
        last = starts[-1] + (ends[-1] - starts[-2] if ends else 1)
    return AgeGrid((*starts, last), False)
