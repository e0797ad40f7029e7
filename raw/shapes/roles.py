"""The role of each column of labels, by its name or else by what it holds."""

import re
from collections.abc import Callable, Iterator
from weakref import WeakKeyDictionary

import numpy as np

from lifetab.raw.columns import Cells, coded, combined, distinct, encoded, mapped, selected, where
from lifetab.raw.reading import InputError
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.words.ages import band_from_date, band_of
from lifetab.raw.words.dates import is_month, is_time, is_year
from lifetab.raw.words.figures import is_figure
from lifetab.raw.words.headers import IGNORE, column_name, dates_the_file, facts, names_codes, names_within
from lifetab.raw.words.labels import STRATA, is_nation, is_total, is_unknown, plain, sex_of
from lifetab.raw.words.measures import unit_of

_MOSTLY_GIVEN = 0.8
_JOINED = ("area", "stratum", "unit")
_FILLED_DOWN = ("dataset", "area", "stratum", "sex", "year", "date", "measure", "age")


def _is_up_to(last: int, text: str) -> bool:
    return bool((match := re.fullmatch(r"\D{0,8}(\d\d?)", text)) and 0 < int(match[1]) <= last)


_TESTS: dict[str, Callable[[str], object]] = {
    "age": lambda text: band_of(text) or (not is_figure(text) and band_from_date(text)),
    "sex": sex_of,
    "year": is_time,
    "date": is_time,
    "cohort": is_year,
    "month": lambda text: is_month(text) or _is_up_to(12, text),
    "quarter": lambda text: _is_up_to(4, text),
    "week": lambda text: _is_up_to(53, text),
    "measure": lambda text: (facts(text) or {}).keys() & {"measure", "symbol"},
}
_ROLES: WeakKeyDictionary[Column, str | None] = WeakKeyDictionary()


def _particulars(texts: list[str]) -> list[str]:
    return [text for text in texts if not is_total(text) and not is_unknown(text)]


def mostly(texts: list[str], test: Callable[[str], object]) -> bool:
    """Totals and unknowns do not count."""
    own = _particulars(texts)
    return 2 * sum(bool(test(text)) for text in own) > len(own)


def fits(column: Column, role: str) -> bool:
    if role not in _TESTS:
        return not column.holds_figures
    return not _particulars(column.sample) or mostly(column.sample, _TESTS[role])


def share_understood(column: Column, role: str) -> float:
    test: Callable[[str], object] = _TESTS.get(role, lambda text: not is_figure(text))
    return sum(bool(test(text)) for text in column.sample) / max(len(column.sample), 1)


def usual_role(column: Column) -> str | None:
    if column.role:
        return column.role
    # A row of units may stand under the names.
    last = next((cell for cell in reversed(column.headers) if cell and unit_of(cell) != "years"), column.name)
    role = column_name(column.name) or column_name(last)
    if column.is_named_by_user or plain(last) == role or role not in _TESTS:
        return role
    if role == "measure":
        return role if any(map(_TESTS[role], column.sample)) else None
    # Names such as x, data and time are used for other things too.
    return role if plain(last) not in ("x", "data", "time", "years") or fits(column, role) else None


def hinted_role(column: Column) -> str | None:
    last = next(filter(None, reversed(column.headers)), "")
    is_understood = facts(column.name) is not None or facts(last) is not None
    if is_understood and not column.is_dimension:
        return None
    hints = names_within(last if column.holds_figures else column.name)
    if column.holds_figures and column.sample[:5] == list("01234") and "age" in names_within(column.name):
        return "age"
    if column.sample == ["0"]:
        return None
    if dates_the_file(column.name):
        hints = [role for role in hints if role not in ("year", "date")]
    if "sex" in hints and {"1", "2"} <= set(column.sample) <= set("01239"):
        return "sex"
    return next((role for role in hints if fits(column, role)), None)


def evident_role(column: Column) -> str | None:
    """The role that the labels themselves show. Under an unknown name, letters and numbers show nothing."""
    texts = _particulars(column.sample)
    if not texts:
        return None if column.name and not column.is_dimension else IGNORE
    is_plain = column.name and not column.is_dimension
    if all(map(sex_of, texts)) and not (is_plain and all(len(t) < 3 and t.isascii() for t in texts)):
        return "sex"
    if fits(column, "year"):
        return None if is_plain else "year"
    if fits(column, "age") and not (column.name and all(map(is_figure, texts))):
        return "age"
    if column.holds_figures:
        return None
    if fits(column, "measure") and (not is_plain or all(map(_TESTS["measure"], texts))):
        return "measure"
    if not is_plain and any(unit_of(text) in ("rate", "years") for text in texts):
        return "unit"
    is_said = not column.name or all(plain(text) in plain(column.name) for text in texts)
    if is_said and all(plain(text) in STRATA for text in texts):
        return "stratum"
    return "area" if any(map(is_nation, texts)) and not is_plain else None


def role_of(column: Column) -> str | None:
    """By its name, or else by its labels, without regard to the other columns."""
    if column not in _ROLES:
        is_shown = not (column.holds_figures and column.name)
        _ROLES[column] = (
            usual_role(column) or hinted_role(column) or (evident_role(column) if is_shown else None)
        )
    return _ROLES[column]


def axis_roles(frame: Frame, taken: Callable[[], set[str]]) -> Iterator[str]:
    """The roles that a publisher gives to labels that are not recognised."""
    axes = frame.axes
    yield from (role for role in axes[:-1] if role not in taken())
    while axes:
        yield axes[-1]


