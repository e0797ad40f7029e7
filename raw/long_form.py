"""From a table as it is laid out to long tables whose columns are named by role."""

from collections.abc import Iterator

import numpy as np

from lifetab.raw.columns import Cells, constant, distinct, mapped, stacked
from lifetab.raw.frame import Column, Frame
from lifetab.raw.headers import IGNORE, Facts, facts
from lifetab.raw.kinds import with_measures
from lifetab.raw.labels import is_nation, is_total
from lifetab.raw.reading import InputError, NoTable, NotCounts, Note, Understood
from lifetab.raw.roles import (
    axis_roles,
    evident_role,
    fits,
    hinted_role,
    holds_figures,
    label_columns,
    usual_role,
)
from lifetab.raw.selecting import panels, renamed_columns
from lifetab.raw.settings import FileSettings
from lifetab.raw.spread import Figures, figure_columns
from lifetab.raw.text_table import TextTable, joined
from lifetab.raw.titles import implied_facts, stated_facts

_REPEATABLE = ("area", "stratum")


class _Panel:
    def __init__(self, frame: Frame, settings: FileSettings, notes: list[Note], seen: Understood) -> None:
        self.frame, self.settings, self.notes, self.seen = frame, settings, notes, seen
        self.roles = {c.place: role for c in frame.columns if (role := usual_role(c) or hinted_role(c))}
        seen.meanings |= self.roles
        self.taken = set(self.roles.values())
        self.axes = axis_roles(frame, self.taken)
        rest = [column for column in frame.columns if column.place not in self.roles]
        self.candidates = [column for column in rest if self._may_be_figures(column)]
        if not self.candidates:
            raise NoTable(
                f"{frame.name} has no header that names its figures. List its columns in the settings, as "
                '`columns = ["age", "population", "deaths"]`, or set `header_row`.'
            )
        self._give_roles([column for column in rest if not self._may_be_figures(column)], evident_only=True)
        labelled = {
            self.roles[c.place]
            for c in frame.columns
            if c.place in self.roles and fits(c, self.roles[c.place])
        }
        self.figures, titles = figure_columns(frame, self.candidates, labelled, settings, self.axes)
        self.across = dict(self.figures[0].labels).keys()
        for column in frame.columns:
            if (role := self.roles.get(column.place)) in self.across and not fits(column, role):
                del self.roles[column.place]
                rest.append(column.called(""))
        self.taken |= self.across
        self._give_roles([c for c in rest if c.place not in self.roles and not self._may_be_figures(c)])
        self.implied = implied_facts([*frame.title_lines, *titles, frame.sheet])

    def _may_be_figures(self, column: Column) -> bool:
        if not column.name or column.is_dimension:
            return False
        said = facts(column.headers[-1] or column.name) or {}
        return holds_figures(column) or bool(
            said.keys() & {"measure", "symbol", "value", "year", "age", "sex"}
        )

    def _give_roles(self, columns: list[Column], evident_only: bool = False) -> None:
        first_figures = self.frame.columns.index(self.candidates[0])
        leading = {column.place for column in self.frame.columns[:first_figures]}
        shown = [
            (column, evident_role(column))
            for column in columns
            if column.name or column.place in leading or column.is_dimension
        ]
        for column, role in shown:
            is_bare = holds_figures(column)
            if role and (role not in self.taken or (role in _REPEATABLE and not is_bare) or role == IGNORE):
                if (
                    is_bare
                    and role == "age"
                    and any(map(holds_figures, self.frame.columns[1:first_figures]))
                    and column is self.frame.columns[0]
                ):
                    continue
                self.roles[column.place] = role
                self.taken.add(role)
            elif evident_only or is_bare or (column.name and not column.is_dimension):
                continue
            elif role := next(self.axes, None):
                self.roles[column.place] = role
                self.taken.add(role)
            elif len(column.sample) > 1:
                raise InputError(
                    f"{self.frame.name}: {column.place} has no name, and its labels, such as "
                    f'{column.sample[-1][:40]!r}, are not recognised. Under `[columns]`, set "{column.place}" '
                    'to "area", "stratum", "cause" or "ignore".'
                )

    def _constants(self, present: set[str]) -> Facts:
        frame, settings = self.frame, self.settings
        said = stated_facts(frame.titles, frame.sheet)
        if "date" in present:
            present = present | {"year"}
        said |= {
            r: self.implied[r]
            for r in ("sex", "year")
            if r in self.implied and r not in said and not getattr(settings, r)
        }
        if "day" in self.implied and not settings.day and not settings.date:
            said["day"] = self.implied["day"]
        said = {role: label for role, label in said.items() if role not in present}
        if said:
            listed = ", ".join(f"the {role} is {label}" for role, label in said.items())
            self.notes.append(Note("info", "from_title", f"{frame.name}: by its titles, {listed}."))
        said |= {role: label for role, label in frame.stated.items() if role != "measure"}
        if settings.sheets_are and frame.sheet:
            said[settings.sheets_are] = frame.sheet
        if frame.home and not settings.area:
            said.setdefault("area", frame.home)
        return {role: label for role, label in said.items() if role not in present}

    def _note_unused(self, used: dict[str, str]) -> tuple[str, ...]:
        unused = [c for c in self.frame.columns if c.place not in used and self.roles.get(c.place) != IGNORE]
        unused = [column for column in unused if column.name or holds_figures(column)]
        names = tuple(dict.fromkeys(column.name or column.place for column in unused))
        if names:
            # Among columns by sex or year, one that is left out may well have been wanted.
            is_lost = any(c in self.candidates and "unit" not in (facts(c.name) or {}) for c in unused)
            severity = (
                "warning" if is_lost and (self.across or self.figures[0].measure == "value") else "info"
            )
            message = f"{self.frame.name}: these columns are not used: {', '.join(names[:30])}."
            self.notes.append(Note(severity, "columns_unused", message))  # type: ignore[arg-type]
        return tuple(column.name for column in unused if column.name and column not in self.candidates)

    def _home_named(self, areas: Cells) -> Cells:
        """The national total takes the name that is given for the area, or that its publisher implies."""
        home = self.settings.area or self.frame.home
        if not home or not any(is_total(text) or is_nation(text) for text in distinct(areas)):
            return areas
        return mapped(areas, lambda text: home if is_total(text) or is_nation(text) else text)

    def tables(self) -> Iterator[TextTable]:
        frame, size = self.frame, len(self.frame.rows)
        labels, used = label_columns(frame, self.roles)
        if twice := labels.keys() & self.across:
            raise InputError(
                f"{frame.name}: both a column and the headings give the {min(twice)}. "
                "Rename the columns of figures under `[columns]`."
            )
        if "cohort" in labels and "age" not in {*labels, *self.across}:
            labels.setdefault("year", labels.pop("cohort"))
        constants = self._constants({*labels, *self.across})
        labels |= {role: constant(label, size) for role, label in constants.items()}
        used |= {
            f.column.place: ", ".join([f.measure, *(f"{r}={v}" for r, v in f.labels if v)])
            for f in self.figures
        }
        self.seen.meanings = {p: m for p, m in self.seen.meanings.items() if p not in self.roles} | used
        self.seen.constants |= constants
        unused = self._note_unused(used)
        groups: dict[object, list[Figures]] = {}
        for figures in self.figures:
            groups.setdefault(figures.labels, []).append(figures)
        alike: dict[object, list[list[Figures]]] = {}
        for group in groups.values():
            alike.setdefault(frozenset((f.measure, f.said.get("unit")) for f in group), []).append(group)
        for members in alike.values():
            columns = {role: stacked([cells] * len(members)) for role, cells in labels.items()}
            for role in self.across:
                columns[role] = stacked([constant(group[0].said[role], size) for group in members])
            for measure in (figures.measure for figures in members[0]):
                columns[measure] = stacked(
                    [f.column.cells for g in members for f in g if f.measure == measure]
                )
            if "area" in columns:
                columns["area"] = self._home_named(columns["area"])
            rows = np.tile(frame.rows, len(members)) if len(members) > 1 else frame.rows
            table = TextTable(
                frame.name, columns, rows, frame.delimiter, frame.decimal, frame.customs, unused=unused
            )
            units = {figures.measure: figures.said.get("unit", "") for figures in members[0]}
            yield self._with_ages(with_measures(table, frame, units, self.implied, self.settings, self.notes))

    def _with_ages(self, table: TextTable) -> TextTable:
        measures = distinct(table.columns["measure"]) if "measure" in table.columns else table.columns
        if "age" in table.columns or set(measures) & {"births", "population", "deaths"} == {"births"}:
            return table
        others = [c for c in self.frame.columns if c.place not in self.seen.meanings and len(c.sample) > 1]
        if others and not self.frame.axes:
            raise NoTable(
                f"{table.name}: no column is headed age. If {others[0].name or others[0].place!r} or another "
                'holds ages, set it to "age" under `[columns]`.'
            )
        raise NotCounts(
            f"{table.name} has only totals over all ages, and is left out. Get the figures by age."
        )


def long_tables(
    frame: Frame, settings: FileSettings, notes: list[Note], seen: list[Understood]
) -> list[TextTable]:
    understood = Understood(
        frame.name,
        frame.header_rows,
        {c.place: c.name or ", ".join(c.sample[:3]) + " …" for c in frame.columns},
    )
    seen.append(understood)
    parts = panels(renamed_columns(frame, settings, notes))
    return joined([table for panel in parts for table in _Panel(panel, settings, notes, understood).tables()])
