"""Tables side by side under any headings, found by their columns of ages."""

from collections.abc import Iterator
from dataclasses import replace

from lifetab.raw.columns import where
from lifetab.raw.contents.columns import given_role, holds_ages
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.roles import role_of, share_understood
from lifetab.raw.words.ages import band_of
from lifetab.raw.words.headers import IGNORE


def _first_ages(column: Column) -> list[int | None]:
    return [band.age if (band := band_of(text)) else None for text in column.cells.slice(0, 200).to_pylist()]


def _best(columns: list[Column]) -> Column:
    """The finest, then the one that says where its bands end. Unnamed numbers may only count the rows."""

    def merit(column: Column) -> tuple[float, ...]:
        bands = [band for text in column.sample if (band := band_of(text))]
        return (
            round(len(bands) / 5),
            sum(band.below is not None for band in bands),
            share_understood(column, "age"),
        )

    return max([c for c in columns if role_of(c) or not c.holds_figures] or columns, key=merit)


def panels_by_ages(frame: Frame) -> list[Frame]:
    """Columns of ages with no figures between them are one. So are those that agree row for row."""
    runs: list[list[Column]] = [[]]
    if any("age" in column.facts for column in frame.columns):
        return [frame]
    for column in frame.columns:
        if role_of(column) == "age" or (not role_of(column) and column.said is None and holds_ages(column)):
            runs[-1].append(column)
        elif column.holds_figures and not role_of(column) and runs[-1]:
            runs.append([])
    ages = [_best(run) for run in runs if run]
    if len(ages) > 1 and all(_first_ages(column) == _first_ages(ages[0]) for column in ages):
        first = next(
            at for at, c in enumerate(frame.columns) if at > frame.columns.index(ages[0]) and _is_figures(c)
        )
        is_labelled = any(role_of(column) not in (None, "age") for column in frame.columns[first:])
        ages = ages if is_labelled else [_best(ages)]
    for spare in (column for run in runs for column in run if column not in ages):
        frame = given_role(frame, spare, IGNORE, "it repeats the ages")
    starts = [frame.columns.index(column) for column in ages]
    for column in ages:
        if not role_of(column):
            frame = given_role(frame, column, "age", "its labels run through the ages without a gap")
    if len(starts) < 2:
        return [frame]
    return list(_panels(frame, starts)) or [frame]


def _is_figures(column: Column) -> bool:
    return column.holds_figures and not role_of(column)


def _panels(frame: Frame, ages: list[int]) -> Iterator[Frame]:
    """Each starts after the figures of the last, and shares the first one's labels unless it has its own."""
    columns = frame.columns
    starts = [max((at + 1 for at in range(age) if _is_figures(columns[at])), default=0) for age in ages]
    first = [column for column in columns[: ages[0]] if not _is_figures(column)]
    for age, start, end in zip(ages, [0, *starts[1:]], [*starts[1:], None], strict=True):
        own = columns[start:end]
        has_labels = any(column.sample for column in columns[start:age])
        shared = [c for c in first if c not in own and (not has_labels or c.place.startswith("heading"))]
        if any(map(_is_figures, own)):
            yield replace(frame, columns=shared + own).only(where(columns[age].cells, str.strip))
