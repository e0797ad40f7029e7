"""Which of several candidate readings is kept, and which of several sheets or blocks may be left out."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from lifetab.raw.reading import (
    TABLE_COLUMNS,
    Block,
    InputError,
    NoFigures,
    NoMeasure,
    NoTable,
    NotCounts,
    UnknownLabels,
)
from lifetab.raw.shapes.spread import TABLE_MAKERS
from lifetab.raw.text_table import FIGURES
from lifetab.raw.trial import Trial
from lifetab.raw.words.pieces import OTHER, pieces_of

Candidate = Callable[[Trial], None]
# A life table can be made without these.
_SIDE_MEASURES = {"births", "monthly_births", "migration"}
_TABLES_OF_A_REPORT, _MANY_FAILURES, _MOST_NAMED = 3, 10, 5
_LEFT_OUT = ("columns_unused", "rows_unused", "series_left_out")
_YOUNG, _VERY_OLD, _SMALL, _FEW_AGES = 25, 95, 10_000, 3


class _Failure(NamedTuple):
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
    may_complete = _noted(trial, "columns_unused") and (len(trial.measures) == 1 or "lx" in trial.measures)
    lacks_labels = _noted(trial, "no_year") or (
        _noted(trial, "no_sex") and _noted(trial, "role_from_contents")
    )
    return _lacks_figures(trial) or may_complete or (lacks_labels and _size(trial) < _SMALL)


def _series(trial: Trial) -> Counter[str]:
    """How many there are of each column that makes a life table."""
    return Counter(
        block.measure for block in trial.blocks if block.measure in TABLE_MAKERS for _ in block.values
    )


def _merit(trial: Trial) -> tuple[int, ...]:
    """A reading with far fewer ages has taken something else for them."""
    ages = max((len({cell.age for cell in block.cells}) for block in trial.blocks), default=0)
    return ages > _FEW_AGES, _size(trial), not _noted(trial, "no_year"), not _noted(trial, "no_sex")


def _sexes(trial: Trial) -> set[str]:
    return {sex for block in trial.blocks for sex in block.keys["sex"].unique().to_pylist()}


def _improves_on(later: Trial, first: Trial) -> bool:
    """A total may gain its parts, and a column of deaths may prove to be a life table's."""
    has_more_sexes = _sexes(later) > _sexes(first) or _sexes(later) - _sexes(first) - {"total"}
    gains = later.measures - first.measures or has_more_sexes
    if not (_lacks_figures(first) or gains or _noted(first, "no_year") > _noted(later, "no_year")):
        return False
    if first.measures <= set(TABLE_COLUMNS):
        return _series(later) >= _series(first) or bool(has_more_sexes and _lacks_figures(first))
    return later.measures >= first.measures - ({"deaths"} if "dx" in later.measures else set())


def _figure_columns(trial: Trial) -> set[tuple[str, str]]:
    meanings = ((seen.name, *item) for seen in trial.seen for item in seen.meanings.items())
    return {(name, place) for name, place, meaning in meanings if meaning.partition(",")[0] in FIGURES}


def _evades(trial: Trial, failure: _Failure) -> bool:
    """Whether it passes only by leaving out a column in which another found a fault."""
    return failure.is_fault and _figure_columns(trial) < _figure_columns(failure.trial)


def _most_telling(failures: list[_Failure]) -> _Failure:
    """The first that got as far as the tests. Labels that a later one understood are not the trouble."""
    first = max(failures, key=lambda failure: failure.trial.was_tested)
    faults = (failure for failure in failures if failure.is_fault and failure.trial.was_tested)
    if not first.is_fault and (last := next((f for f in failures if isinstance(f.error, NoMeasure)), None)):
        return last
    return next(faults, first) if isinstance(first.error, UnknownLabels) else first


def first_sound(outer: Trial, candidates: Iterable[Candidate], seeks_more: bool = False) -> None:
    """With `seeks_more`, one that passes but leaves figures out yields to a later one that reads more."""
    failures: list[_Failure] = []
    passed: list[Trial] = []
    for candidate in candidates:
        try:
            candidate(trial := Trial(outer.settings))
        except InputError as error:
            failures += [_Failure(trial, error)] * (not passed)
            if trial.is_final:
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


def _designs(trial: Trial) -> set[tuple[object, ...]]:
    """Alike for the tables of two sexes or years."""
    tables = ([text for at, text in seen.headings.items() if at.startswith("column")] for seen in trial.seen)
    return {(len(own), *(pieces_of((text,))[text].get(OTHER) for text in own[:3])) for own in tables}


def _span(block: Block) -> tuple[int, bool]:
    """Its first age, and whether it reaches the end of life."""
    ages = [(cell.age, cell.age_width) for cell in block.cells if cell.age is not None]
    return min(age for age, _ in ages), any(width is None or age >= _VERY_OLD for age, width in ages)


def _stands_alone(trial: Trial, is_report: bool) -> bool:
    """A series that lacks the young or the old may go on in what could not be read.

    A report has such tables of its own, as of the very old.
    """
    aged = (block for block in trial.blocks if any(cell.age is not None for cell in block.cells))
    spans = [_span(block) for block in aged if block.measure not in _SIDE_MEASURES]
    if spans and trial.measures <= set(TABLE_COLUMNS):
        # An actuary's tables start at any age.
        return any(ends for _, ends in spans)
    are_whole = [first <= _YOUNG and ends for first, ends in spans]
    return any(first <= 1 for first, _ in spans) and (any if is_report else all)(are_whole)


def each_sound(outer: Trial, parts: Iterable[Candidate]) -> None:
    """Sheets or blocks. One that fails is left out if it is of another design, or most of a report loads."""
    failures, designs, sound = list[_Failure](), set[tuple[object, ...]](), 0
    for read in parts:
        try:
            with (trial := Trial(outer.settings)).part():
                read(trial)
        except InputError as error:
            failures.append(_Failure(trial, error))
            outer.seen += trial.seen
            continue
        designs |= _designs(trial) if trial.parts else set()
        sound += bool(trial.parts)
        outer.adopt(trial)
    needed = [
        failure
        for failure in failures
        if not failure.trial.wanted & {"value", *_SIDE_MEASURES}
        if designs & _designs(failure.trial) or failure.trial.wanted - outer.measures
    ]
    unknown = sum(not isinstance(reason, NotCounts | NoFigures) for reason in outer.left_out)
    is_report = sound >= max(_TABLES_OF_A_REPORT, 2 * (len(failures) + unknown))
    most_fail = len(failures) > max(sound, _MANY_FAILURES)
    if failures and (outer.settings.sheet or most_fail or not _stands_alone(outer, is_report)):
        needed = needed or failures
    elif is_report and outer.settings.skip_faulty_series is not False:
        needed = []
    for trial, refusal in needed[:1]:
        outer.wanted, outer.was_tested = trial.wanted, trial.was_tested
        if sheets := ", ".join(
            list(
                dict.fromkeys(
                    repr(part.sheet) for part in outer.parts if part.sheet and part.name not in str(refusal)
                )
            )[:_MOST_NAMED]
        ):
            refusal.args = (f"{refusal} Or choose with `sheet` among those that load, as {sheets}.",)
        raise refusal
    outer.left_out += [failure.error for failure in failures]
