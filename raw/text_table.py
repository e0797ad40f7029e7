"""A long table of text cells, with columns named by role, that knows its rows' numbers in the file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from lifetab.raw.columns import Cells, constant, distinct, encoded, selected, stacked
from lifetab.raw.reading import TABLE_COLUMNS, InputError
from lifetab.raw.words.labels import MEASURES
from lifetab.transforms.arrays import Ints, Mask

Parsed = TypeVar("Parsed")
FIGURES = (*MEASURES, "value", *TABLE_COLUMNS)
# The column that names each row's sheet, in a table made of several.
_PART = "part"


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

    @property
    def is_life_table(self) -> bool:
        measures = self.columns.keys() & FIGURES
        if measures == {"value"} and "measure" in self.columns:
            measures = set(distinct(self.columns["measure"]))
        return measures <= set(TABLE_COLUMNS)

    def refusal(self, position: int | np.integer, problem: str) -> InputError:
        name = self.columns[_PART][int(position)].as_py() if _PART in self.columns else self.name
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

    def only(self, kept: Mask) -> "TextTable":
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
            columns[_PART] = stacked([constant(part.name, len(part.rows)) for part in parts])
        rows = parts[0].rows if len(parts) == 1 else np.concatenate([part.rows for part in parts])
        wholes.append(replace(parts[0], columns=columns, rows=rows))
    return wholes