def filled_down(cells: Cells) -> Cells:
    """A label that is written once for a run of rows, carried down them."""
    codes, texts = encoded(cells)
    blanks = np.array([not text.strip() for text in texts])
    if not blanks.any():
        return cells
    is_given = ~blanks[codes]
    given = np.flatnonzero(is_given)
    if not is_given[0] and len(given) > 1 and len(codes) == len(given) * (size := given[1] - given[0]):
        # Each label may stand in the middle of its rows.
        is_centred = (np.diff(given) == size).all() and 2 * given[0] == size - 1
        return selected(cells, np.repeat(given, size)) if is_centred else cells
    if not is_given[0] or (is_given[1:] & (codes[1:] == codes[:-1])).any():
        return cells
    return selected(cells, np.maximum.accumulate(np.where(is_given, np.arange(len(codes)), 0)))


def _paths(cells: list[Cells]) -> Cells:
    """A name that comes twice is written once, unless a part would then have the name of its whole."""

    def path(labels: list[str]) -> str:
        return "\0".join(label for label in labels if label.strip() and not is_total(label)) or "Total"

    paths = combined(cells, path)
    taken = set(distinct(paths))

    def shortened(path: str) -> str:
        short = "\0".join(dict.fromkeys(path.split("\0")))
        return (path if short in taken else short).replace("\0", ", ")

    return mapped(paths, shortened)


def _one_column(frame: Frame, role: str, columns: list[Column]) -> tuple[Cells, list[Column]]:
    """The labels of a role that several columns may claim, and the columns that gave them."""
    needed = [column for column in columns if column.role and role in _JOINED]
    for test in (
        lambda column: column.is_named_by_user,
        lambda column: role != "area" or not column.holds_figures,
        lambda column: role == "unit" or (plain(column.name) == role and not column.is_dimension),
        lambda column: not names_codes(column.name),
        lambda column: role in _JOINED or usual_role(column),
        lambda column: plain(column.name) != "x",
    ):
        columns = list(filter(test, columns)) or columns
    columns += [column for column in needed if column not in columns]
    cells = [filled_down(c.cells) if len(columns) > 1 else c.cells for c in columns]
    if len(columns) == 1:
        return cells[0], columns
    if role not in _JOINED or len({plain(column.name) for column in columns if column.name}) == 1 < len(
        [column for column in columns if column.name]
    ):
        raise InputError(
            f"{frame.at_header}: two columns give the {role}: {columns[0].place} and {columns[1].place}. "
            'Under `[columns]`, set one to "ignore".'
        )
    paths = _paths(cells)
    finest = max(
        reversed(range(len(cells))),
        key=lambda at: (len(distinct(cells[at])), plain(columns[at].name) == "name"),
    )
    if (
        role == "area"
        and len(distinct(cells[finest])) == len(distinct(paths))
        and "" not in distinct(cells[finest])
    ):
        return cells[finest], [columns[finest]]
    return paths, columns


def label_columns(frame: Frame, roles: dict[str, str]) -> tuple[dict[str, Cells], dict[str, str]]:
    """The labels of each role, and the role of each column that is used. `roles` is by place."""
    claims: dict[str, list[Column]] = {}
    # Databases write 0 in the columns that divide nobody. One alone may be the code of a group.
    noughts = [c for c in frame.columns if roles.get(c.place) in _JOINED and distinct(c.cells) == ["0"]]
    for column in frame.columns:
        role = roles.get(column.place, IGNORE)
        is_empty = role in ("dataset", *_JOINED) and not any(map(str.strip, distinct(column.cells)))
        is_empty |= role == "stratum" and len(noughts) > 1 and column in noughts
        if role != IGNORE and not is_empty:
            claims.setdefault(role, []).append(column)
    labels: dict[str, Cells] = {}
    used: dict[str, str] = {}
    for role, columns in claims.items():
        labels[role], givers = _one_column(frame, role, columns)
        used |= dict.fromkeys((column.place for column in givers), role)
    order = [role for role in labels if role in _FILLED_DOWN]
    for at, role in enumerate(order):
        if not any(not text.strip() for text in distinct(labels[role])):
            continue
        # An age is written once only for rows that other labels tell apart, and so for most.
        is_last = list(labels)[-1] == "age" or where(labels[role], str.strip).mean() > _MOSTLY_GIVEN
        if role == "age" and (is_last or labels.keys() & {"age_width", "age_to", "age_below"}):
            filled = labels[role]
        else:
            filled = filled_down(labels[role]) if role != "date" or "year" not in labels else labels[role]
        labels[role] = filled
        if at and "age" not in order[:at]:
            labels[role] = _with_grand_totals(frame, labels[order[0]], claims[role][0], filled)
    if "age" in labels and "cohort" in labels:
        # A closing row may say Total under the years of birth, and leave the age blank.
        labels["age"] = combined([labels["age"], labels["cohort"]], _age_or_total)
    return labels, used


def _age_or_total(labels: list[str]) -> str:
    age, cohort = labels
    return cohort if is_total(cohort) and not age.strip() else age


def _with_grand_totals(frame: Frame, first: Cells, column: Column, filled: Cells) -> Cells:
    """A closing row may say Total once, for all of its labels."""
    last = len(frame.rows) - 1
    if not is_total(first[last].as_py()) or column.cells[last].as_py().strip():
        return filled
    codes, texts = encoded(filled)
    return selected(coded(np.append(codes[:last], len(texts)), [*texts, "Total"]), np.arange(last + 1))
