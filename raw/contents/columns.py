"""Looking at the columns of a frame, and giving them roles."""

from collections.abc import Sequence
from dataclasses import replace

from lifetab.raw.columns import groups
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.roles import filled_down, role_of
from lifetab.raw.words.headers import facts

MOST_COLUMNS = 30


def with_role(frame: Frame, role: str) -> list[Column]:
    return [column for column in frame.columns if role_of(column) == role]


def figure_columns(frame: Frame) -> list[Column]:
    return [
        column for column in frame.columns if column.name and column.holds_figures and not role_of(column)
    ]


def unexplained(frame: Frame) -> list[Column]:
    """Neither labels of a known role, nor figures under a heading that is understood."""
    return [
        column
        for column in frame.columns[:MOST_COLUMNS]
        if column.sample and not column.is_named_by_user and not role_of(column)
        if not (column.name and column.holds_figures and facts(column.headers[-1] or column.name) is not None)
    ]


def given_role(frame: Frame, column: Column, role: str, why: str) -> Frame:
    return frame.changed({column: replace(column, role=role, why=why)})


def kinds_of_row(frame: Frame, columns: Sequence[Column]) -> int:
    return int(groups([filled_down(column.cells) for column in columns], len(frame.rows)).max()) + 1


def letters(column: Column) -> float:
    return sum(sum(map(str.isalpha, text)) for text in column.sample) / max(len(column.sample), 1)
