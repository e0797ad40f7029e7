"""The rows and columns of a table that are read, as its settings choose and name them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from lifetab.raw.columns import mapped, where
from lifetab.raw.reading import InputError, NoTable, Note
from lifetab.raw.settings import FileSettings
from lifetab.raw.shapes.frame import Frame
from lifetab.raw.shapes.roles import usual_role
from lifetab.raw.words.headers import IGNORE
from lifetab.raw.words.labels import plain


def kept_rows(frame: Frame, keep: dict[str, list[str]], notes: list[Note]) -> Frame:
    for name, labels in keep.items():
        if (column := frame.column(name)) is None:
            notes.append(
                Note("warning", "setting_unused", f"{frame.name} has no column {name!r} for `keep`.")
            )
            continue
        kept = where(mapped(column.cells, plain), set(map(plain, labels)).__contains__)
        if not kept.any():
            held = ", ".join(column.sample[:10])
            raise NoTable(f"{frame.name}: no row has the {name} that `keep` asks for. There are {held}.")
        frame = frame.only(kept)
    return frame


def renamed_columns(frame: Frame, settings: FileSettings, notes: list[Note]) -> Frame:
    columns = list(frame.columns)
    for old, new in settings.columns.items():
        is_found = False
        for at, column in enumerate(frame.columns):
            headers = tuple(new if plain(cell) == plain(old) else cell for cell in columns[at].headers)
            if column.answers_to(old) or headers != columns[at].headers:
                renamed = column.called(new) if column.answers_to(old) else replace(column, headers=headers)
                columns[at], is_found = replace(renamed, is_named_by_user=True, is_dimension=False), True
        if not is_found and not frame.header_rows and old.startswith("column"):
            raise InputError(f"{frame.name} has no {old}. Mend `columns`, or set `delimiter`.")
        if not is_found:
            notes.append(Note("warning", "setting_unused", f"{frame.name} has no column {old!r} to rename."))
    return replace(frame, columns=[column for column in columns if IGNORE not in map(plain, column.headers)])


def without_repeated_names(frame: Frame) -> Frame:
    """Some offices start labels with their column's name, as in `Citizenship - total`."""
    columns = []
    for column in frame.columns:
        start = re.compile(rf"^{re.escape(column.name)}(,| -) ", re.IGNORECASE)
        if column.name and any(map(start.match, column.sample)):
            column = replace(column, cells=mapped(column.cells, partial(start.sub, "")))
        columns.append(column)
    return replace(frame, columns=columns)


def panels(frame: Frame, notes: list[Note]) -> Iterator[Frame]:
    """Tables side by side, each of which starts with its own column of ages."""
    starts = [at for at, column in enumerate(frame.columns) if usual_role(column) == "age"]
    parts = [frame.columns[a:b] for a, b in zip(starts, [*starts[1:], None], strict=False)]
    # Someone's own working may stand to the right, under no headings.
    stray = parts.pop() if len(parts) > 2 and not any(column.name for column in parts[-1][1:]) else []
    is_repeated = len({plain(part[0].headers[-1]) for part in parts}) == 1 < len(parts)
    if not is_repeated or any(len(part) < 2 for part in parts):
        yield frame
        return
    if stray:
        message = f"{frame.name}: the columns from {stray[0].place} on have no headings, and are not used."
        notes.append(Note("info", "columns_unused", message))
    for part in parts:
        is_used = np.any([where(column.cells, str.strip) for column in part], axis=0)
        if is_used.any():
            yield replace(frame, columns=frame.columns[: starts[0]] + part).only(is_used)
