"""Why each column is read as it is, for the tests of a reading, for its findings and for `inspect`."""

from collections.abc import Iterator

from lifetab.raw.reading import NoTable, Note
from lifetab.raw.shapes.assignment import Assignment
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.roles import hinted_role, usual_role
from lifetab.raw.text_table import Ground
from lifetab.raw.words.headers import IGNORE


def _guessed_axes(frame: Frame, assigned: Assignment) -> set[str]:
    return assigned.across & set(frame.spare_axes)


def grounds_of(frame: Frame, assigned: Assignment) -> dict[str, Ground]:
    if _guessed_axes(frame, assigned) and len(assigned.figures) < len(assigned.candidates):
        raise NoTable(
            f"{frame.at_header}: its headings are not all of one kind. Name them under `[columns]`."
        )
    grounds: dict[str, Ground] = {c.role: "labels" for c in frame.columns if c.role in ("area", "stratum")}
    grounds |= dict.fromkeys(_guessed_axes(frame, assigned), "contents")
    for figures in assigned.figures:
        if figures.column.is_named_by_user:
            grounds[figures.measure] = "settings"
        else:
            grounds.setdefault(figures.measure, "contents" if figures.column.why else "heading")
    return grounds


def reason_for(column: Column) -> str:
    if column.why or column.is_named_by_user:
        return column.why or "the settings say so"
    is_headed = usual_role(column) or hinted_role(column) or (column.name and column.holds_figures)
    return "its heading" if is_headed else "its labels"


def guess_notes(frame: Frame, assigned: Assignment, used: dict[str, str]) -> Iterator[Note]:
    """A guess at labels only names a series, but one at figures could make a wrong table."""
    alike: dict[str, list[Column]] = {}
    for column in frame.columns:
        if column.why and column.role != IGNORE and column.place in used:
            alike.setdefault(column.why, []).append(column)
    for why, (first, *more) in alike.items():
        others = f", and {len(more)} more alike" * bool(more)
        message = (
            f"{first.place} is read as {used[first.place]}{others}: {why}. `[columns]` can say otherwise."
        )
        is_sure = first.role or any(role in assigned.across and role in why for role in ("age", "sex"))
        yield Note("info" if is_sure else "warning", "role_from_contents", f"{frame.name}: {message}")
    for role in sorted(_guessed_axes(frame, assigned)):
        example = assigned.figures[-1].said[role]
        message = f"each heading such as {example[:40]!r} is taken for a {role}; `across` can say otherwise."
        yield Note("warning", "role_from_contents", f"{frame.name}: {message.replace('a area', 'an area')}")
