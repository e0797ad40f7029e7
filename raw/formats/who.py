"""The raw files of the WHO Mortality Database: deaths and populations, in numbered columns of ages."""

from bisect import bisect_right
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from lifetab.raw.columns import (
    Cells,
    coded,
    combined,
    constant,
    encoded,
    first_rows,
    groups,
    mapped,
    selected,
    stacked,
    where,
)
from lifetab.raw.reading import InputError, NotCounts, Note
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.text_table import Customs
from lifetab.raw.words.figures import number
from lifetab.transforms.arrays import Ints

# The ages at which columns 2 to 25 start. Column 1 is the total, and 26 is unknown age.
_COLUMN_OF_AGE = {age: column for column, age in enumerate((0, 1, 2, 3, 4, *range(5, 100, 5)), 2)}
# By `Frmat`, the ages at which a row's bands start. Format 9 has only a total.
_STARTS = {
    0: (0, 1, 2, 3, 4, *range(5, 100, 5)),
    1: (0, 1, 2, 3, 4, *range(5, 90, 5)),
    2: (0, 1, *range(5, 90, 5)),
    3: (0, 1, 2, 3, 4, *range(5, 80, 5)),
    4: (0, 1, *range(5, 80, 5)),
    5: (0, 1, *range(5, 75, 5)),
    6: (0, 1, *range(5, 70, 5)),
    7: (0, 1, *range(5, 80, 10)),
    8: (0, 1, *range(5, 70, 10)),
}
# The code for all causes in the lists of each revision of the ICD.
_ALL_CAUSES = {"AAA", "1000", "A000", "B00", "C001", "CH00"}
# The lists of ICD-10 whose codes do not overlap, and its chapters of underlying causes.
_DETAILED_LISTS = ("103", "104", "10M")
_CHAPTERS = [
    "A00-B99",
    "C00-D48",
    "D50-D89",
    "E00-E90",
    "F00-F99",
    "G00-G99",
    "H00-H59",
    "H60-H95",
    "I00-I99",
    "J00-J99",
    "K00-K93",
    "L00-L99",
    "M00-M99",
    "N00-N99",
    "O00-O99",
    "P00-P96",
    "Q00-Q99",
    "R00-R99",
    "U00-U99",
    "V01-Y98",
]
_SERIES = ("country", "admin1", "subdiv", "year", "sex", "frmat")
_SEXES = {"1": "male", "2": "female", "9": "unknown"}


def _bands(starts: tuple[int, ...]) -> dict[str, int]:
    closed = {f"{age}-{below - 1}": _COLUMN_OF_AGE[age] for age, below in pairwise(starts)}
    return closed | {f"{starts[-1]}+": _COLUMN_OF_AGE[starts[-1]], "total": 1, "unknown": 26}


def _cause(labels: list[str]) -> str:
    """The total, a chapter, or blank for neither. In the detailed lists of ICD-10, A000 is cholera."""
    revision, cause = (label.strip() for label in labels)
    if cause in (("AAA", "1000", "CH00") if revision.startswith("10") else _ALL_CAUSES):
        return "total"
    chapter = _CHAPTERS[bisect_right(_CHAPTERS, cause[:3], key=lambda span: span[:3]) - 1]
    return chapter if revision in _DETAILED_LISTS and chapter[:3] <= cause[:3] <= chapter[4:] else ""


def _sums(frame: Frame, cells: Cells, group: Ints) -> Cells:
    codes, texts = encoded(cells)
    values = [number(text, "point") for text in texts]
    if None in values:
        at = values.index(None)
        where_it_is = f"{frame.name}, row {frame.rows[np.argmax(codes == at)]}"
        raise InputError(f"{where_it_is}: {texts[at][:40]!r} is no number of deaths. Mend it.")
    places, sums = pd.factorize(np.bincount(group, np.array(values)[codes]), use_na_sentinel=False)
    return coded(places, ["" if np.isnan(total) else f"{total:.15g}" for total in sums])


def _by_chapter(frame: Frame, notes: list[Note]) -> Frame:
    """The rows of all causes, and one for each chapter of a detailed list."""
    named = {column.name.lower(): column for column in frame.columns}
    causes = combined([named["list"].cells, named["cause"].cells], _cause)
    if not (kept := where(causes, bool)).any():
        raise NotCounts(f"{frame.name} has no figures of all causes by age, and is left out.")
    frame = frame.changed({named["cause"]: replace(named["cause"], cells=causes)}).only(kept)
    named = {column.name.lower(): column for column in frame.columns}
    # Totals stay apart, so that one which is given twice is not doubled.
    is_total = where(named["cause"].cells, "total".__eq__)
    group = groups([named[name].cells for name in (*_SERIES, "list", "cause")], len(frame.rows))
    group = pd.factorize(np.where(is_total, -1 - np.arange(len(group)), group))[0]
    summed = frame.only(np.isin(np.arange(len(group)), first_rows(group)))
    message = (
        "the causes of ICD-10's detailed lists are summed by chapter. Of other lists, only totals are read."
    )
    notes.append(Note("info", "nested_causes", f"{frame.name}: {message}"))
    return summed.changed(
        {
            new: replace(new, cells=_sums(frame, old.cells, group))
            for old, new in zip(frame.columns, summed.columns, strict=True)
            if old.name.lower().startswith("deaths")
        }
    )


def who_frame(frame: Frame, notes: list[Note]) -> Frame | None:
    named = {column.name.lower(): column.cells for column in frame.columns}
    prefix = "deaths" if "deaths26" in named else "pop"
    if not named.keys() >= {*_SERIES, *(f"{prefix}{n}" for n in range(1, 27))}:
        return None
    if has_causes := named.keys() >= {"list", "cause"}:
        frame = _by_chapter(frame, notes)
        named = {column.name.lower(): column.cells for column in frame.columns}
    formats = mapped(named["frmat"], lambda text: text.strip().lstrip("0") or "0")
    parts = [
        (rows, label, column)
        for code, starts in _STARTS.items()
        if len(rows := np.flatnonzero(where(formats, str(code).__eq__)))
        for label, column in _bands(starts).items()
    ]
    if not parts:
        raise NotCounts(f"{frame.name} has no figures of all causes by age, and is left out.")
    if others := int((~where(formats, set(map(str, _STARTS)).__contains__)).sum()):
        notes.append(
            Note("info", "rows_unused", f"{frame.name}: {others} rows have no ages, and are left out.")
        )
    rows = np.concatenate([rows for rows, _, _ in parts])
    areas = combined(
        [named[name] for name in ("country", "admin1", "subdiv")], lambda codes: " ".join(filter(None, codes))
    )
    ages = stacked([constant(label, len(rows)) for rows, label, _ in parts])
    figures = stacked([selected(named[f"{prefix}{column}"], rows) for rows, _, column in parts])
    columns = {
        "area": selected(areas, rows),
        "year": selected(named["year"], rows),
        "sex": mapped(selected(named["sex"], rows), lambda code: _SEXES.get(code, code)),
        **({"cause": selected(named["cause"], rows)} if has_causes else {}),
        "age": ages,
        "deaths" if prefix == "deaths" else "population": figures,
    }
    made = replace(
        frame,
        columns=[
            Column(name, (name,), cells, is_dimension=cells is not figures) for name, cells in columns.items()
        ],
        rows=frame.rows[rows],
        decimal="point",
        customs=Customs(is_compilation=True),
    )
    return made.only(where(ages, "unknown".__ne__) | where(figures, lambda text: text.strip("0. ")))
