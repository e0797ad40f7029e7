"""Looking at the columns of a frame, and giving them roles."""

from collections.abc import Sequence
from dataclasses import replace

from lifetab.raw.columns import distinct, groups
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.roles import filled_down, role_of
from lifetab.raw.words.age_runs import are_ages, step_as_ages
from lifetab.raw.words.ages import band_of
from lifetab.raw.words.dates import is_year
from lifetab.raw.words.headers import facts

MOST_COLUMNS, _MOST_AGES = 30, 300


def with_role(frame: Frame, role: str) -> list[Column]:
    return [column for column in frame.columns if role_of(column) == role]


def holds_ages(column: Column) -> bool:
    if len(column.sample) < 2 or (not any(map(band_of, column.sample)) and column.holds_figures):
        return False
    labels = [text for text in distinct(column.cells) if text.strip()]
    # From 1 on, they may number the rows, or be years of life, of which the first is age 0.
    is_numbering = "1" in labels and not any((band := band_of(text)) and band.age == 0 for text in labels)
    ages = [band.age for text in labels if (band := band_of(text))]
    if len(labels) >= _MOST_AGES or (column.holds_figures and (is_numbering or not step_as_ages(ages))):
        return False
    return are_ages(labels, fewest=2)


def _is_understood(column: Column) -> bool:
    """A t heads totals, but also time, and e0 the levels of a family of model tables."""
    is_label = column.name.lower() == "e0" or (column.name == "t" and all(map(is_year, column.sample)))
    is_headed = column.name and facts(column.headers[-1] or column.name) is not None
    return bool(is_headed and column.holds_figures and not is_label)


def unexplained(frame: Frame) -> list[Column]:
    """Neither labels of a known role, nor figures under a heading that is understood."""
    return [
        column
        for column in frame.columns[:MOST_COLUMNS]
        if column.sample and not column.is_named_by_user and not role_of(column)
        if not _is_understood(column)
    ]


def given_role(frame: Frame, column: Column, role: str, why: str) -> Frame:
    return frame.changed({column: replace(column, role=role, why=why)})


def kinds_of_row(frame: Frame, columns: Sequence[Column]) -> int:
    return int(groups([filled_down(column.cells) for column in columns], len(frame.rows)).max()) + 1


def letters(column: Column) -> float:
    return sum(sum(map(str.isalpha, text)) for text in column.sample) / max(len(column.sample), 1)
