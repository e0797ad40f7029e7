"""The first candidate for the table of a sheet: all its rows, under the header that its words point to."""

import re
from dataclasses import dataclass
from itertools import pairwise

from lifetab.raw.files.sheets import HEAD_ROWS, Sheet
from lifetab.raw.reading import InputError, NoFigures, NoTable
from lifetab.raw.settings import FileSettings
from lifetab.raw.words.ages import band_from_date, band_of
from lifetab.raw.words.dates import is_year
from lifetab.raw.words.figures import DASHES, is_figure
from lifetab.raw.words.headers import THOUSANDS, column_name, facts, names_within
from lifetab.raw.words.labels import is_total, plain, sex_of
from lifetab.raw.words.measures import unit_of
from lifetab.raw.words.pieces import pieces_of

Row = list[str]
_MANY_HEADINGS = 10
_REMARK = re.compile(
    r"#|//|\*|©|(sources?|fuentes?|quellen?|fontes?|notes?|notas?|anmerkung\w*|footnotes?|stand|generated"
    r"|exported|downloaded|printed|created|last updated?|data extracted|copyright|version|page)\b"
    r"|table\b(?! [a-z]{2})|(back|return) to |contents$"
)


@dataclass(frozen=True)
class Outline:
    """`header` has a cell for every column in each row. `start` is the index of the first row under it."""

    titles: list[Row]
    header: list[Row]
    header_at: list[int]
    start: int


def filled(row: Row) -> list[int]:
    return [at for at, cell in enumerate(row) if cell]


def is_remark(row: Row) -> bool:
    first, *rest = [cell for cell in row if cell] or [""]
    is_legend = first in (":", ".", "..", "...", "-") and len(rest) == 1 and rest[0][0].isalpha()
    return is_legend or bool(_REMARK.match(plain(first[:40])))


def is_lone_label(row: Row) -> bool:
    """One cell, or the same words at the start of each of several tables side by side."""
    places = filled(row)
    is_repeated = len(set(row) - {""}) == 1 and places[:1] == [0] and 3 * len(places) <= len(row)
    return len(places) == 1 or (is_repeated and not is_figure(row[0]) and not band_of(row[0]))


def cell_at(row: Row, at: int) -> str:
    return row[at] if at < len(row) else ""


def names_age(cell: str) -> bool:
    if not cell:
        return False
    is_hinted = len(cell) < 30 and names_within(cell)[:1] == ["age"] and not band_of(cell)
    return is_hinted or (column_name(cell) == "age" and cell != "X")


def _both_name_age(row: Row, other: Row) -> bool:
    """As when a column's name is written in every row of the header."""
    return any(cell == cell_at(other, at) and names_age(cell) for at, cell in enumerate(row))


def _is_age_run(cells: Row) -> bool:
    bands = [band for cell in cells if (band := band_of(cell) or band_from_date(cell)) and band.age >= 0]
    if len(bands) < 2 or any(is_figure(cell) and not band_of(cell) for cell in cells):
        return False
    starts = [band.age for band in bands]
    if 2 * sum(band.below is not None for band in bands) > len(bands):
        return True
    steps = [b - a for a, b in pairwise(starts) if b != starts[0] or b == a]
    return any(steps) and (
        set(steps) <= {0, 1, 4, 5, 10} or len(set(starts)) == max(starts) - min(starts) + 1
    )


def _is_data(row: Row, above: Row, left: int) -> bool:
    """Tells a row of figures from a header row, which may also hold numbers: years, or ages."""
    places = filled(row)
    numbers = [at for at in places if is_figure(row[at]) and row[at] != THOUSANDS]
    labelled = [
        at for at in places if names_age(cell_at(above, at)) and band_of(row[at]) and row[at] != THOUSANDS
    ]
    if len(places) < 2 or not (numbers or labelled):
        return False
    if all(is_year(row[at]) for at in numbers) and _both_name_age(row, above):
        return False
    lead = cell_at(row, left)
    over_numbers = {cell_at(above, at) for at in numbers + labelled} - {""}
    if (
        not row[places[0]].startswith("# ")
        and len(over_numbers) > 1
        and any(column_name(name) or names_age(name) for name in over_numbers)
    ):
        return True
    if (column_name(lead) and lead != "X") or (is_remark(row) and len(places) < max(len(filled(above)), 4)):
        return False
    if lead and (band_of(lead) or is_figure(lead) or cell_at(above, left)):
        return True
    before = row[: numbers[0]] if numbers else []
    are_years = numbers and all(is_year(row[at]) for at in numbers) and not any(map(band_of, before))
    return not (are_years or _is_age_run(row))


