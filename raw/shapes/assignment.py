"""Divides a table's columns into labels, figures and those that are not used."""

import re
from functools import cached_property

import numpy as np

from lifetab.raw.contents.profiles import is_like_one_of
from lifetab.raw.reading import InputError, NoTable, Note
from lifetab.raw.settings import FileSettings
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.roles import axis_roles, evident_role, fits, hinted_role, usual_role
from lifetab.raw.shapes.spread import figure_columns
from lifetab.raw.words.age_runs import step_as_ages
from lifetab.raw.words.causes import is_cause
from lifetab.raw.words.figures import as_numbers
from lifetab.raw.words.headers import IGNORE, facts, known_facts, names_codes, names_remarks
from lifetab.raw.words.labels import MEASURES, sex_of
from lifetab.raw.words.measures import is_other_statistic

_MOST_COMPARED = 50
_REPEATABLE = ("area", "stratum", IGNORE)


def _may_be_figures(column: Column) -> bool:
    if not column.name or column.is_dimension:
        return False
    said = facts(column.headers[-1] or column.name) or {}
    return column.holds_figures or bool(said.keys() & {"measure", "symbol", "value", "year", "age", "sex"})


def _names_a_count(column: Column) -> bool:
    said = known_facts(column.name)
    return (said.get("measure") in MEASURES or is_cause(column.name)) and "unit" not in said


def _may_be_wanted(column: Column) -> bool:
    """Unlike a code, a constant, a flag or a margin of error."""
    is_constant = len(column.sample) < 2 < len(column.cells)
    is_other = any(test(column.name) for test in (names_codes, names_remarks, is_other_statistic))
    return not (is_constant or is_other or column.counts_up or step_as_ages(as_numbers(column.sample)))


def _spells_sexes(column: Column) -> bool:
    """A letter may be a flag."""
    return bool(column.sample) and all(len(t) > 2 and sex_of(t) in ("female", "male") for t in column.sample)


def _size(column: Column) -> float:
    return float(np.nansum(as_numbers(column.cells.slice(0, 200).to_pylist())))


class Assignment:
    """`roles` is by the places of the columns of labels. `across` are the roles that the headings give."""

    def __init__(self, frame: Frame, settings: FileSettings) -> None:
        self.frame = frame
        self.roles = {c.place: role for c in frame.columns if (role := usual_role(c) or hinted_role(c))}
        self.candidates = [c for c in frame.columns if c.place not in self.roles and _may_be_figures(c)]
        if not self.candidates:
            raise NoTable(
                f"{frame.name} has no header that names its figures. List its columns in the settings, as "
                '`columns = ["age", "population", "deaths"]`, or set `header_row`.'
            )
        self.across: set[str] = set()
        # Columns without a name that follow the figures hold flags or remarks.
        first = frame.columns.index(self.candidates[0])
        others = [
            c
            for at, c in enumerate(frame.columns)
            if c not in self.candidates and (c.name or at < first or _spells_sexes(c))
        ]
        words = [column for column in others if not column.holds_figures]
        self._by_their_labels(words)
        axes = axis_roles(frame, self._taken)
        labelled = {role for c in frame.columns if (role := self.roles.get(c.place)) and fits(c, role)}
        labelled |= {"measure"} & set(self.roles.values())
        self.figures, self.titles = figure_columns(frame, self.candidates, labelled, settings, axes)
        self.across = {role for role, _ in self.figures[0].labels}
        for column in others:
            # A corner cell may name what runs across, and not its own column.
            if (role := self.roles.get(column.place, "")) in self.across and not fits(column, role):
                del self.roles[column.place]
                words = [c.called("") if c is column else c for c in words]
        self._by_their_labels(words)
        numbers = [
            column for column in others if column.holds_figures and column not in words and not column.role
        ]
        self._by_their_labels(
            [c for c in numbers if [evident_role(n) for n in numbers].count(evident_role(c)) == 1]
        )
        for column in words:
            if column.place not in self.roles and (column.is_dimension or not column.name):
                self._by_publisher(column, next(axes, None) if frame.axes else None)

    @cached_property
    def _sizes(self) -> list[float]:
        return [_size(figures.column) for figures in self.figures[:_MOST_COMPARED]]

    def _taken(self) -> set[str]:
        return {*self.roles.values(), *self.across}

    def _by_their_labels(self, columns: list[Column]) -> None:
        for column in columns:
            if column.place not in self.roles and (role := evident_role(column)):
                is_free = role in _REPEATABLE or role not in self._taken()
                self.roles |= {column.place: role} if is_free else {}

    def _by_publisher(self, column: Column, role: str | None) -> None:
        if role:
            self.roles[column.place] = role
        elif len(column.sample) > 1:
            raise InputError(
                f"{self.frame.name}: {column.place} has no name, and its labels, such as "
                f'{column.sample[-1][:40]!r}, are not recognised. Under `[columns]`, set "{column.place}" to '
                '"area", "stratum", "cause" or "ignore".'
            )

    def unused(self, used: dict[str, str], notes: list[Note]) -> tuple[str, ...]:
        """The names of the columns that are left out, those of words first."""
        unused = [
            column
            for column in self.frame.columns
            if column.place not in used and (self.roles.get(column.place) != IGNORE or column.why)
            if column.name
            or column.holds_figures
            or (len(column.sample) == 1 and column.place != "heading 1")
        ]
        for column in unused:
            is_last = column is self.frame.columns[-1] and column.holds_figures
            if self.frame.delimiter == "," and not column.name and is_last:
                raise InputError(
                    f"{self.frame.name}: {column.place} has numbers and no heading, as when a comma cuts "
                    'figures in two. Put quotation marks round them, or set it to "ignore" under `[columns]`.'
                )
        names = tuple(dict.fromkeys(c.name or c.place for c in sorted(unused, key=lambda c: c.holds_figures)))
        if names:
            # Among columns by sex or year, one that is left out may well have been wanted.
            doubtful = [c for c in unused if c in self.candidates and _may_be_wanted(c)]
            doubtful = [c for c in doubtful if not ("year" in self.across and "total" in known_facts(c.name))]
            if "age" in self.across:
                # Beside the ages, a large column with no number in its heading is a total.
                doubtful = [
                    c for c in doubtful if re.search(r"\d", c.name) or _size(c) <= 2 * max(self._sizes)
                ]
            said = [facts(column.name) or {} for column in doubtful]
            is_spread = self.across or self.figures[0].measure == "value"
            is_lost = any("unit" not in own and (is_spread or "sex" in own) for own in said)
            is_lost |= any(column.holds_figures and _names_a_count(column) for column in doubtful)
            is_lost |= (
                "sex" not in used.values()
                and "sex" not in self.across
                and any("sex" in known_facts(c.name) for c in doubtful)
            )
            if nameless := [
                c for c in unused if c.holds_figures and not (c.name or c.why or c is self.frame.columns[0])
            ]:
                is_lost |= any(is_like_one_of(_size(c), self._sizes) for c in nameless[:_MOST_COMPARED])
            message = f"{self.frame.name}: these columns are not used: {', '.join(names[:30])}."
            notes.append(Note("warning" if is_lost else "info", "columns_unused", message))
        return names
