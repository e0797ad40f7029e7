"""The bands and the checks of a life table that a file gives ready made."""

from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from lifetab.raw.blocks.faults import Faults
from lifetab.raw.blocks.layouts import Fault, Label
from lifetab.raw.blocks.series import Series
from lifetab.raw.reading import SERIES_KEY, Block, Cell, NotCounts
from lifetab.raw.words.age_runs import finest_run
from lifetab.raw.words.ages import AFTER_LAST, OPEN, TOTAL_AGE
from lifetab.transforms.arrays import Floats, Ints, Mask

_PER_REMEDY = "If the rates are per 1,000 or 100,000, give --per 1000 or --per 100000."
# No population dies ten times over in a year, while most rates per thousand are higher.
_HIGHEST_RATE = 10
# In an open group e is 1/m, to within the rounding of both.
_ROUNDING = 0.05
_MOST_SLIPS, _FEW_SLIPS, _FEW_AGES, _CHILDHOOD, _GREAT_AGE = 2, 5, 10, 15, 100


_Column = tuple[str, tuple[Cell, ...], Floats]


class _Slip(Fault):
    """One or two figures of a column are wrong."""


def _cells(labels: list[Label], last_is_open: bool) -> list[Cell]:
    widths: list[int | None] = []
    for position, (label, following) in enumerate(pairwise(labels), 1):
        if following.age == label.age:
            raise Fault(
                position,
                f"age {label.age} is given twice. Tell the tables apart by area, sex or year.",
            )
        if label.below not in (None, following.age):
            raise Fault(position, f"{following} does not start where {label} ends. Mend the ages.")
        widths.append(following.age - label.age)
    last = labels[-1]
    if last.below is None:
        widths.append(None if last_is_open else (widths or [1])[-1])
    else:
        widths.append(None if last.below == OPEN else last.below - last.age)
    return [Cell(label.age, width) for label, width in zip(labels, widths, strict=True)]


def _check(column: str, values: Floats, labels: list[Label]) -> None:
    faults = [(np.isinf(values) | (values < 0), "is not possible. Mend it.")]
    if column == "qx":
        faults.append((values > 1, f"is above 1. {_PER_REMEDY}"))
    elif column == "prevalence":
        faults.append((values > 1, "is above 1. If it is a percentage, head the column prevalence (%)."))
    elif column == "mx":
        faults.append((values > _HIGHEST_RATE, f"is above {_HIGHEST_RATE}. {_PER_REMEDY}"))
    elif column == "lx":
        rising = np.diff(values, prepend=np.inf) > 0
        faults.append((rising, "is more than the one before, but survivors cannot rise. Mend one."))
    for wrong, problem in faults:
        if wrong.any():
            at = int(wrong.argmax())
            kind = _Slip if wrong.sum() <= _MOST_SLIPS else Fault
            raise kind(at, f"the {column} of {values[at]:g} at age {labels[at].age} {problem}")


def _check_not_sampled(labels: list[Label], q: Floats) -> None:
    """One-year risks at every fifth or tenth age would pass for those of whole bands, but are far too low."""
    for at in reversed(range(len(labels) - 1)):
        age, width = labels[at].age, labels[at + 1].age - labels[at].age
        if labels[at].below is None and width > 1 and 60 <= age <= 85 and q[at] < 1:
            # About half of the lowest death rates that any country has had.
            floor = 0.0014 * np.exp(0.11 * (age + width / 2 - 60))
            if -np.log1p(-q[at]) / width < floor:
                raise Fault(
                    at,
                    f"a qx of {q[at]:g} is too low for ages {age} to {age + width - 1}, so these are "
                    "one-year risks at some ages only, with gaps between. Get the table for every age.",
                )
            return


def _check_none_skipped(labels: list[Label]) -> None:
    """A lone step of twice the usual would make the risk of one band pass for that of two."""
    steps = [following.age - label.age for label, following in pairwise(labels) if label.age < _GREAT_AGE]
    for at, step in enumerate(steps if len(steps) > _FEW_AGES else []):
        before, after = steps[max(at - 1, 0) : at] or [1], steps[at + 1 : at + 2] or [1]
        if labels[at].below is None and before[0] <= after[0] < step <= 2 * after[0]:
            raise Fault(at + 1, f"age {labels[at + 1].age - after[0]} is missing. Add its row.")


