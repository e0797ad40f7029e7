"""The bands and the checks of a life table that a file gives ready made."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from lifetab.raw.labels import OPEN
from lifetab.raw.layouts import Label
from lifetab.raw.reading import Cell, InputError
from lifetab.transforms.arrays import Floats

Refuse = Callable[[int, str], InputError]
_PER_REMEDY = "If the rates are per 1,000 or 100,000, give --per 1000 or --per 100000."
# No population dies ten times over in a year, while most rates per thousand are higher.
_HIGHEST_RATE = 10


def _cells(labels: list[Label], last_is_open: bool, refuse: Refuse) -> list[Cell]:
    widths: list[int | None] = []
    for position, (label, following) in enumerate(pairwise(labels), 1):
        if following.age == label.age:
            raise refuse(
                position,
                f"age {label.age} is given twice. Tell the tables apart by area, sex or year.",
            )
        if label.below not in (None, following.age):
            raise refuse(position, f"{following} does not start where {label} ends. Mend the ages.")
        widths.append(following.age - label.age)
    last = labels[-1]
    if last.below is None:
        widths.append(None if last_is_open else (widths or [1])[-1])
    else:
        widths.append(None if last.below == OPEN else last.below - last.age)
    return [Cell(label.age, width) for label, width in zip(labels, widths, strict=True)]


def _check(column: str, values: Floats, labels: list[Label], refuse: Refuse) -> None:
    faults = [(np.isinf(values) | (values < 0), "is not possible. Mend it.")]
    if column == "qx":
        faults.append((values > 1, f"is above 1. {_PER_REMEDY}"))
    elif column == "mx":
        faults.append((values > _HIGHEST_RATE, f"is above {_HIGHEST_RATE}. {_PER_REMEDY}"))
    elif column == "lx":
        rising = np.diff(values, prepend=np.inf) > 0
        faults.append((rising, "is more than the one before, but survivors cannot rise. Mend one."))
    for wrong, problem in faults:
        if wrong.any():
            at = int(wrong.argmax())
            raise refuse(at, f"the {column} of {values[at]:g} at age {labels[at].age} {problem}")


def table_columns(
    labels: list[Label], columns: dict[str, Floats], refuse: Refuse
) -> Iterator[tuple[str, tuple[Cell, ...], Floats]]:
    """One table's columns, in order of age, each without the blank cells at its ends.

    A bare last age is the open group, unless a q below 1 stands there.
    """
    if labels[0].age < 0:
        raise refuse(0, "a life table has no row of unknown age. Remove it.")
    cells = _cells(labels, not ("qx" in columns and columns["qx"][-1] < 1), refuse)
    for column, values in columns.items():
        filled = np.flatnonzero(~np.isnan(values))
        if not len(filled):
            continue
        span = slice(filled[0], filled[-1] + 1)
        if (blank := np.isnan(values[span])).any():
            at = int(filled[0] + blank.argmax())
            raise refuse(at, f"the {column} at age {labels[at].age} is blank. Fill it in.")
        with np.errstate(invalid="ignore"):
            _check(column, values, labels, refuse)
        yield column, tuple(cells[span]), values[span]
