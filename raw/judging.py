"""Which of several candidate readings is kept."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from lifetab.raw.reading import (
    TABLE_COLUMNS,
    InputError,
    NoMeasure,
    NoTable,
    NotCounts,
    Undecided,
    UnknownLabels,
)
from lifetab.raw.shapes.spread import TABLE_MAKERS
from lifetab.raw.text_table import FIGURES, are_own_headings
from lifetab.raw.trial import Trial

Candidate = Callable[[Trial], None]
_LEFT_OUT = ("columns_unused", "rows_unused", "series_left_out")
_SMALL, _FEW_AGES = 10_000, 3


class Failure(NamedTuple):
    trial: Trial
    error: InputError

    @property
    def is_fault(self) -> bool:
        """Of the figures, and not of the way they were read."""
        is_misfit = isinstance(self.error, NotCounts | NoTable | UnknownLabels)
        return bool(self.trial.wanted - {"value"}) and not is_misfit


def _noted(trial: Trial, code: str) -> bool:
    return any(note.code == code for note in trial.notes)


def _size(trial: Trial) -> int:
    return sum(block.values.size for block in trial.blocks)


def _lacks_figures(trial: Trial) -> bool:
    """Whether it left out some that look wanted."""
    return any(note.code in _LEFT_OUT and note.severity == "warning" for note in trial.notes)


def _may_have_more(trial: Trial) -> bool:
    """Or a year or a sex, or some figures that could complete a rate or a life table."""
    is_few = len(trial.measures) == 1 or "lx" in trial.measures
    may_complete = (_noted(trial, "columns_unused") and is_few) or _noted(trial, "may_be_life_table")
    may_complete |= (
        _noted(trial, "rows_unused") and trial.measures == {"population"} and _size(trial) < _SMALL
    )
    lacks_labels = _noted(trial, "no_year") or (
        _noted(trial, "no_sex") and _noted(trial, "role_from_contents")
    )
    return _lacks_figures(trial) or may_complete or (lacks_labels and _size(trial) < _SMALL)


def _series(trial: Trial) -> Counter[str]:
    """How many there are of each column that makes a life table."""
    return Counter(
        block.measure for block in trial.blocks if block.measure in TABLE_MAKERS for _ in block.values
    )


def _ages(trial: Trial) -> int:
    return max((len({cell.age for cell in block.cells}) for block in trial.blocks), default=0)


def _merit(trial: Trial) -> tuple[int, ...]:
    """A reading with far fewer ages has taken something else for them."""
    return _ages(trial) > _FEW_AGES, _size(trial), not _noted(trial, "no_year"), not _noted(trial, "no_sex")


def _sexes(trial: Trial) -> set[str]:
    return {sex for block in trial.blocks for sex in block.keys["sex"].unique().to_pylist()}


def _sums(trial: Trial, of_tables: bool = False) -> set[float]:
    """Of each series of counts, or else of the columns of life tables."""
    blocks = (block for block in trial.blocks if (block.measure in TABLE_COLUMNS) == of_tables)
    return {total for block in blocks for total in block.values.sum(axis=1).round().tolist()}


def _contradicts(later: Trial, first: Trial) -> bool:
    """Whether it has other counts for the same ages, and not the same counts and more."""
    before, after = _sums(first), _sums(later)
    return bool(after and _ages(later) <= _ages(first) and 2 * len(before - after) > len(before))


def _is_own_layout(trial: Trial) -> bool:
    return all(own.header_rows == [1] and are_own_headings(own.headings.values()) for own in trial.seen)


def _improves_on(later: Trial, first: Trial) -> bool:
    """A total may gain its parts, and counts may prove to be the columns of a life table."""
    if "lx" in later.measures and (counted := _sums(first)) and counted <= _sums(later, of_tables=True):
        return not _is_own_layout(first)
    has_more_sexes = _sexes(later) > _sexes(first) or _sexes(later) - _sexes(first) - {"total"}
    gains = later.measures - first.measures or has_more_sexes
    if not (_lacks_figures(first) or gains or _noted(first, "no_year") > _noted(later, "no_year")):
        return False
    if _contradicts(later, first):
        return False
    if first.measures <= set(TABLE_COLUMNS):
        return _series(later) >= _series(first) or bool(has_more_sexes and _lacks_figures(first))
    return later.measures >= first.measures - ({"deaths"} if "dx" in later.measures else set())


def _figure_columns(trial: Trial) -> set[tuple[str, str]]:
    meanings = ((seen.name, *item) for seen in trial.seen for item in seen.meanings.items())
    return {(name, place) for name, place, meaning in meanings if meaning.partition(",")[0] in FIGURES}


def _evades(trial: Trial, failure: Failure) -> bool:
    """Whether it passes only by leaving out a column, or a row of lifetab's own layout, that has a fault."""
    drops_rows = _noted(trial, "rows_unused") and not _noted(failure.trial, "rows_unused")
    drops_rows = drops_rows and _is_own_layout(failure.trial)
    return failure.is_fault and (drops_rows or _figure_columns(trial) < _figure_columns(failure.trial))


def _most_telling(failures: list[Failure]) -> Failure:
    """The first that got as far as the tests. What a later one understood is not the trouble."""
    first = max(failures, key=lambda failure: failure.trial.was_tested)
    faults = (failure for failure in failures if failure.is_fault and failure.trial.was_tested)
    if isinstance(first.error, NoMeasure):
        return next(faults, first)
    if not first.is_fault and (last := next((f for f in failures if isinstance(f.error, NoMeasure)), None)):
        return last
    return next(faults, first) if isinstance(first.error, UnknownLabels) else first


def first_sound(outer: Trial, candidates: Iterable[Candidate], seeks_more: bool = False) -> None:
    """With `seeks_more`, one that passes but leaves figures out yields to a later one that reads more."""
    failures: list[Failure] = []
    passed: list[Trial] = []
    for candidate in candidates:
        try:
            candidate(trial := Trial(outer.settings))
        except InputError as error:
            failures += [Failure(trial, error)] * (not passed)
            if trial.is_final or isinstance(error, Undecided):
                break
            continue
        if any(_evades(trial, failure) for failure in failures):
            continue
        passed += [trial] * (not passed or _improves_on(trial, passed[0]))
        if trial.is_final or not (seeks_more and _may_have_more(trial)):
            break
    if not passed:
        trial, refusal = _most_telling(failures)
        outer.seen += trial.seen
        outer.was_tested, outer.wanted = trial.was_tested, outer.wanted | trial.wanted
        outer.has_ages |= any(failure.trial.has_ages or failure.trial.is_final for failure in failures)
        raise refusal
    best = max(passed, key=_merit)
    for understood in best.seen[:1]:
        understood.rejected[:0] = dict.fromkeys(str(failure.error) for failure in failures)
    outer.adopt(best)
    outer.was_tested = True
