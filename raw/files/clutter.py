"""Rows that only serve the printed page or a program. They are made blank before a table is looked for."""

import re

from lifetab.raw.words.dates import is_year
from lifetab.raw.words.figures import is_figure
from lifetab.raw.words.labels import sex_of

Row = list[str]
_RULE = re.compile(r"[-=_+:|─-╿ ]*[-=_─-╿]{3}[-=_+:|─-╿ ]*")
_CONTINUED = r"(contin[uú]\w*|conclu(ded|sion|sión|são)|cont\.|cont'd|suite|fortsetzung)"
_PAGE_BREAK = re.compile(rf"(?i)(\w+\.? [\d.-]+[a-z]?\W+)?\(?{_CONTINUED}\)?")
_LONGEST_RULE, _LONGEST_BREAK, _ROWS_OF_A_HEAD, _LONG_RUN, _FEW_COLUMNS = 2000, 32, 25, 8, 3


def is_rule(line: str) -> bool:
    return len(line) < _LONGEST_RULE and bool(_RULE.fullmatch(line))


def _are_tags(cells: Row) -> bool:
    """Humanitarian data repeat their headings as tags of the language HXL."""
    return len(cells) > 1 and all(re.fullmatch(r"#[a-z][\w +]*", cell) for cell in cells)


def _runs_from(first: str, marks: Row) -> bool:
    return marks == [chr(ord(first) + step) for step in range(len(marks))]


def _numbers_columns(above: Row, row: Row, following: Row) -> bool:
    """As 1, 2, 3 or (a), (b), (c) do, or A, 1, 2. Weeks and ages have none over the column of labels."""
    cells = [cell for cell in row if cell]
    marks = [cell.strip("()[]-") for cell in cells]
    letters = [mark for mark in marks if len(mark) == 1 and mark.isalpha()]
    numbers = marks[len(letters) :]
    are_counted = numbers == [str(n + 1) for n in range(len(numbers))]
    if len(cells) < 2 or not are_counted or not any(_runs_from(first, letters) for first in "AaАа"):
        return False
    under = "".join(following[row.index(cells[0]) :][:1])
    is_over_labels = not any(following[: row.index(cells[0])]) or (len(under) > 2 and not is_figure(under))
    if len(cells) >= _LONG_RUN:
        return bool(letters) or marks != cells or is_over_labels
    # A short row could be one of small counts, so it must follow a header and differ from the next.
    if sum(map(bool, above)) < 2 or any(is_figure(cell) and not is_year(cell) for cell in above):
        return False
    if letters:
        return len(cells) >= _FEW_COLUMNS and not (len(under) == 1 and under.isalpha())
    return all(map(str.__ne__, marks, cells)) or (
        is_over_labels and under != "2" and len(cells) > _FEW_COLUMNS
    )


def _without_filler(rows: list[Row]) -> list[Row]:
    """A word that was filled down the last column, through the blank rows too, labels nothing."""
    last = rows[-1][-1:] if len(rows) > _FEW_COLUMNS else []
    is_filler = last and last[0][:1].isalpha() and sum(row[-1:] != last for row in rows) <= _FEW_COLUMNS
    if (
        not is_filler
        or sex_of(last[0])
        or not any(row[-1:] == last and not any(row[:-1]) and row[1:] for row in rows)
    ):
        return list(rows)
    return [[*row[:-1], ""] if row[-1:] == last else row for row in rows]


def _without_indents(rows: list[Row]) -> list[Row]:
    """The US Census Bureau indents with a point, so that the ages .9 and .10 look like fractions."""
    if not {".0", ".1", ".9", ".10"} <= {row[0] for row in rows[:_ROWS_OF_A_HEAD] if row}:
        return rows
    return [[row[0].lstrip("."), *row[1:]] if row else row for row in rows]


def without_clutter(rows: list[Row]) -> list[Row]:
    """Without ruled lines, tags, the marks of page breaks, and the numbers of columns."""
    rows, above = _without_indents(_without_filler(rows)), Row()
    for at, row in enumerate(rows):
        if not (joined := "".join(row)):
            continue
        if joined[0] in "-=_+:|─┌├└":
            is_clutter = all(is_rule(cell) for cell in row if cell)
        else:
            is_clutter = len(joined) < _LONGEST_BREAK and bool(_PAGE_BREAK.fullmatch(joined))
        if above and joined[0] == "#" and at < _ROWS_OF_A_HEAD:
            is_clutter = _are_tags(list(filter(None, row)))
        elif above and joined.lstrip("([-")[:1] in "1AaАа" and len(joined) <= 5 * len(row):
            is_clutter |= _numbers_columns(above, row, next(filter(any, rows[at + 1 : at + 4]), []))
        if is_clutter:
            rows[at] = []
        else:
            above = row
    return rows
