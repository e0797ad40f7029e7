"""A long table of text cells, with columns named by role, that knows its rows' numbers in the file."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar

import numpy as np

from lifetab.raw.columns import Cells, constant, distinct, encoded, mapped, selected, stacked
from lifetab.raw.reading import SERIES_KEY, TABLE_COLUMNS, Cell, InputError, Note, UnknownLabels
from lifetab.raw.words.labels import MEASURES, plain
from lifetab.transforms.arrays import Floats, Ints, Mask
from lifetab.transforms.findings import Severity

Parsed = TypeVar("Parsed")
FIGURES = (*MEASURES, "value", *TABLE_COLUMNS)
# The column that names each row's sheet, in a table made of several.
PART = "part"
ENDS_OF_BANDS = {"age_width", "age_to", "age_below", "is_open"}
_OWN_HEADINGS = {*FIGURES, *SERIES_KEY.names, *Cell.__annotations__, "age_to", "age_below", "cohort", "month"}
Figures = dict[str, Floats]
Ground = Literal["settings", "heading", "labels", "title", "option", "contents"]


def are_own_headings(headings: Iterable[str]) -> bool:
    return all(plain(text).replace(" ", "_") in _OWN_HEADINGS for text in headings)


def _fails(parse: Callable[[str], object], text: str) -> bool:
    try:
        parse(text)
    except ValueError:
        return True
    return False


@dataclass(frozen=True)
class Customs:
    """What a publisher's files take for granted."""

    decimal: str | None = None
    """The decimal mark, where the figures leave it open."""
    dash_is_zero: bool = False
    day: str | None = None
    """The month and day of populations that have only a year."""
    per: int | None = None
    is_compilation: bool = False
    """Its series have many sources, or cells withheld, so a faulty one does not discredit the rest."""
    noise: int = 0
    """The most by which each figure is changed on purpose, to keep people from being recognised."""


@dataclass(frozen=True)
class TextTable:
    """`decimal` is the mark, where the format fixes it. `scales` multiply a measure's figures."""

    name: str
    columns: dict[str, Cells]
    rows: Ints
    delimiter: str = ","
    decimal: str | None = None
    customs: Customs = field(default_factory=Customs)
    scales: dict[str, float] = field(default_factory=dict)
    unused: tuple[str, ...] = ()
    grounds: dict[str, Ground] = field(default_factory=dict)
    """What says that a measure's figures are that measure, or that a role's labels have that role."""
    timings: frozenset[str] = frozenset()
    """See `titles.timings`."""
    is_own_layout: bool = True
    """It has lifetab's own headings, so whoever gives it wrote it, and can mend it."""

    @property
    def measures(self) -> set[str]:
        measures = self.columns.keys() & FIGURES
        return (
            set(self.labels("measure")) if measures == {"value"} and "measure" in self.columns else measures
        )

    @property
    def is_life_table(self) -> bool:
        return self.measures <= set(TABLE_COLUMNS)

    def labels(self, role: str) -> list[str]:
        return distinct(self.columns[role]) if role in self.columns else []

    def with_columns(self, **columns: Cells | None) -> "TextTable":
        """None removes a column."""
        return replace(self, columns={r: c for r, c in (self.columns | columns).items() if c is not None})

    def renamed(self, role: str, names: dict[str, str]) -> "TextTable":
        if not names:
            return self
        return self.with_columns(**{role: mapped(self.columns[role], lambda text: names.get(text, text))})

    def note(self, severity: Severity, code: str, message: str) -> Note:
        return Note(severity, code, f"{self.name}: {message}")

    def refusal(self, position: int | np.integer, problem: str) -> InputError:
        name = self.columns[PART][int(position)].as_py() if PART in self.columns else self.name
        return InputError(f"{name}, row {self.rows[position]}: {problem}")

    def parsed(self, role: str, parse: Callable[[str], Parsed]) -> tuple[Ints, list[Parsed]]:
        """Each row's place in a list of the column's distinct labels, parsed."""
        codes, texts = encoded(self.columns[role])
        labels = []
        for code, text in enumerate(texts):
            try:
                labels.append(parse(text))
            except ValueError as remedy:
                problem = f"the {role} {text[:60]!r} is not understood. {remedy}."
                raise self.refusal(np.argmax(codes == code), problem) from None
        return codes, labels

    def all_parsed(self, parsers: dict[str, Callable[[str], Any]]) -> dict[str, tuple[Ints, list[Any]]]:
        """As `parsed`, for each role that there is. A refusal names every label that is not understood."""
        parsers = {role: parse for role, parse in parsers.items() if role in self.columns}
        try:
            return {role: self.parsed(role, parse) for role, parse in parsers.items()}
        except InputError as first:
            unknown = {r: [t for t in self.labels(r) if _fails(parse, t)] for r, parse in parsers.items()}
            raise UnknownLabels(str(first), {r: texts for r, texts in unknown.items() if texts}) from None

    def only(self, kept: Mask | Ints) -> "TextTable":
        columns = {role: selected(cells, kept) for role, cells in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[kept])


def joined(tables: Sequence[TextTable]) -> list[TextTable]:
    """Tables that are read the same way, made into one, since a series may run on from one to the next."""
    alike: dict[str, list[TextTable]] = {}
    for table in tables:
        manner = (sorted(table.columns), table.delimiter, table.decimal, table.customs, table.scales)
        alike.setdefault(repr(manner), []).append(table)
    wholes = []
    for parts in alike.values():
        columns = {role: stacked([part.columns[role] for part in parts]) for role in parts[0].columns}
        if len({part.name for part in parts}) > 1:
            columns[PART] = stacked([constant(part.name, len(part.rows)) for part in parts])
        rows = parts[0].rows if len(parts) == 1 else np.concatenate([part.rows for part in parts])
        wholes.append(replace(parts[0], columns=columns, rows=rows))
    return wholes
