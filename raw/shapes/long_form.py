"""From a table as it is laid out to long tables whose columns are named by role."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lifetab.raw.columns import Cells, constant, distinct, mapped, stacked, where
from lifetab.raw.reading import TABLE_COLUMNS, InputError, NoTable, NotCounts, Note, Undecided, Understood
from lifetab.raw.settings import FileSettings
from lifetab.raw.shapes.assignment import Assignment
from lifetab.raw.shapes.coverage import as_its_titles_limit_it
from lifetab.raw.shapes.frame import Frame
from lifetab.raw.shapes.grounds import grounds_of, guess_notes, reason_for
from lifetab.raw.shapes.kinds import with_measures
from lifetab.raw.shapes.roles import label_columns, usual_role
from lifetab.raw.shapes.selecting import panels
from lifetab.raw.shapes.spread import TABLE_MAKERS, Figures
from lifetab.raw.text_table import FIGURES, TextTable, are_own_headings
from lifetab.raw.words.dates import year_span
from lifetab.raw.words.headers import Facts, names_within
from lifetab.raw.words.labels import is_nation, is_total, plain, sex_of
from lifetab.raw.words.titles import hinted_facts, implied_facts, labelled_notes, stated_facts, timings

_FEW_AGES = 4


def constants_of(
    frame: Frame, implied: Facts, present: set[str], settings: FileSettings, notes: list[Note]
) -> Facts:
    """What a file states wins over the settings, and the settings over what its titles only imply."""
    present = present | ({"year", "day"} if "date" in present else set())
    said: Facts = {role: implied[role] for role in ("sex", "year", "day") if role in implied}
    said = hinted_facts(frame.title_lines, frame.sheet * (len(frame.sheet) > 1)) | said
    said = {role: label for role, label in said.items() if not getattr(settings, role)}
    if settings.date:
        said = {role: label for role, label in said.items() if role == "sex"}
    stated, period = stated_facts(frame.titles, frame.sheet), year_span(said.get("year", ""))
    if period and stated.get("year", "") in map(str, period):
        # A sheet may be named for the last year of the period in its title.
        del stated["year"]
    if "sex" in said and len(frame.sheet) == 1 and plain(stated.get("sex", "")) == plain(frame.sheet):
        # A sheet M may be for mulheres, as its title says.
        del stated["sex"]
    said |= stated
    if listed := [f"the {role} is {label}" for role, label in said.items() if role not in present]:
        notes.append(Note("info", "from_title", f"{frame.name}: by its titles, {', '.join(listed)}."))
    said |= {role: label for role, label in frame.stated.items() if role != "measure"}
    if settings.sheets_are and frame.sheet:
        said[settings.sheets_are] = frame.sheet
    if frame.home and not settings.area and "area" not in present | said.keys():
        said["area"] = frame.home
        message = (
            f"{frame.name} has no column of areas, and is taken to be for {frame.home}; --area gives another."
        )
        notes.append(Note("info", "publishers_area", message))
    return {role: label for role, label in said.items() if role not in present}


def _home_named(areas: Cells, home: str | None) -> Cells:
    """The total over areas takes the name that is given for the area, or that its publisher implies."""
    names = {text: home for text in distinct(areas) if home and (is_total(text) or is_nation(text))}
    return mapped(areas, lambda text: names.get(text, text)) if names else areas


def _stacks(found: list[Figures]) -> Iterator[list[list[Figures]]]:
    """Groups of columns with the same labels, gathered where they have the same measures and units."""
    groups: dict[object, list[Figures]] = {}
    for figures in found:
        groups.setdefault(figures.labels, []).append(figures)
    alike: dict[object, list[list[Figures]]] = {}
    for group in groups.values():
        alike.setdefault(frozenset((f.measure, f.said.get("unit")) for f in group), []).append(group)
    is_mixed = len({figures.measure == "value" for figures in found}) > 1
    if (len(alike) > 1 or is_mixed) and found[0].measure not in TABLE_COLUMNS:
        # A series must stay in one table, though only its deaths may be by cause.
        alike = {}
        for figures in found:
            alike.setdefault((figures.measure, figures.said.get("unit")), []).append([figures])
    yield from alike.values()


def _check_ages(table: TextTable, frame: Frame, used: dict[str, str]) -> None:
    measures = distinct(table.columns["measure"]) if "measure" in table.columns else table.columns
    if "age" in table.columns or set(measures) & {"births", "population", "deaths"} == {"births"}:
        return
    others = [column for column in frame.columns if column.place not in used and len(column.sample) > 1]
    if frame.axes:
        # A publisher's unknown dimension became a stratum, but it may be ages in another language.
        others = [
            column
            for column in frame.columns
            if column.is_dimension and not names_within(column.name) and used.get(column.place) == "stratum"
            if sum(text[0].isdigit() for text in column.sample) > 5
        ]
    if others:
        raise NoTable(
            f"{table.name}: no column is headed age. If {others[0].name or others[0].place!r} or another "
            'holds ages, set it to "age" under `[columns]`.'
        )
    if "value" in table.columns and not frame.axes:
        raise NoTable(f"{table.name} has no ages, which only births can do without. Give --measure births.")
    raise NotCounts(f"{table.name} has only totals over all ages, and is left out. Get the figures by age.")


def _check_not_codes(frame: Frame, used: dict[str, str]) -> None:
    """Some databases number the ages from 1, which is age 0."""
    for column in frame.columns:
        if used.get(column.place) == "age" and not usual_role(column):
            numbers = {text.strip() for text in distinct(column.cells)}
            if len(numbers) > _FEW_AGES and numbers == {str(n + 1) for n in range(len(numbers))}:
                raise InputError(
                    f"{frame.name}: {column.name or column.place!r} runs from 1, so it may hold codes, of "
                    'which 1 is age 0. Get their names, or if they are ages, set it to "age" under '
                    "`[columns]`."
                )


def _check_lone_m(frame: Frame, used: dict[str, str], settings: FileSettings) -> None:
    for column in frame.columns:
        is_sexo = used.get(column.place) == "sex" and plain(column.name) == "sexo"
        letters = (
            {plain(text) for text in distinct(column.cells) if sex_of(text) != "total"} if is_sexo else set()
        )
        if letters - settings.renamed("sex").keys() == letters == {"m"}:
            raise Undecided(f"{frame.name}: M may be masculino or mujer. Say which under `[labels.sex]`.")


def _timings(frame: Frame, used: dict[str, str], titles: list[str]) -> frozenset[str]:
    """A column of ages or years that the settings name is taken as the usual kind."""
    columns = [column for column in frame.columns if used.get(column.place) in ("age", "year")]
    is_age_named = any(column.is_named_by_user and used[column.place] == "age" for column in columns)
    # "Average deaths 2015-2019" are those of one year.
    columns += [
        c for c in frame.columns if year_span(used.get(c.place, "").partition("year=")[2].split(",")[0])
    ]
    return timings(titles + [column.name for column in columns]) - (
        {"age reached"} if is_age_named else set()
    )


def _without_headings(frame: Frame, assigned: Assignment) -> Frame:
    """Where ages run across, a row with no figures that lacks labels too only heads the rows under it."""
    if "age" not in assigned.across:
        return frame
    has_figures = np.any([where(figures.column.cells, str.strip) for figures in assigned.figures], axis=0)
    labels = [c.cells for c in frame.columns if assigned.roles.get(c.place) in ("sex", "year", "date")]
    if has_figures.all() or not has_figures.any() or not labels:
        return frame
    is_labelled = np.array([where(cells, str.strip) for cells in labels])
    # Labels that carry down may be given on such a row.
    areas = [where(c.cells, str.strip) for c in frame.columns if assigned.roles.get(c.place) == "area"]
    is_heading = ~has_figures & ~is_labelled.any(axis=0)
    return frame.only(~is_heading) if is_heading.any() and np.all(areas) else frame


def _tables(frame: Frame, settings: FileSettings, notes: list[Note], seen: Understood) -> Iterator[TextTable]:
    assigned = Assignment(frame, settings)
    if (shorter := _without_headings(frame, assigned)) is not frame:
        frame, assigned = shorter, Assignment(shorter, settings)
    size = len(frame.rows)
    labels, used = label_columns(frame, assigned.roles)
    for figures in assigned.figures:
        said = [f"{role}={label}" for role, label in figures.labels if label]
        used[figures.column.place] = ", ".join([figures.measure, *said])
    seen.meanings |= used
    if twice := labels.keys() & assigned.across:
        raise InputError(
            f"{frame.name}: both a column and the headings give the {min(twice)}. Rename the columns of "
            "figures under `[columns]`."
        )
    _check_lone_m(frame, used, settings)
    _check_not_codes(frame, used)
    if "cohort" in labels and "age" not in {*labels, *assigned.across}:
        labels.setdefault("year", labels.pop("cohort"))
    titles = [*frame.title_lines, *assigned.titles, frame.sheet, *labelled_notes(frame.footers)]
    implied, reckoned = implied_facts(titles), _timings(frame, used, titles)
    constants = constants_of(frame, implied, {*labels, *assigned.across}, settings, notes)
    seen.constants |= constants
    labels |= {role: constant(label, size) for role, label in constants.items()}
    unused, grounds = assigned.unused(used, notes), grounds_of(frame, assigned)
    notes += guess_notes(frame, used)
    seen.reasons |= {c.place: reason_for(c) for c in frame.columns if c.place in used or c.why}
    for groups in _stacks(assigned.figures):
        columns = {role: stacked([cells] * len(groups)) for role, cells in labels.items()}
        for role, _ in groups[0][0].labels:
            columns[role] = stacked([constant(group[0].said[role], size) for group in groups])
        if groups[0][0].measure != "value" and "value" in (figures.measure for figures in assigned.figures):
            # A column of measures speaks of the values, and not of the figures beside them.
            columns.pop("measure", None)
        units = {figures.measure: figures.said.get("unit", "") for figures in groups[0]}
        for measure in units:
            columns[measure] = stacked([f.column.cells for g in groups for f in g if f.measure == measure])
        if "area" in columns:
            columns["area"] = _home_named(columns["area"], settings.area or frame.home)
        rows = np.tile(frame.rows, len(groups)) if len(groups) > 1 else frame.rows
        table = TextTable(
            frame.name,
            columns,
            rows,
            frame.delimiter,
            frame.decimal,
            frame.customs,
            {},
            unused,
            grounds,
            reckoned,
            are_own_headings(column.name for column in frame.columns),
        )
        table = with_measures(table, frame, units, implied, settings, notes)
        if named := (table.columns.keys() - columns.keys()) & set(FIGURES):
            seen.constants["measure"] = min(named)
        _check_ages(table, frame, used)
        yield as_its_titles_limit_it(table, titles, settings, notes)


def _causes_and_table(frame: Frame, settings: FileSettings) -> list[Frame]:
    """Deaths by cause that stand beside a life table, and no population, are read with it: as two tables."""

    def without(figures: list[Figures]) -> Frame:
        places = {one.column.place for one in figures}
        return replace(frame, columns=[column for column in frame.columns if column.place not in places])

    deaths = Assignment(frame, settings)
    if "cause" in deaths.across and {figures.measure for figures in deaths.figures} == {"deaths"}:
        with suppress(InputError):
            columns = Assignment(without(deaths.figures), settings).figures
            if {figures.measure for figures in columns} & TABLE_MAKERS:
                return [without(columns), without(deaths.figures)]
    return [frame]


def long_tables(frame: Frame, settings: FileSettings, notes: list[Note], seen: Understood) -> list[TextTable]:
    parts = (part for panel in panels(frame, notes) for part in _causes_and_table(panel, settings))
    return [table for part in parts for table in _tables(part, settings, notes, seen)]