def _holds_only_units(row: Row) -> bool:
    """Or dashes where they would stand."""
    return any(row) and all(plain(cell) in DASHES or unit_of(cell) == "years" for cell in row if cell)


def _first_data_row(sheet: Sheet, rows: list[Row], left: int) -> int | None:
    named = next(
        (
            at
            for at, row in enumerate(rows)
            if len(filled(row)) > 1 and any(map(names_age, row)) and not _is_data(row, [], left)
        ),
        None,
    )
    above: Row = []
    early = []
    for at, row in enumerate(rows):
        is_under_header = (named is not None and at > named) or (above and set(row) - {""} == {"-"})
        if is_under_header and _holds_only_units(row):
            rows[at] = []
        elif _is_data(row, above, left):
            if named is None or at > named:
                break
            early.append(at)
        elif len(filled(row)) > 1:
            above = row
    else:
        return early[0] if early else None
    for number in early:
        if band_of(cell_at(rows[number], left)) or len(filled(rows[number])) >= max(3, len(filled(row))):
            raise InputError(
                f"{sheet.name}, row {sheet.numbers[number]}: figures stand above the header. Move them, or "
                "set `header_row` to leave them out."
            )
    return at


def _continues_header(row: Row, lower: list[Row], left: int) -> bool:
    places, bottom = filled(row), [cell for cell in lower[-1][left:] if cell]
    lead = cell_at(row, left)
    if len(places) == 1:
        said = facts(row[places[0]]) or {}
        return not lead and bool(column_name(row[places[0]]) or said.keys() - {"measure", "value"})
    if not lead or column_name(lead) or _both_name_age(row, lower[0]):
        return True
    is_enough = len(set(bottom)) == filled(lower[-1])[-1] + 1 - left
    if len(row) >= len(lower[-1]) and not any(cell_at(lower[-1], at) or facts(row[at]) for at in places):
        return True
    heads_panels = all(column_name(cell_at(lower[-1], at)) == "age" for at in places)
    return not is_enough and (
        heads_panels or any(facts(row[at]) or column_name(row[at]) for at in places[1:])
    )


def _header_places(rows: list[Row], first: int, left: int) -> list[int]:
    def is_heading(at: int) -> bool:
        """A label on a row of its own, as there are more of further down."""
        place = filled(rows[at])[0]
        if not is_lone_label(rows[at]) or column_name(rows[at][place]):
            return False
        return place == left or any(filled(row) == [place] for row in rows[first:])

    bottom = next((at for at in reversed(range(first)) if any(rows[at]) and not is_heading(at)), None)
    if bottom is None:
        return []
    places, gap = [bottom], 0
    for at in reversed(range(bottom)):
        row, lower = rows[at], [rows[place] for place in places]
        if not any(row):
            gap += 1
        elif gap and not (gap == 1 and not cell_at(row, left) and all(facts(row[p]) for p in filled(row))):
            break
        elif _continues_header(row, lower, left) or (len(filled(lower[0])) == 1 and len(filled(row)) > 1):
            places, gap = [at, *places], 0
        elif cell_at(row, left):
            break
    return places


def _names_sexes(row: Row) -> bool:
    said = pieces_of(tuple(row), may_be_ages=False)
    return "sex" in said[row[0]] and len({own["sex"] for own in said.values() if "sex" in own}) > 1


