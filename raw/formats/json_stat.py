"""JSON-stat 1 and 2 (https://json-stat.org/full/), and JSON that is a list of rows."""

import json
import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from lifetab.raw import limits
from lifetab.raw.columns import cells_of, coded
from lifetab.raw.formats.cubes import places_along
from lifetab.raw.reading import InputError, NoTable
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.text_table import Customs
from lifetab.raw.words.headers import column_name, names_within
from lifetab.raw.words.measures import unit_of

_ROLES = {"time": "year", "geo": "area", "metric": "measure"}
_MULTIPLES = {3: "thousands", 6: "millions"}


def _text(value: Any) -> str:
    return "" if value is None else str(value)


def _unit(about: dict[str, Any]) -> str:
    said = _MULTIPLES.get(about.get("multiplier", 0)) or about.get("label") or about.get("base") or ""
    return {"1000": "thousands", "1000000": "millions", "rate": "%"}.get(
        unit_of(said), said * unit_of(said).startswith("per")
    )


def _labels(category: dict[str, Any]) -> list[str]:
    index = category.get("index") or list(category["label"])
    codes = sorted(index, key=index.__getitem__) if isinstance(index, dict) else index
    labels = [str(category.get("label", {}).get(code, code)) for code in codes]
    if len(set(labels)) < len(labels):
        labels = [f"{code} {label}" for code, label in zip(codes, labels, strict=True)]
    units = [_unit(category.get("unit", {}).get(code, {})) for code in codes]
    return [f"{label} ({unit})" if unit else label for label, unit in zip(labels, units, strict=True)]


def _cube(name: str, dataset: dict[str, Any]) -> Frame:
    dimensions = dataset["dimension"]
    # Version 1 keeps these among the dimensions.
    about = dataset if "id" in dataset else dimensions
    shape, values = [int(size) for size in about["size"]], dataset["value"]
    limits.check_limit(name, math.prod(shape), limits.CUBE_CELLS, "cells")
    if isinstance(values, dict):
        values = [values.get(str(place)) for place in range(math.prod(shape))]
    roles = {code: _ROLES.get(role) for role, codes in (about.get("role") or {}).items() for code in codes}
    columns, titles = [], [[_text(dataset.get("label"))]]
    for at, code in enumerate(about["id"]):
        labels, heading = _labels(dimensions[code]["category"]), str(dimensions[code].get("label", code))
        if len(labels) != shape[at] or len(values) != math.prod(shape):
            raise ValueError(f"{code} or the values do not have the size that it states")
        if roles.get(code) == "measure" and len(labels) == 1:
            titles.append(labels)
            continue
        is_understood = column_name(heading) or "age" in names_within(heading)
        heading = roles.get(code) or (code if column_name(code) and not is_understood else heading)
        columns.append(
            Column(f"column {at + 1}", (heading,), coded(places_along(shape, at), labels), is_dimension=True)
        )
    columns.append(Column("value", ("value",), cells_of(list(map(_text, values)))))
    customs = Customs(is_compilation=True)
    rows = np.arange(1, len(values) + 1)
    return Frame(name, columns, rows, decimal="point", titles=titles, customs=customs, axes=("stratum",))


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    """The figures of an inner object go under both its name and their own."""
    inner = {key: value for key, value in row.items() if isinstance(value, dict)}
    flat = {f"{key} {name}": cell for key, value in inner.items() for name, cell in _flat(value).items()}
    return {key: value for key, value in row.items() if key not in inner} | flat


def _list_of_rows(name: str, rows: list[dict[str, Any]]) -> Frame:
    rows = list(map(_flat, rows))
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    limits.check_limit(name, len(headings) * len(rows), limits.CUBE_CELLS, "cells")
    columns = [
        Column(f"column {at}", (heading,), cells_of([_text(row.get(heading)) for row in rows]))
        for at, heading in enumerate(headings, 1)
    ]
    return Frame(name, columns, np.arange(1, len(rows) + 1))


def _are_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) and row for row in value)


def _rows_within(whole: Any) -> list[dict[str, Any]]:
    """The rows may be wrapped in an object, in one list or in one for each of some labels."""
    if _are_rows(whole):
        return list(whole)
    if not isinstance(whole, dict) or "dimension" in whole:
        return []
    lists = {key: value for key, value in whole.items() if _are_rows(value)}
    longest: list[dict[str, Any]] = max(lists.values(), key=len, default=[])
    alike = {key: rows for key, rows in lists.items() if rows[0].keys() == longest[0].keys()}
    is_said = len(alike) == 1 or all(key in map(_text, rows[0].values()) for key, rows in alike.items())
    return [row if is_said else {"list": key} | row for key, rows in alike.items() for row in rows]


def json_frames(name: str, data: bytes) -> list[Frame]:
    """Empty if the file is of another format. A row is a value's place in its list."""
    if not re.match(rb'\s*(\{\s*"|\[\s*[{\[])', data):
        return []
    limits.check_limit(name, len(data), limits.UNTIDY_BYTES, "bytes for JSON")
    try:
        whole = json.loads(data)
        if rows := _rows_within(whole):
            return [_list_of_rows(name, rows)]
        bundle = {} if isinstance(whole, list) else {"": whole} if "dimension" in whole else whole
        found = {
            key: one
            for key, one in bundle.items()
            if isinstance(one, dict) and {"dimension", "value"} <= one.keys()
        }
        frames = [
            replace(_cube(name, one), name=f"{name}, {key!r}" if len(found) > 1 else name)
            for key, one in found.items()
        ]
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError) as error:
        raise InputError(f"{name} is not sound JSON or JSON-stat ({error}). Download it again.") from None
    if not frames:
        raise NoTable(f"{name} is JSON, but neither JSON-stat nor a list of rows. Download the table as CSV.")
    return frames
