"""Collects a batch's rows for the warehouse, and stages them as Arrow files."""

from collections import Counter, defaultdict
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from lifetab.flows.steps.batch.shared_arrays import SharedArrays, SharedTables, with_nulls
from lifetab.transforms.ages import AgeGrid
from lifetab.transforms.arrays import Floats, Ints, Mask
from lifetab.transforms.findings import Finding, Severity
from lifetab.warehouse.checks import UNIT
from lifetab.warehouse.count_files import repeated
from lifetab.warehouse.loading import write_staged
from lifetab.warehouse.sharing import FIGURES, INTEGERS, LIFE_TABLE_AGES

KEY = ("dataset", "area", "stratum", "sex", "year")
_WHOLE_NUMBERS = ("age", "age_width", "from_triangles")


def by_age(grid: AgeGrid) -> dict[str, Any]:
    return {"age": grid.ages, "age_width": grid.widths}


class Results:
    """Rows are kept only while `step` is one of those being built and, if `units` is given, for those."""

    def __init__(
        self,
        steps: tuple[str, ...],
        step: str,
        units: set[tuple[object, ...]] | None = None,
        first_id: int = 1,
    ) -> None:
        self.steps, self.step, self.units = steps, step, units
        self._tables: defaultdict[str, list[pa.Table]] = defaultdict(list)
        ids = count(first_id)
        self._figures, self._integers = SharedArrays(ids), SharedArrays(ids)
        self._life_tables = SharedTables(ids)

    @property
    def are_kept(self) -> bool:
        return self.step in self.steps

    def add(self, table: str, keys: pa.Table, keep: Mask | None = None, **columns: ArrayLike | str) -> None:
        """Rows for each of `keys`. Arrays broadcast to keys by items, a string is constant, NaN is NULL."""
        if not self.are_kept or not len(keys):
            return
        arrays = {name: np.asarray(values) for name, values in columns.items() if not isinstance(values, str)}
        shape = np.broadcast_shapes((len(keys), 1), *(values.shape for values in arrays.values()))
        if self.units is not None and set(UNIT) <= set(keys.column_names):
            own = [[unit in self.units] for unit in zip(*keys.select(UNIT).to_pydict().values(), strict=True)]
            keep = np.array(own) if keep is None else keep & np.array(own)
        kept = slice(None) if keep is None else np.broadcast_to(keep, shape).ravel()
        rows = np.repeat(np.arange(shape[0]), shape[1])[kept]
        made = repeated(keys, rows)
        for name, values in columns.items():
            if isinstance(values, str):
                made[name] = pa.DictionaryArray.from_arrays(np.zeros(len(rows), dtype=np.int32), [values])
            else:
                flat = np.broadcast_to(arrays[name], shape).ravel()[kept]
                made[name] = with_nulls(flat) if flat.dtype.kind == "f" else pa.array(flat)
        self._tables[table].append(pa.table(made))

    def add_series(self, table: str, keys: pa.Table, **columns: ArrayLike | str) -> None:
        """One row for each of `keys`, in which `NAME_id` refers to a shared array of the column's values."""
        if not self.are_kept or not len(keys):
            return
        made: dict[str, Any] = {}
        for name, values in columns.items():
            if isinstance(values, str):
                made[name] = values
            else:
                shared = self._integers if name in _WHOLE_NUMBERS else self._figures
                made[f"{name}_id"] = shared.of_rows(np.atleast_2d(values))[:, None]
        self.add(table, keys, **made)

    def add_life_tables(
        self, keys: pa.Table, recipe: str, keep: Mask | None, **columns: Floats | Ints | Mask
    ) -> None:
        """A table for each of `keys`. Its ages are stored only if no table of the batch is the same."""
        if not self.are_kept or not len(keys):
            return
        ids, is_new = self._life_tables.of_rows(list(columns.values()))
        self.add("stored_life_tables", keys, recipe=recipe, table_id=ids[:, None])
        rows = slice(None) if is_new.all() else np.flatnonzero(is_new)
        chosen = {name: values[rows] if values.ndim == 2 else values for name, values in columns.items()}
        self.add(LIFE_TABLE_AGES, pa.table({"id": ids[rows]}), None if keep is None else keep[rows], **chosen)

    def add_rows(self, table: str, rows: pa.Table) -> None:
        self._tables[table].append(rows)

    def report(self, keys: pa.Table, findings: list[Finding], subject: str = "") -> None:
        """Findings about rows of `keys`; `subject` opens each message."""
        for finding in findings:
            ages = np.full(len(finding.rows), np.nan) if finding.ages is None else finding.ages.astype(float)
            about = keys.select(KEY).take(finding.rows)
            has_measure = "measure" in keys.column_names
            measure = keys["measure"].take(finding.rows) if has_measure else pa.nulls(len(about))
            about = about.append_column("measure", measure.cast(pa.string()))
            about = about.append_column("message", pa.array([subject + text for text in finding.messages]))
            self.add(
                "findings",
                about,
                severity=finding.severity,
                code=finding.code,
                step=self.step,
                age=ages[:, None],
                e0_error=np.nan if finding.e0_errors is None else finding.e0_errors[:, None],
            )

    def report_all(self, keys: pa.Table, severity: Severity, code: str, message: str) -> None:
        rows: Ints = np.arange(len(keys))
        self.report(keys, [Finding(severity, code, rows, [message] * len(keys))])

    def sizes(self) -> Counter[str]:
        return Counter({table: sum(map(len, parts)) for table, parts in self._tables.items()})

    def stage(self, folder: Path, name: str) -> None:
        for figures in self._figures.tables(pa.float64()):
            self.add_rows(FIGURES, figures)
        for integers in self._integers.tables(pa.int32()):
            self.add_rows(INTEGERS, integers)
        for table, parts in self._tables.items():
            (folder / table).mkdir(parents=True, exist_ok=True)
            # A file may be read as soon as it is in its place.
            partial = folder.with_name(f"{name}.partial")
            write_staged(partial, pa.concat_tables(parts))
            partial.replace(folder / table / name)
