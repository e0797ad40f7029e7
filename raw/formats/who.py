"""The raw files of the WHO Mortality Database: deaths and populations, in numbered columns of ages."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from lifetab.raw.columns import combined, constant, mapped, selected, stacked, where
from lifetab.raw.reading import NotCounts, Note
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.text_table import Customs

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
_SEXES = {"1": "male", "2": "female", "9": "unknown"}


def _bands(starts: tuple[int, ...]) -> dict[str, int]:
    closed = {f"{age}-{below - 1}": _COLUMN_OF_AGE[age] for age, below in pairwise(starts)}
    return closed | {f"{starts[-1]}+": _COLUMN_OF_AGE[starts[-1]], "total": 1, "unknown": 26}


def _is_all_causes(labels: list[str]) -> str:
    """In the detailed lists of the tenth revision, A000 is cholera."""
    revision, cause = labels
    is_total = cause in ("AAA", "1000", "CH00") if revision.startswith("10") else cause in _ALL_CAUSES
    return "yes" * is_total


def who_frame(frame: Frame, notes: list[Note]) -> Frame | None:
    named = {column.name.lower(): column.cells for column in frame.columns}
    prefix = "deaths" if "deaths26" in named else "pop"
    if not named.keys() >= {"country", "admin1", "subdiv", "year", "sex", "frmat"} | {
        f"{prefix}{n}" for n in range(1, 27)
    }:
        return None
    kept = np.ones(len(frame.rows), dtype=bool)
    if named.keys() >= {"list", "cause"}:
        kept = where(combined([named["list"], named["cause"]], _is_all_causes), bool)
        message = (
            f"{frame.name}: only the rows of all causes are read, since the WHO's lists nest their causes."
        )
        notes.append(Note("info", "nested_causes", message))
    formats = mapped(named["frmat"], lambda text: text.strip().lstrip("0") or "0")
    parts = [
        (rows, label, column)
        for code, starts in _STARTS.items()
        if len(rows := np.flatnonzero(kept & where(formats, str(code).__eq__)))
        for label, column in _bands(starts).items()
    ]
    if not parts:
        raise NotCounts(f"{frame.name} has no figures of all causes by age, and is left out.")
    if others := int((kept & ~where(formats, set(map(str, _STARTS)).__contains__)).sum()):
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
