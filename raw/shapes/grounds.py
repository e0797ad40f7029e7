"""Why each column is read as it is, for the tests of a reading, for its findings and for `inspect`."""

from collections.abc import Iterator

from lifetab.raw.reading import Note
from lifetab.raw.shapes.assignment import Assignment
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.roles import hinted_role, usual_role
from lifetab.raw.text_table import Ground
from lifetab.raw.words.headers import IGNORE


def grounds_of(frame: Frame, assigned: Assignment) -> dict[str, Ground]:
    grounds: dict[str, Ground] = {c.role: "labels" for c in frame.columns if c.role in ("area", "stratum")}
    for figures in assigned.figures:
        if figures.column.is_named_by_user:
            grounds[figures.measure] = "settings"
        else:
            grounds.setdefault(figures.measure, "heading")
    return grounds


def reason_for(column: Column) -> str:
    if column.why or column.is_named_by_user:
        return column.why or "the settings say so"
    is_headed = usual_role(column) or hinted_role(column) or (column.name and column.holds_figures)
    return "its heading" if is_headed else "its labels"


def guess_notes(frame: Frame, used: dict[str, str]) -> Iterator[Note]:
    """A guess at labels only names a series, so it is no warning."""
    alike: dict[str, list[Column]] = {}
    for column in frame.columns:
        if column.why and column.role != IGNORE and column.place in used:
            alike.setdefault(column.why, []).append(column)
    for why, (first, *more) in alike.items():
        others = f", and {len(more)} more alike" * bool(more)
        message = (
            f"{first.place} is read as {used[first.place]}{others}: {why}. `[columns]` can say otherwise."
        )
        yield Note("info", "role_from_contents", f"{frame.name}: {message}")
