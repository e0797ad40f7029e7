"""Candidates are tried in turn, and the first that passes every test is kept."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from lifetab.raw.blocks.tidy import tidy_blocks
from lifetab.raw.reading import (
    Block,
    InputError,
    NoTable,
    NotCounts,
    Note,
    Understood,
    UnknownLabels,
)
from lifetab.raw.settings import FileSettings
from lifetab.raw.text_table import TextTable


@dataclass
class Trial:
    """What one candidate has read so far. Nothing of it is kept unless it passes."""

    settings: FileSettings
    notes: list[Note] = field(default_factory=list)
    seen: list[Understood] = field(default_factory=list)
    formats: list[str] = field(default_factory=list)
    parts: list[tuple[str, list[Block]]] = field(default_factory=list)
    of_one_age: list[TextTable] = field(default_factory=list)
    """Tables that can be tested only together with those of the other ages."""
    left_out: list[InputError] = field(default_factory=list)
    was_tested: bool = False

    def test(self, table: TextTable) -> None:
        self.was_tested = True
        try:
            self.parts.append((table.name, tidy_blocks(table, self.settings, self.notes)))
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

    @property
    def leaves_figures_out(self) -> bool:
        return any(note.code == "columns_unused" and note.severity == "warning" for note in self.notes)

    @property
    def figures(self) -> int:
        return sum(block.values.size for _, blocks in self.parts for block in blocks)

    def first_sound(self, candidates: Iterable["Candidate"], seeks_more: bool = False) -> None:
        """With `seeks_more`, one that passes but leaves figures out yields to a later one that reads more.

        If none passes, the refusal is that of the first which got as far as the tests.
        """
        failures: list[tuple[Trial, InputError]] = []
        passed: list[Trial] = []
        for candidate in candidates:
            trial = Trial(self.settings)
            try:
                candidate(trial)
            except InputError as error:
                failures += [(trial, error)] * (not passed)
            else:
                passed.append(trial)
                if not (seeks_more and trial.leaves_figures_out):
                    break
        if not passed:
            trial, refusal = max(failures, key=lambda failure: failure[0].was_tested)
            self.seen.extend(trial.seen)
            self.was_tested = trial.was_tested
            raise refusal
        self.was_tested = True
        best = max(passed, key=lambda trial: trial.figures)
        for understood in best.seen[:1]:
            understood.rejected[:0] = dict.fromkeys(str(error) for _, error in failures)
        for name in ("notes", "seen", "formats", "parts", "of_one_age", "left_out"):
            getattr(self, name).extend(getattr(best, name))


Candidate = Callable[[Trial], None]
