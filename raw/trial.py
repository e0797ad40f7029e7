"""What one candidate reading has read so far. Nothing of it is kept unless it passes every test."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from lifetab.raw.blocks.merging import Part
from lifetab.raw.blocks.sums import YEARS_OF_WEEKS
from lifetab.raw.blocks.tidy import tidy_blocks
from lifetab.raw.reading import Block, InputError, NoTable, NotCounts, Note, Understood, UnknownLabels
from lifetab.raw.settings import FileSettings
from lifetab.raw.text_table import TextTable


@dataclass
class Trial:
    settings: FileSettings
    notes: list[Note] = field(default_factory=list)
    seen: list[Understood] = field(default_factory=list)
    formats: list[str] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    of_one_age: list[TextTable] = field(default_factory=list)
    """Tables that can be tested only together with those of the other ages."""
    left_out: list[InputError] = field(default_factory=list)
    wanted: set[str] = field(default_factory=set)
    """The measures of the tables that got as far as the tests, whether or not they passed."""
    was_tested: bool = False
    has_ages: bool = False
    """Runs of ages were found, so this is no sheet of notes."""
    is_final: bool = False
    """What the table is, is known, so no other reading is tried if this one fails."""

    @property
    def blocks(self) -> list[Block]:
        return [block for part in self.parts for block in part.blocks]

    @property
    def measures(self) -> set[str]:
        return {block.measure for block in self.blocks}

    def test(
        self, table: TextTable, sheet: str = "", titles: tuple[str, ...] = (), is_by_runs: bool = False
    ) -> None:
        self.was_tested = True
        self.wanted |= table.measures
        try:
            before = len(self.notes)
            blocks = tidy_blocks(table, self.settings, self.notes)
            is_of_weeks = any(note.code == YEARS_OF_WEEKS for note in self.notes[before:])
            self.parts.append(Part(table.name, blocks, sheet, titles, is_by_runs, is_of_weeks))
        except UnknownLabels as error:
            for understood in self.seen[-1:]:
                understood.unknown_labels |= error.labels
            raise

    @contextmanager
    def part(self) -> Iterator[None]:
        """A block, sheet or member with nothing to load does not stop the others."""
        before = len(self.notes), len(self.formats)
        try:
            yield
        except (NoTable, NotCounts) as reason:
            del self.notes[before[0] :], self.formats[before[1] :]
            self.left_out.append(reason)

    def adopt(self, other: "Trial") -> None:
        self.was_tested |= other.was_tested
        for name in ("notes", "seen", "formats", "parts", "of_one_age", "left_out"):
            getattr(self, name).extend(getattr(other, name))