def _ends_open(columns: dict[str, Floats]) -> bool:
    """A bare last age is the open group, unless its own q, or its m and e together, say otherwise."""
    q, m, e = (columns[name][-1] if name in columns else np.nan for name in ("qx", "mx", "ex"))
    return bool(q >= 1 or not (q < 1 or abs(float(m) * float(e) - 1) > _ROUNDING))


def _column(column: str, values: Floats, labels: list[Label], cells: list[Cell]) -> _Column:
    """Without the blank cells at its ends."""
    filled = np.flatnonzero(~np.isnan(values))
    span = slice(filled[0], filled[-1] + 1)
    if column == "lx":
        # Between the last survivors and a nought, a blank can only be nought.
        is_past = ~np.logical_or.accumulate(values[::-1] > 0)[::-1]
        values = np.where(np.isnan(values) & is_past, 0, values)
    if (blank := np.isnan(values[span])).any():
        at, kind = int(filled[0] + blank.argmax()), _Slip if blank.sum() <= _MOST_SLIPS else Fault
        raise kind(at, f"the {column} at age {labels[at].age} is blank. Fill it in.")
    with np.errstate(invalid="ignore"):
        _check(column, values, labels)
    return column, tuple(cells[span]), values[span]


def _columns(
    labels: list[Label], columns: dict[str, Floats], is_strict: bool
) -> tuple[list[_Column], list[Fault]]:
    """One table's columns, in order of age, and the slips of those that it can do without."""
    if labels[0].age < 0:
        raise Fault(0, "a life table has no row of unknown age. Remove it.")
    if labels[-1].age == AFTER_LAST:
        before = labels[-2:][0]
        if before.age == AFTER_LAST:
            raise Fault(0, "the open group has no start. Say where it starts under `[labels.age]`.")
        labels = [*labels[:-1], labels[-1]._replace(age=before.below or before.age + 1)]
    cells = _cells(labels, _ends_open(columns))
    if columns.keys() != {"lx"}:
        _check_none_skipped(labels)
    if "qx" in columns and "lx" not in columns:
        _check_not_sampled(labels, columns["qx"])
    sound, slips = list[_Column](), list[Fault]()
    for column, values in columns.items():
        try:
            sound += [] if np.isnan(values).all() else [_column(column, values, labels, cells)]
        except _Slip as slip:
            slips.append(slip)
    if slips and (
        is_strict
        or slips[1:]
        or len(labels) < _FEW_AGES
        or not {"lx", "qx", "mx"} & {column for column, *_ in sound}
    ):
        raise slips[0]
    return sound, slips


def _padding(risks: Floats) -> Mask:
    """Noughts that fill the ages before a table begins, or after it ends. Nobody is safe for so long."""
    given, is_padding = np.flatnonzero(risks > 0), np.zeros(len(risks), dtype=bool)
    if len(given) > _FEW_AGES:
        is_padding[: given[0]] = given[0] >= _CHILDHOOD
        # Among raw rates, which do not rise steadily, the last few people may well not die.
        is_smooth = (np.diff(risks[given[-1] - _FEW_AGES : given[-1] + 1]) > 0).all()
        is_padding[given[-1] + 1 :] = (
            is_smooth and len(risks) - given[-1] > _FEW_SLIPS and 0.1 < risks[given[-1]] < 1
        )
    return np.asarray(is_padding & (risks == 0))


def _one_row_an_age(
    rows: Ints, label_of_row: Ints, figures: dict[str, Floats]
) -> tuple[Ints, dict[str, Floats]]:
    """In a long layout each column has rows of its own. Rows of one age that do not clash become one."""
    starts = np.flatnonzero(np.diff(label_of_row[rows], prepend=-1))
    columns = {column: values[rows] for column, values in figures.items()}
    if any((np.add.reduceat(~np.isnan(values), starts, dtype=int) > 1).any() for values in columns.values()):
        return rows, columns
    return rows[starts], {column: np.fmax.reduceat(values, starts) for column, values in columns.items()}


