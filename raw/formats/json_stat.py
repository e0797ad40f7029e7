"""JSON-stat 1 and 2 (https://json-stat.org/full/)."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from lifetab.raw import limits
from lifetab.raw.columns import cells_of, coded
from lifetab.raw.formats.cubes import places_along
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.text_table import Customs
from lifetab.raw.words.headers import column_name, names_within
from lifetab.raw.words.measures import unit_of

_ROLES = {"time": "year", "geo": "area", "metric": "measure"}
_MULTIPLES = {3: "thousands", 6: "millions"}


def cell_text(value: Any) -> str:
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
    columns, titles = [], [[cell_text(dataset.get("label"))]]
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
    columns.append(Column("value", ("value",), cells_of(list(map(cell_text, values)))))
    customs = Customs(is_compilation=True)
    rows = np.arange(1, len(values) + 1)
    return Frame(name, columns, rows, decimal="point", titles=titles, customs=customs, axes=("stratum",))


def json_stat_frames(name: str, whole: Any) -> list[Frame]:
    """Empty for other JSON. A row is a value's place in its list."""
    bundle = {} if isinstance(whole, list) else {"": whole} if "dimension" in whole else whole
    found = {
        key: one
        for key, one in bundle.items()
        if isinstance(one, dict) and {"dimension", "value"} <= one.keys()
    }
    return [
        replace(_cube(name, one), name=f"{name}, {key!r}" if len(found) > 1 else name)
        for key, one in found.items()
    ]
