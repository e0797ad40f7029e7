"""A table as it is laid out: columns under their headings, with the text above and below."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

from lifetab.raw.columns import Cells, selected
from lifetab.raw.text_table import Customs
from lifetab.raw.words.figures import is_figure
from lifetab.raw.words.labels import plain
from lifetab.transforms.arrays import Ints, Mask

_FEWEST_NUMBERED, _FIRST_LABELS = 5, 100


@dataclass(frozen=True, eq=False)
class Column:
    """`headers` has a cell for each header row. `place` is as in the settings: `column 3`, `heading 1`."""

    place: str
    headers: tuple[str, ...]
    cells: Cells
    is_named_by_user: bool = False
    is_dimension: bool = False
    """The format says that it holds labels that tell series apart."""
    role: str | None = None
    """The role that its contents show, where its heading gives none."""
    why: str = ""
    """What in its contents gave it that role."""

    @property
    def name(self) -> str:
        return re.sub(r"\s*\n\s*", " ", " ".join(dict.fromkeys(filter(None, self.headers))))

    def answers_to(self, name: str) -> bool:
        return plain(name) in (self.place, plain(self.name))

    def called(self, name: str) -> "Column":
        return replace(self, headers=(*[""] * (len(self.headers) - 1), name))

    @cached_property
    def sample(self) -> list[str]:
        """Distinct cells that are not blank, from the start and from all along the column."""
        size = len(self.cells)
        spread = [self.cells[row].as_py() for row in range(150, size, max(size // 50, 1))]
        return list(
            dict.fromkeys(filter(None, map(str.strip, self.cells.slice(0, 150).to_pylist() + spread)))
        )

    @cached_property
    def holds_figures(self) -> bool:
        return not self.is_dimension and 2 * sum(map(is_figure, self.sample)) > len(self.sample)

    @cached_property
    def counts_up(self) -> bool:
        """As the numbers of rows or the codes of labels do."""
        numbers = [int(text) for text in self.sample[:_FIRST_LABELS] if text.isdecimal() and len(text) < 10]
        steps = {b - a for a, b in pairwise(numbers)}
        return len(numbers) == len(self.sample[:_FIRST_LABELS]) >= _FEWEST_NUMBERED and steps == {1}


@dataclass(frozen=True)
class Frame:
    name: str
    columns: list[Column]
    rows: Ints
    delimiter: str = ","
    decimal: str | None = None
    titles: list[list[str]] = field(default_factory=list)
    footers: list[str] = field(default_factory=list)
    sheet: str = ""
    header_rows: list[int] = field(default_factory=list)

    # The rest is what a publisher's reader knows.
    customs: Customs = field(default_factory=Customs)
    stated: dict[str, str] = field(default_factory=dict)
    """Labels by role that hold for the whole table, whatever the options say."""
    home: str | None = None
    """The area of a table that names none, or that calls it the national total."""
    axes: tuple[str, ...] = ()
    """Roles for the columns and header rows of labels that are not recognised, in turn; the last repeats."""

    @property
    def title_lines(self) -> list[str]:
        """Whole again, where the delimiter cut them, and without web addresses."""
        lines = (re.sub(r"(https?://|www\.)\S+", "", ", ".join(cells)) for cells in self.titles)
        return [re.sub(r"(?<=\d), (?=000)", ",", line) for line in lines]

    @property
    def corner(self) -> list[str]:
        """The header's cells that span all the figures, or stand above the labels."""
        return [
            text for text in dict.fromkeys((*self.columns[0].headers, *self.columns[-1].headers[:-1])) if text
        ]

    @property
    def at_header(self) -> str:
        return f"{self.name}, row {self.header_rows[-1]}" if self.header_rows else self.name

    def column(self, *names: str) -> Column | None:
        return next((column for name in names for column in self.columns if column.answers_to(name)), None)

    def changed(self, changes: dict[Column, Column | None]) -> "Frame":
        """None removes a column."""
        columns = [changes.get(column, column) for column in self.columns]
        return replace(self, columns=[column for column in columns if column]) if changes else self

    def only(self, kept: Mask) -> "Frame":
        columns = [replace(column, cells=selected(column.cells, kept)) for column in self.columns]
        return replace(self, columns=columns, rows=self.rows[kept])
