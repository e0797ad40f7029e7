"""A grid of text cells, and making one from delimited or aligned text."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import islice

from lifetab.raw import limits
from lifetab.raw.files.aligned import aligned_rows
from lifetab.raw.files.clutter import is_rule, without_clutter
from lifetab.raw.reading import InputError
from lifetab.raw.words.figures import is_figure
from lifetab.raw.words.headers import column_name

ALIGNED = "aligned"
HEAD_ROWS = 300
# Arabic, Persian, Devanagari, Bengali and Thai.
_EASTERN_DIGIT = re.compile("[\u0660-\u0669\u06f0-\u06f9\u0966-\u096f\u09e6-\u09ef\u0e50-\u0e59]")


@dataclass(frozen=True)
class Sheet:
    """`numbers` are the rows' numbers in the file. A workbook's sheet has a title and no delimiter."""

    name: str
    rows: list[list[str]]
    numbers: list[int]
    delimiter: str
    title: str = ""
    preface: tuple[str, ...] = ()
    """What the first sheet of its workbook says of them all."""


def checked_sheet(
    name: str, rows: list[list[str]], numbers: list[int], delimiter: str, title: str = ""
) -> Sheet:
    """Within the limits, with Western digits, and with its clutter made blank."""
    for at, row in enumerate(rows):
        joined = "".join(row)
        if len(row) > limits.COLUMNS or len(joined) > limits.CELL_CHARACTERS:
            where = f"{name}, row {numbers[at]},"
            limits.check_limit(where, len(row), limits.COLUMNS, "columns")
            limits.check_limit(where, max(map(len, row)), limits.CELL_CHARACTERS, "characters in a cell")
        if not joined.isascii() and _EASTERN_DIGIT.search(joined):
            rows[at] = [_EASTERN_DIGIT.sub(lambda digit: str(int(digit[0])), cell) for cell in row]
        if "\x00" in joined:
            raise InputError(
                f"{name}, row {numbers[at]}: a null byte. Save the file again, or give --encoding."
            )
    return Sheet(name, without_clutter(rows), numbers, delimiter, title)


def split_line(line: str, delimiter: str) -> list[str]:
    try:
        return [
            cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        ]
    except csv.Error:
        return []


def _commas_are_marks(lines: list[str]) -> bool:
    """Whether commas stand only inside the numbers of columns that spaces divide."""
    if any(len(cells) > 1 and any(map(column_name, cells)) for cells in (split_line(n, ",") for n in lines)):
        return False
    inside = [
        bool(
            re.search(r"[^,\s] {2,}[^,\s]", line) or (" " in line.strip() and not re.search(r"\D,|,\D", line))
        )
        for line in lines
        if "," in line
    ]
    return 2 * sum(inside) >= len(inside)


def find_delimiter(head: str) -> str:
    """Commas and spaces also occur within cells, so the rarer delimiters are tried first."""
    lines = [line.rstrip("\r\n")[:5000] for line in islice(io.StringIO(head, newline=""), HEAD_ROWS)]
    if lines and (declared := re.fullmatch(r'"?sep=([^"\r\n])"?', lines[0])):
        return declared[1]
    scores: Counter[str] = Counter()
    for line in lines:
        for delimiter in "\t;|,":
            cells = split_line(line, delimiter) if delimiter in line else []
            scores[delimiter] += len(cells) > 1 and any(is_figure(c) or column_name(c) for c in cells[:50])
        scores[ALIGNED] += len(words := line.split()) > 1 and is_figure(words[-1]) and len(words[-1]) != 4
    if 2 * sum(bool(re.search(r"\| *[\d,.]+ {2,}[\d,.]+ *(\||$)", line)) for line in lines) > max(
        scores["|"], 4
    ):
        # Stata draws bars between only some of its aligned columns.
        return ALIGNED
    if _commas_are_marks(lines):
        scores[","] = 0
    most = max(scores[delimiter] for delimiter in "\t;|,")
    for delimiter in "\t;|," if not most and not scores[ALIGNED] else "":
        # A list of people may have no figures.
        widths = {len(split_line(line, delimiter)) for line in lines[:-1]}
        if len(lines) > 2 and len(widths) == 1 < min(widths):
            return delimiter
    if scores[ALIGNED] > 3 * most or not most:
        return ALIGNED
    return next(delimiter for delimiter in "\t;|," if scores[delimiter] >= 0.6 * most)


def _lacks_first_heading(rows: list[list[str]]) -> bool:
    """R writes none over the numbers of its rows, and an empty column may have lost its own."""
    first = [row for row in rows[1:HEAD_ROWS] if any(row)]
    if len(first) < 3 or not all(rows[0][:2]) or {len(row) for row in first} != {sum(map(bool, rows[0])) + 1}:
        return False
    names = [row[0] for row in first]
    is_numbered = names[0] == "1" and all(map(str.isdecimal, names)) and len(set(names)) == len(names)
    return all(row[-1] for row in first) and (is_numbered or not any(names))


def text_sheet(name: str, text: str, delimiter: str, most_rows: int | None = None) -> Sheet:
    lines = io.StringIO(text.rstrip("\x1a\x00"), newline="")
    rows: list[list[str]] = []
    if delimiter == ALIGNED:
        texts = [re.sub(r"(?<= )\||\|(?= )", " ", line).rstrip() for line in lines]
        longest = max(map(len, texts), default=0)
        limits.check_limit(
            name, longest, 10 * limits.CELL_CHARACTERS, "characters in a line without delimiters"
        )
        rows = aligned_rows(["" if is_rule(t) else t for t in texts])
        return checked_sheet(name, rows, list(range(1, len(rows) + 1)), delimiter)
    reader, numbers, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " "), [], 1
    swallowed_row = re.compile(rf"{re.escape(delimiter)}[\d.]+[\r\n]")
    try:
        for cells in islice(reader, most_rows):
            if reader.line_num > line and any(swallowed_row.search(cell) for cell in cells):
                raise csv.Error("a quotation mark is not closed")
            rows.append([cell.strip() for cell in cells])
            numbers.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        cause = str(error)
        if "field limit" in cause:
            cause = f"a cell is over the limit of {limits.CELL_CHARACTERS:,} characters"
        raise InputError(f"{name}, row {line}: {cause}. Check the quotation marks.") from None
    if rows and rows[0] and rows[0][0].startswith("sep="):
        rows[0] = []
    if delimiter != "," and _lacks_first_heading(rows):
        rows[0] = ["", *filter(None, rows[0])]
    return checked_sheet(name, rows, numbers, delimiter)


def unfolded(sheet: Sheet) -> Sheet:
    """A sheet whose only column holds whole lines of delimited text, split at the delimiter."""
    if any(any(row[1:]) for row in sheet.rows):
        return sheet
    text = "\n".join(" ".join(row[0].splitlines()) if row else "" for row in sheet.rows)
    split = text_sheet(sheet.name, text, find_delimiter(text))
    return replace(sheet, rows=split.rows, numbers=split.numbers, delimiter=split.delimiter)
