"""JSON that holds a table: as JSON-stat, or as rows or columns, which may lie deep inside other objects."""

import json
import re
from typing import Any

import numpy as np

from lifetab.raw import limits
from lifetab.raw.columns import cells_of
from lifetab.raw.formats.json_stat import cell_text, json_stat_frames
from lifetab.raw.reading import InputError, NoTable
from lifetab.raw.shapes.frame import Column, Frame

Row = dict[str, Any]


def _flat(row: Row) -> Row:
    """The cells of an inner object go under both its name and their own."""
    inner = {key: value for key, value in row.items() if isinstance(value, dict)}
    flat = {f"{key} {name}": cell for key, value in inner.items() for name, cell in _flat(value).items()}
    return {key: value for key, value in row.items() if key not in inner} | flat


def _is_list_of(kind: Any, value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(one, kind) for one in value)


def _are_cells(value: Any) -> bool:
    cells = list(value.values()) if isinstance(value, dict) else value
    return _is_list_of(str | int | float | None, cells)


def _under(headings: list[Any], rows: list[Any]) -> list[Row]:
    """PxWeb describes each heading in an object, and parts each row into its key and its values."""
    names = [own["text"] if isinstance(own, dict) else own for own in headings]
    cells = (own["key"] + own["values"] if isinstance(own, dict) else own for own in rows)
    if len(set(names)) < len(names):
        raise ValueError("two columns have one name")
    return [dict(zip(map(str, names), own, strict=True)) for own in cells]


def _of_list(items: list[Any]) -> list[Row]:
    if _is_list_of(list, items) and _is_list_of(str, items[0]):
        return _under(items[0], items[1:])
    if not _is_list_of(dict, items):
        return max(map(_rows, items), key=len, default=[])
    rows = []
    for item in items:
        # A series may have its labels once, and a list of its figures.
        lists = [key for key, value in item.items() if _is_list_of(dict, value)]
        outer = {key: value for key, value in item.items() if key not in lists}
        if len(lists) == 1:
            outer = {f"series {k}" if k in item[lists[0]][0] else k: cell for k, cell in outer.items()}
        rows += [outer | row for row in item[lists[0]]] if len(lists) == 1 else [item]
    return rows


def _of_object(whole: Row) -> list[Row]:
    data: Any = whole.get("data")
    if "columns" in whole and (_is_list_of(list, data) or (_is_list_of(dict, data) and "key" in data[0])):
        return _under(whole["columns"], whole["data"])
    if len(whole) > 1 and all(map(_are_cells, whole.values())):
        if _is_list_of(list, columns := list(whole.values())):
            return _under(list(whole), list(zip(*columns, strict=True)))
        if _is_list_of(dict, columns) and all(map(str.isdecimal, columns[0])):
            return _under(list(whole), [[own[row] for own in columns] for row in columns[0]])
    lists = {key: rows for key, value in whole.items() if (rows := _rows(value))}
    longest: list[Row] = max(lists.values(), key=len, default=[])
    alike = {key: rows for key, rows in lists.items() if rows[0].keys() == longest[0].keys()}
    # There may be one list for each of some labels.
    is_said = len(alike) == 1 or all(key in map(cell_text, rows[0].values()) for key, rows in alike.items())
    return [row if is_said else {"list": key} | row for key, rows in alike.items() for row in rows]


def _rows(value: Any) -> list[Row]:
    if isinstance(value, list):
        return _of_list(value)
    return _of_object(value) if isinstance(value, dict) else []


def _other_tables(whole: Any, rows: list[Row]) -> dict[str, list[Row]]:
    """Lists beside the longest that have other columns, and are too long to describe it."""
    lists = whole.items() if isinstance(whole, dict) and "columns" not in whole else ()
    long = {key: own for key, own in lists if _is_list_of(dict, own) and 2 * len(own) > len(rows)}
    return {key: own for key, own in long.items() if len(long) > 1 and own[0].keys() - rows[0].keys()}


def _frame(name: str, rows: list[Row]) -> Frame:
    rows = list(map(_flat, rows))
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    limits.check_limit(name, len(headings) * len(rows), limits.CUBE_CELLS, "cells")
    columns = [
        Column(f"column {at}", (heading,), cells_of([cell_text(row.get(heading)) for row in rows]))
        for at, heading in enumerate(headings, 1)
    ]
    return Frame(name, columns, np.arange(1, len(rows) + 1))


def _parsed(data: bytes) -> Any:
    if re.match(rb"\s*\{.*\}\s*\n\{", data):
        return [json.loads(line) for line in data.splitlines() if line.strip()]
    return json.loads(data)


def json_frames(name: str, data: bytes) -> list[Frame]:
    """Empty if the file is of another format."""
    if not re.match(rb'\s*(\{\s*"|\[\s*[{\[])', data):
        return []
    limits.check_limit(name, len(data), limits.UNTIDY_BYTES, "bytes for JSON")
    try:
        whole = _parsed(data)
        if frames := json_stat_frames(name, whole):
            return frames
        if any(rows := _rows(whole)):
            others = (_frame(f"{name}, {key!r}", own) for key, own in _other_tables(whole, rows).items())
            return [_frame(name, rows), *others]
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError) as error:
        raise InputError(f"{name} is not sound JSON or JSON-stat ({error}). Download it again.") from None
    raise NoTable(f"{name} is JSON, but neither JSON-stat nor a list of rows. Download the table as CSV.")
