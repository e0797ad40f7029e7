"""A DataFrame as a Parquet file, which the pipeline reads and keeps like any other."""

from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from lifetab.api.labelled.bands import interval_texts
from lifetab.api.labelled.finding_ages import KEY_ROLES, Evidence, evidence_of, is_unnamed, role_of
from lifetab.transforms.errors import LifetabError

# The roles that a heading can state, as in `deaths, area=North`.
_STATED = ("area", "stratum", "sex", "year", "age", "cause")


def is_frame(data: Any) -> bool:
    return hasattr(data, "__arrow_c_stream__") or hasattr(data, "__arrow_c_array__")


def _as_pandas(name: str, data: Any) -> pd.DataFrame:
    if isinstance(data, pd.Series):
        return data.to_frame("value" if data.name is None else data.name)
    try:
        return data if isinstance(data, pd.DataFrame) else pd.DataFrame(pa.table(data).to_pandas())
    except (pa.ArrowException, TypeError, ValueError) as error:
        raise LifetabError(f"{name} is not a table ({error}). Give a DataFrame with named columns.") from None


def _intervals_as_text(name: str, labels: pd.Index) -> pd.Index:
    if isinstance(labels, pd.CategoricalIndex):
        labels = pd.Index(labels.to_numpy(), name=labels.name)
    if not isinstance(labels, pd.IntervalIndex):
        return labels
    if labels.left.dtype.kind not in "iuf":
        return labels.astype(str)
    texts = interval_texts(name, list(labels.dropna().unique()))
    return pd.Index([texts.get(label) for label in labels], name=labels.name)


def _cells(name: str, labels: pd.Index) -> pa.Array:
    labels = _intervals_as_text(name, labels)
    if isinstance(labels, pd.DatetimeIndex):
        return pa.array(labels.strftime("%Y-%m-%d"), from_pandas=True)
    if not isinstance(labels, pd.PeriodIndex):
        try:
            return pa.array(labels, from_pandas=True)
        except (pa.ArrowException, OverflowError):
            pass  # Numbers stand among text, as in 0, "1-4".
    return pa.array(list(map(str, labels)), pa.string(), mask=labels.isna())


def _headings(name: str, columns: pd.Index) -> list[str]:
    """Several levels become one heading, in which a named level states its role."""
    levels = [_intervals_as_text(name, columns.get_level_values(level)) for level in range(columns.nlevels)]
    roles = [role_of(level.name) for level in levels]
    headings = []
    for labels in zip(*levels, strict=True):
        parts = [(role, str(label)) for role, label in zip(roles, labels, strict=True) if str(label)]
        # After reset_index() the columns of labels stand under the name of the others.
        if len(parts) == 1 and role_of(parts[0][1]) in ("age", *KEY_ROLES):
            parts = [(None, parts[0][1])]
        words = " ".join(text for role, text in parts if role not in _STATED)
        stated = [f"{role}={text}" for role, text in parts if role in _STATED]
        headings.append(", ".join([words] * bool(words) + stated))
    return headings


def _index_columns(frame: pd.DataFrame, headings: list[str]) -> list[tuple[str, pd.Index]]:
    """The levels of the index, but for the numbers of rows and what a column holds as well."""
    has_ages = any(role_of(name) == "age" for name in (*headings, *frame.index.names, *frame.columns.names))
    columns = []
    for labels in map(frame.index.get_level_values, range(frame.index.nlevels)):
        if not has_ages and evidence_of(labels.name, labels) >= Evidence.STEPS:
            columns.append(("age", labels))
        elif not is_unnamed(labels.name):
            columns += [(str(labels.name), labels)] * (labels.name not in headings)
        elif labels.dtype.kind not in "iu" or frame.index.nlevels > 1:
            columns.append(("", labels))
    return columns


def write_frame(data: Any, path: Path) -> Path:
    frame = _as_pandas(path.name, data)
    if frame.empty:
        raise LifetabError(f"{path.name} is empty. Give a DataFrame with a row for each age.")
    headings = _headings(path.name, frame.columns)
    columns = _index_columns(frame, headings)
    columns += [(heading, pd.Index(frame.iloc[:, place])) for place, heading in enumerate(headings)]
    cells = [_cells(path.name, labels) for _, labels in columns]
    pq.write_table(pa.Table.from_arrays(cells, [heading for heading, _ in columns]), path)
    return path
