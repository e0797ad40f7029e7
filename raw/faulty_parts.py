"""Which of several sheets or blocks may be left out, and which refuse their file."""

from collections.abc import Iterable

from lifetab.raw.judging import Candidate, Failure
from lifetab.raw.reading import TABLE_COLUMNS, Block, InputError, NoFigures, NotCounts
from lifetab.raw.trial import Trial
from lifetab.raw.words.pieces import OTHER, pieces_of

Design = tuple[object, ...]
# A life table can be made without these.
_SIDE_MEASURES = {"births", "monthly_births", "migration"}
_TABLES_OF_A_REPORT, _MANY_FAILURES, _MOST_NAMED = 3, 10, 5
_YOUNG, _VERY_OLD = 25, 95


def _designs(trial: Trial) -> set[Design]:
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


def _needed(failures: list[Failure], outer: Trial, designs: list[set[Design]]) -> list[Failure]:
    """Those that refuse the file. `designs` are those of each part that loads."""
    unknown = sum(not isinstance(reason, NotCounts | NoFigures) for reason in outer.left_out)
    is_report = len(designs) >= max(_TABLES_OF_A_REPORT, 2 * (len(failures) + unknown))
    most_fail = len(failures) > max(len(designs), _MANY_FAILURES)
    missed = [
        failure
        for failure in failures
        if not failure.trial.wanted & {"value", *_SIDE_MEASURES}
        if _designs(failure.trial) & set().union(*designs) or failure.trial.wanted - outer.measures
    ]
    if outer.settings.sheet or most_fail or not _stands_alone(outer, is_report):
        return missed or failures
    return [] if is_report and outer.settings.skip_faulty_series is not False else missed


def _with_other_sheets(refusal: InputError, outer: Trial) -> InputError:
    sheets = {part.sheet: None for part in outer.parts if part.sheet and part.name not in str(refusal)}
    if listed := ", ".join(map(repr, list(sheets)[:_MOST_NAMED])):
        refusal.args = (f"{refusal} Or choose with `sheet` among those that load, as {listed}.",)
    return refusal


def each_sound(outer: Trial, parts: Iterable[Candidate]) -> None:
    """One that fails is left out if it is of another design, or if most of a report loads."""
    failures, designs = list[Failure](), list[set[Design]]()
    for read in parts:
        try:
            with (trial := Trial(outer.settings)).part():
                read(trial)
        except InputError as error:
            failures.append(Failure(trial, error))
            outer.seen += trial.seen
            continue
        designs += [_designs(trial)] * bool(trial.parts)
        outer.adopt(trial)
    if failures and (needed := _needed(failures, outer, designs)):
        trial, refusal = needed[0]
        outer.wanted, outer.was_tested = trial.wanted, trial.was_tested
        raise _with_other_sheets(refusal, outer)
    outer.left_out += [failure.error for failure in failures]