def carried_over(header: list[Row]) -> list[Row]:
    """Carries each upper heading over the columns that it spans."""
    bottom = header[-1]
    if (
        len(header) > 1
        and len(places := filled(bottom)) == 1
        and "measure" in (facts(bottom[places[0]]) or {})
        and len(filled(header[-2])) > _MANY_HEADINGS
    ):
        # A measure that is named once, under the other headings, spans them.
        bottom = [bottom[places[0]] if at >= places[0] and cell else "" for at, cell in enumerate(header[-2])]
        return [*carried_over(header[:-1]), bottom]
    repeated = next((cell for cell in bottom if cell and bottom.count(cell) > 1), None)
    starts = [at for at, cell in enumerate(bottom) if cell == repeated]
    blocks = [range(a, b) for a, b in pairwise(starts)]
    blocks += [range(starts[-1], min(starts[-1] + len(blocks[-1]), len(bottom)))] if blocks else []
    spread: list[Row] = []
    for level, given in enumerate(header[:-1]):
        row, carried = list(given), ""
        has_lowers = [any(cells) for cells in zip(*header[level + 1 :], strict=True)]
        inside = [[at for at in block if given[at]] for block in blocks]
        if blocks and all(len(places) == 1 and has_lowers[places[0]] for places in inside):
            # A heading may be centred over its block.
            for block, (place,) in zip(blocks, inside, strict=True):
                for at in block:
                    row[at] = given[place] if has_lowers[at] else ""
        else:
            for at, (cell, has_lower) in enumerate(zip(given, has_lowers, strict=True)):
                if cell or any(upper[at] != upper[at - 1] for upper in spread):
                    # The first column of a measure or a sex may have no lower heading, while the rest have.
                    spans = has_lower or bool((facts(cell) or {}).keys() & {"measure", "unit", "sex"})
                    carried = (
                        cell
                        if spans and (at or sex_of(cell) or is_total(cell) or _names_sexes(given))
                        else ""
                    )
                elif has_lower:
                    row[at] = carried
        spread.append(row)
    return [*spread, bottom]


def _may_be_data(row: Row) -> bool:
    return any(map(is_figure, row)) and all(row) and not any(map(column_name, row))


def find_outline(sheet: Sheet, settings: FileSettings) -> Outline:
    head = sheet.rows[: HEAD_ROWS + max(settings.header_row, default=0)]
    left = min((places[0] for places in map(filled, head) if len(places) > 1), default=0)
    if settings.header_row:
        places = [at for at, number in enumerate(sheet.numbers[: len(head)]) if number in settings.header_row]
        if not places and settings.header_row != [0]:
            raise NoTable(f"{sheet.name} has no row {settings.header_row[0]}. Mend `header_row`.")
        with_figures = (at for at, row in enumerate(head) if len(row) > 1 and any(map(is_figure, row)))
        first = places[-1] + 1 if places else next((at for at in with_figures if not is_remark(head[at])), 0)
    else:
        found = _first_data_row(sheet, head, left)
        if found is None and any(len(filled(row)) > 1 and any(map(column_name, row)) for row in head):
            raise NoTable(f"{sheet.name} has a header and no rows of figures. Remove it, or save it again.")
        if found is None:
            raise NoFigures(f"{sheet.name} holds no table of figures. If it should, set `delimiter`.")
        first, places = found, _header_places(head, found, left)
        if places and "column 1" in settings.columns and _may_be_data(head[places[-1]]):
            raise InputError(
                f"{sheet.name}, row {sheet.numbers[places[-1]]}: this may be a header or figures. Set "
                "`header_row` to its number, or to 0."
            )
        while not places and first and any(map(band_of, head[first - 1][:1])):
            first -= 1
        # Rows of units were made blank.
        sheet.rows[:first] = head[:first]
    start = places[-1] + 1 if places else first
    titles = [list(filter(None, row)) for at, row in enumerate(head[:start]) if any(row) and at not in places]
    width = max((len(head[at]) for at in places), default=len(head[first]) if head[first:] else 0)
    header = [head[at] + [""] * (width - len(head[at])) for at in places] or [[""] * width]
    return Outline(titles, carried_over(header), places, start)