def _without_wider_groups(series: Series, rows: Ints) -> Ints:
    """Rates may be given for each group and for its single ages too."""
    used = np.unique(series.label_of_row[rows]).tolist()
    spans = {
        at: (label.age, label.below or label.age + 1) for at in used if (label := series.labels[at]).age >= 0
    }
    if len({age for age, _ in spans.values()}) == len(set(spans.values())) or not (
        run := finest_run(spans.values())
    ):
        return rows
    series.assumed.add("finer_ages_used")
    return np.asarray(rows[np.isin(series.label_of_row[rows], [at for at in spans if spans[at] in run])])


def life_table_blocks(series: Series, figures: dict[str, Floats], faults: Faults) -> list[Block]:
    table, per = series.table, series.settings.per or 1
    if "value" in figures:
        measures = np.array([key["measure"] for key in series.keys])
        figures = {
            str(m): np.where((measures == m)[series.key_of_row], figures["value"], np.nan)
            for m in np.unique(measures)
        }
    if "qx" in figures:
        # Among risks per thousand, the certain death of the open group may be printed as 1.
        is_open = np.array([label.below == OPEN for label in series.labels])[series.label_of_row]
        certain = round(1 / table.scales.get("qx", 1 / per))
        figures = figures | {"qx": np.where(is_open & (figures["qx"] == 1), certain, figures["qx"])}
    figures = {
        column: values / round(1 / table.scales.get(column, 1 / per))
        if column in ("mx", "qx", "prevalence")
        else values
        for column, values in figures.items()
    }
    for column in figures.keys() & {"qx", "mx"}:
        if table.grounds.get(column) in ("option", "title") and (figures[column] < 0).sum() > _FEW_SLIPS:
            raise NotCounts(
                f"{table.name} has negative figures, as a scale of improvement has, and is left out."
            )
    keys: dict[tuple[tuple[str, Any], ...], int] = {}
    merged = [keys.setdefault(tuple(series.key(n, "lx").items()), len(keys)) for n in range(len(series.keys))]
    of_row, named = np.array(merged)[series.key_of_row], list(map(dict, keys))
    ages = np.array([label.age for label in series.labels])[series.label_of_row]
    rows = np.flatnonzero((ages != TOTAL_AGE) & ~np.isnan(list(figures.values())).all(axis=0))
    rows = rows[np.lexsort((ages[rows], of_row[rows]))]
    alike: dict[tuple[str, tuple[Cell, ...]], list[tuple[dict[str, Any], Floats]]] = {}
    has_groups = len({label.age for label in series.labels}) < len(series.labels)
    for own in filter(len, np.split(rows, np.flatnonzero(np.diff(of_row[rows])) + 1)):
        own = _without_wider_groups(series, own) if has_groups else own
        own, columns = _one_row_an_age(own, series.label_of_row, figures)
        for name in columns.keys() & {"qx", "mx"}:
            if (is_padding := _padding(columns[name])).any():
                columns[name] = np.where(is_padding, np.nan, columns[name])
                series.assumed.add("noughts_as_padding")
        try:
            labels = [series.labels[number] for number in series.label_of_row[own]]
            found, slips = _columns(labels, columns, faults.tolerance == "none")
        except Fault as fault:
            faults.add(table.refusal(own[fault.position], fault.problem), 1)
            continue
        faults.slips += [table.refusal(own[slip.position], slip.problem) for slip in slips]
        for column, cells, values in found:
            alike.setdefault((column, cells), []).append(
                (named[of_row[own[0]]] | {"measure": column}, values)
            )
    return [
        Block(
            pa.Table.from_pylist([key for key, _ in members], SERIES_KEY),
            cells,
            np.array([v for _, v in members]),
        )
        for (_, cells), members in alike.items()
    ]
