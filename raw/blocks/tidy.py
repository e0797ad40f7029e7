"""From a long table to blocks of series. Each distinct layout of ages is looked at once."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from lifetab.raw.blocks.assumptions import ASSUMPTIONS
from lifetab.raw.blocks.blanks import blank_notes, without_empty_rows
from lifetab.raw.blocks.cohorts import with_cohorts_found
from lifetab.raw.blocks.faults import Faults, is_strict
from lifetab.raw.blocks.layouts import CausesExceedTotal, Fault, GivenTwice, Layout, OnlyTotals
from lifetab.raw.blocks.numbers import read_figures
from lifetab.raw.blocks.omitted_zeros import with_blank_zeros, with_omitted_zeros
from lifetab.raw.blocks.plausibility import check_shapes
from lifetab.raw.blocks.relabelling import relabelled
from lifetab.raw.blocks.series import Series
from lifetab.raw.blocks.sums import summed_to_years, with_whole_first_year
from lifetab.raw.blocks.table_columns import life_table_blocks
from lifetab.raw.columns import distinct, where
from lifetab.raw.contents.labels import with_labels_settled
from lifetab.raw.contents.open_groups import without_filling_noughts
from lifetab.raw.contents.sexes import with_pyramid_undone
from lifetab.raw.reading import (
    DEFAULT_STRATUM,
    MONTHLY_BIRTHS,
    SERIES_KEY,
    Block,
    Cell,
    InputError,
    NoTable,
    NotCounts,
    Note,
)
from lifetab.raw.settings import FileSettings
from lifetab.raw.text_table import Figures, TextTable
from lifetab.raw.words.labels import is_total
from lifetab.transforms.arrays import Floats, Ints

_LARGEST_COUNT = 1e13
_MOST_REPEATS, _ROWS_AT_ONCE = 3, 500_000


class _CausesOverlap(InputError):
    pass


class _Counts:
    def __init__(self, series: Series, notes: list[Note]) -> None:
        self.series, self.table, self.notes = series, series.table, notes
        self.near_misses: dict[bool, InputError] = {}
        self.faults = Faults(series)

    def blocks(self, column: str, values: Floats) -> Iterator[Block]:
        series = self.series
        found: dict[tuple[object, ...], int] = {}
        merged = [
            found.setdefault(tuple(series.key(n, column).values()), len(found))
            for n in range(len(series.keys))
        ]
        keys = pa.table(list(zip(*found, strict=True)), schema=SERIES_KEY)
        rows = np.flatnonzero(~np.isnan(values))
        if not len(rows):
            self.notes.append(self.table.note("info", "blank_figures", f"the {column} has no figures."))
            return
        of_row = np.array(merged, dtype=np.int32)[series.key_of_row]
        self.notes += blank_notes(series, column, np.isnan(values), of_row)
        sizes, measures = np.bincount(of_row[rows], minlength=len(keys)), keys["measure"].to_pylist()
        if sizes.max() > _MOST_REPEATS * len(series.labels):
            pieces = np.array_split(rows, len(rows) // _ROWS_AT_ONCE + 1)
            rows = np.concatenate([self._few_of_each(piece, of_row, values) for piece in pieces])
            rows = self._few_of_each(rows, of_row, values)
            sizes = np.bincount(of_row[rows], minlength=len(keys))
        rows = self._in_order(rows, of_row)
        starts, layouts = np.cumsum(sizes) - sizes, dict[tuple[str, bytes], list[int]]()
        ordered = series.label_of_row[rows]
        for number in np.flatnonzero(sizes).tolist():
            layout = ordered[starts[number] : starts[number] + sizes[number]].tobytes()
            layouts.setdefault((measures[number], layout), []).append(number)
        for members in layouts.values():
            own = rows[starts[members, None] + np.arange(sizes[members[0]])]
            yield from self._sound_part(keys.take(members), own, values)

    def _in_order(self, rows: Ints, of_row: NDArray[np.int32]) -> Ints:
        cells = of_row[rows] * np.int64(len(self.series.labels)) + self.series.label_of_row[rows]
        return rows if (cells[1:] >= cells[:-1]).all() else rows[np.argsort(cells, kind="stable")]

    def _few_of_each(self, rows: Ints, of_row: NDArray[np.int32], values: Floats) -> Ints:
        """Of the many rows of one cell, its first two and one that differs show all that is wrong."""
        rows = self._in_order(rows, of_row)
        is_first = (np.diff(of_row[rows], prepend=-1) != 0) | (
            np.diff(self.series.label_of_row[rows], prepend=-1) != 0
        )
        differs = np.flatnonzero((values[rows] != np.roll(values[rows], 1)) & ~is_first)
        kept = is_first | np.roll(is_first, 1)
        kept[differs[np.unique(np.cumsum(is_first)[differs], return_index=True)[1]]] = True
        return np.asarray(rows[kept])

    def _error(self, keys: pa.Table, rows: Ints, fault: Fault) -> InputError:
        first = 0 if fault.series is None else fault.series.argmax()
        key = keys.slice(first, 1).to_pylist()[0]
        names = ("measure", "area", *["stratum"] * (key["stratum"] != DEFAULT_STRATUM), "sex", "year")
        problem = f"in {', '.join(str(key[name]) for name in names if key[name])}, {fault.problem}"
        if isinstance(fault, GivenTwice) and self.table.unused:
            problem += (
                f' If {self.table.unused[0]!r} does that, set it to "area" or "stratum" under `[columns]`.'
            )
        error = self.table.refusal(rows[first, fault.position], problem)
        kind = {OnlyTotals: NotCounts, CausesExceedTotal: _CausesOverlap}.get(type(fault), InputError)
        return kind(str(error))

    def _sound_part(self, keys: pa.Table, rows: Ints, figures: Floats) -> Iterator[Block]:
        while len(rows):
            try:
                yield self._block(keys, rows, figures[rows])
                return
            except Fault as fault:
                error = self._error(keys, rows, fault)
                wrong = np.ones(len(rows), dtype=bool) if fault.series is None else fault.series
                self.faults.add(error, int(wrong.sum()), is_shared=isinstance(fault, CausesExceedTotal))
                keys, rows = keys.filter(~wrong), rows[~wrong]

    def _block(self, keys: pa.Table, rows: Ints, values: Floats) -> Block:
        named = [self.series.labels[number] for number in self.series.label_of_row[rows[0]]]
        measure = keys["measure"][0].as_py()
        if (wrong := (np.abs(values) > _LARGEST_COUNT) | ((values < 0) & (measure != "migration"))).any():
            series, position = map(int, np.argwhere(wrong)[0])
            problem = f"{values[series, position]:g} at {named[position]} is no possible count. Mend it."
            raise Fault(position, problem, wrong[:, position])
        # A population is written again beside each cause or triangle of the deaths.
        repeats = measure != "deaths" and any(label.cause for label in named)
        if measure == "population":
            named = [label._replace(triangle=None) for label in named]
        if measure != "deaths":
            named = [label._replace(cause=None) for label in named]
        is_births = measure in ("births", MONTHLY_BIRTHS)
        if is_births and len(named) == 1:
            cells: tuple[Cell, ...] = ()
        else:
            layout = Layout(named, values, self.table.customs, self.faults.tolerance)
            cells, values = layout.resolve()
            self.series.assumed |= layout.notes - ({"repeated_rows"} if repeats else set())
            for is_notable, miss in layout.near_misses:
                self.near_misses.setdefault(is_notable, self._error(keys, rows, miss))
        if is_births:
            cells, values = (Cell(None, None),), values.sum(axis=1, keepdims=True)
        scale = self.table.scales.get("births" if is_births else measure, self.series.settings.scale or 1)
        return Block(keys, cells, values if scale == 1 else np.round(values * scale, 6))

    def fault_notes(self) -> Iterator[Note]:
        if self.near_misses:
            is_notable = max(self.near_misses)
            message = f"{self.near_misses[is_notable]} Where a total is off by so little, the parts are used."
            yield Note("warning" if is_notable else "info", "totals_differ", message)
        yield from self.faults.notes()


def _has_only_totals(table: TextTable, settings: FileSettings) -> bool:
    is_births = "births" in (*table.columns, settings.measure)
    return "age" in table.columns and not is_births and all(map(is_total, distinct(table.columns["age"])))


def _blocks(table: TextTable, figures: Figures, settings: FileSettings, notes: list[Note]) -> list[Block]:
    series = Series(table, settings)
    counts = _Counts(series, notes)
    if table.is_life_table:
        blocks = life_table_blocks(series, figures, counts.faults)
    else:
        blocks = [block for column, values in figures.items() for block in counts.blocks(column, values)]
    if not blocks and counts.faults.found:
        raise counts.faults.first
    if not blocks:
        raise NotCounts(f"{table.name} has no figure that is not blank, and is left out.")
    is_aged = (cell.age is not None or "births" in block.measure for block in blocks for cell in block.cells)
    if not any(is_aged):
        raise NoTable(f"{table.name} has only figures of unknown age. Name the others under `[columns]`.")
    for role in series.overruled:
        message = f"{table.name} gives the {role} itself, so --{role} is not used."
        notes.append(
            Note("warning", "option_unused", message + " `[areas]` can rename it." * (role == "area"))
        )
    notes += [
        Note(ASSUMPTIONS[code][0], code, f"{table.name}: {ASSUMPTIONS[code][1]}")
        for code in sorted(series.assumed)
    ]
    notes += counts.fault_notes()
    return blocks


def tidy_blocks(table: TextTable, settings: FileSettings, notes: list[Note]) -> list[Block]:
    table = relabelled(table, settings, notes) if len(table.rows) else table
    if len(table.rows) and _has_only_totals(table, settings):
        raise NotCounts(
            f"{table.name} has only a total over all ages in each series, and is left out. Get the figures "
            "by age."
        )
    table, figures = without_empty_rows(table, read_figures(table, settings, notes))
    table = with_labels_settled(table, figures, settings.sex, notes)
    table, figures = with_cohorts_found(table, figures, notes)
    figures = with_pyramid_undone(table, figures, notes)
    table, figures = summed_to_years(table, figures, settings, notes)
    table, figures = with_whole_first_year(table, figures, notes)
    table, figures = without_filling_noughts(table, figures, notes)
    table, figures = with_omitted_zeros(table, with_blank_zeros(table, figures, notes), settings, notes)
    try:
        blocks = _blocks(table, figures, settings, notes)
    except InputError as error:
        # A publisher's faulty causes need not cost the deaths from all causes.
        is_of_causes = isinstance(error, _CausesOverlap) or not is_strict(table, settings)
        totals = [is_total(text) for text in table.labels("cause")]
        if not is_of_causes or all(totals) or not any(totals):
            raise
        problem = "overlap" if isinstance(error, _CausesOverlap) else "have a fault"
        message = f"The causes {problem}, so only their total is read; `[keep]` can choose some. {error}"
        notes.append(Note("warning", "nested_causes", message.partition(" Mend the")[0]))
        rows = where(table.columns["cause"], is_total)
        blocks = _blocks(table.only(rows), {m: v[rows] for m, v in figures.items()}, settings, notes)
    notes += check_shapes(table, blocks, settings.scale)
    return blocks
