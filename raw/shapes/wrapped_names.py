"""A long name that runs on beside the second and third of its sexes, which would pass for two names."""

import re
from dataclasses import replace

from lifetab.raw.files.sheets import HEAD_ROWS, Sheet
from lifetab.raw.shapes.outline import Row, cell_at
from lifetab.raw.words.labels import sex_among_sexes

_FIRST_COLUMNS, _FEWEST_NAMES = 6, 3


def _rounds(rows: list[Row], at: int) -> list[list[int]]:
    """Runs of rows with one sex each in that column. None has a sex twice."""
    rounds, sexes = list[list[int]](), list[str]()
    for number, row in enumerate(rows):
        if sex := sex_among_sexes(cell_at(row, at)):
            if not rounds or sex in sexes or rounds[-1][-1] != number - 1:
                rounds.append([])
                sexes.clear()
            rounds[-1].append(number)
            sexes.append(sex)
    return [own for own in rounds if len(own) > 1]


def _are_written_once(rows: list[Row], at: int) -> bool:
    """Whether most names before that column of sexes stand beside the first of them alone."""
    names = [[bool(rows[number][at - 1]) for number in own] for own in _rounds(rows, at)]
    return len(names) >= _FEWEST_NAMES and 2 * sum(own[0] and not any(own[1:]) for own in names) > len(names)


def with_names_unwrapped(sheet: Sheet) -> Sheet:
    rows = list(sheet.rows)
    for at in (at for at in range(1, _FIRST_COLUMNS) if _are_written_once(rows[:HEAD_ROWS], at)):
        for first, *others in _rounds(rows, at):
            parts = [rows[number][at - 1] for number in (first, *others)]
            if parts[0] and any(parts[1:]) and parts[0] not in parts[1:]:
                name = re.sub(r"(?<=\w)- (?=[a-z])", "", " ".join(filter(None, parts)))
                for number in (first, *others):
                    rows[number] = [*rows[number][: at - 1], name * (number == first), *rows[number][at:]]
    return replace(sheet, rows=rows)
