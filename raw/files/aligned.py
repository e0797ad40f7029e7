"""Splits lines whose columns are set apart by spaces."""

import re
from collections import Counter

from lifetab.raw.words.ages import band_of
from lifetab.raw.words.figures import is_figure

# Cells that two spaces divide may hold single ones, as "85 and over" and "12 345" do.
_WIDE = re.compile(r'"[^"]*"|[^ ]+(?: [^ ]+)*')
_NARROW = re.compile(r'"[^"]*"|[^ ]+')
_RUN_TOGETHER = re.compile(r"(?=.*[.,])[\d.,]+( [\d.,]+)+")
_MOST_PLACED, _MOST_TITLES = 200, 1000
Words = list[re.Match[str]]


def _texts(words: Words) -> list[str]:
    return [word[0].strip('"') for word in words]


def _wide_cells(line: str) -> Words:
    """Long figures may leave only one space before the next."""
    return [
        word
        for cell in _WIDE.finditer(line)
        for word in (
            _NARROW.finditer(line, *cell.span())
            if _RUN_TOGETHER.fullmatch(cell[0]) and not is_figure(cell[0])
            else [cell]
        )
    ]


def _figure_lines(split: list[list[str]]) -> list[int]:
    return [at for at, cells in enumerate(split) if len(cells) > 1 and is_figure(cells[-1])]


def _is_prose(line: str) -> bool:
    words = line.split()
    return 2 * sum(word[:1].isalpha() for word in words) >= len(words) and "  " not in line.strip()


def _with_age_whole(cells: list[str], width: int) -> list[str]:
    """A line with too many words, in which some make up one age label."""
    size = len(cells) - width + 1
    for at in range(min(width, 6) if size > 1 else 0):
        label = " ".join(cells[at : at + size])
        if not all(map(is_figure, cells[at : at + size])) and band_of(label):
            return [*cells[:at], label, *cells[at + size :]]
    return cells


def _evenly(lines: list[str], rows: list[list[str]]) -> list[list[str]] | None:
    """The rows, if a header of one line, or none, and all lines of figures have the same number of cells."""
    figure_lines = _figure_lines(rows)
    widths = Counter(
        len(rows[at]) for at in figure_lines if not _is_prose(lines[at]) or len(figure_lines) < 4
    )
    widths = widths or Counter(len(rows[at]) for at in figure_lines)
    if not widths:
        return None
    width = max(widths, key=lambda size: (widths[size], -size))
    rows = [_with_age_whole(row, width) if row and is_figure(row[-1]) else row for row in rows]
    full = [at for at in figure_lines if len(rows[at]) == width]
    top = full[0]
    above = next((at for at in reversed(range(top)) if len(rows[at]) > 1), top)
    if len(rows[above]) == width - 1 > 1 and [rows[at][0] for at in full[:2]] == ["1", "2"]:
        # R prints row names under no heading.
        rows[above] = ["row name", *rows[above]]
    if len(rows[above]) == width:
        top = above
    titles = lines[:top]
    if any(not _is_prose(line) for line in titles[-1:]) or (top != above and not _is_prose(lines[above])):
        return None
    end = next((at for at in range(full[-1], len(lines)) if not lines[at]), len(lines))
    for at, line in enumerate(lines):
        is_figures = bool(line) and is_figure(line.split()[-1]) and (top <= at < end or not _is_prose(line))
        if is_figures and len(rows[at]) != width and not (_is_prose(line) and at > full[-1] and ":" in line):
            return None
    return [
        row if top <= at <= full[-1] or (at > top and not _is_prose(line)) else [line.strip()]
        for at, (row, line) in enumerate(zip(rows, lines, strict=True))
    ]


def _placed(words: Words, spans: list[tuple[int, int]]) -> list[str] | None:
    """Each word in the column that it overlaps most, or is nearest. None if two would share one."""
    row = [""] * len(spans)
    for word, text in zip(words, _texts(words), strict=True):
        overlaps = [min(word.end(), end) - max(word.start(), start) for start, end in spans]
        column = overlaps.index(max(overlaps))
        if row[column]:
            return None
        row[column] = text
    return row


def _by_position(
    lines: list[str], wide: list[Words], narrow: list[Words], figure_lines: list[int]
) -> list[list[str]]:
    """For tables with blank cells, or several header rows. A line that does not fit stays ragged."""
    width = max(len(wide[at]) for at in figure_lines)
    full = [at for at in figure_lines if len(wide[at]) == width]
    columns = zip(*(wide[at] for at in full), strict=True)
    spans = [(min(word.start() for word in column), max(word.end() for word in column)) for column in columns]
    rows = []
    for at, (words, single) in enumerate(zip(wide, narrow, strict=True)):
        placed = None
        if len(words) != width <= _MOST_PLACED:
            placed = _placed(single, spans) if len(single) == width else None
            is_indented = len(words) == 1 and words[0].start() >= spans[0][1]
            if not placed and (len(words) > 1 or is_indented):
                placed = _placed(words, spans)
        is_title = not placed and len(words) != width and at < figure_lines[0]
        rows.append([lines[at].strip()] if is_title else placed or _texts(words))
    return rows


def aligned_rows(lines: list[str]) -> list[list[str]]:
    """A long text without figures near its start holds no table, and gives no rows."""
    if len(lines) > _MOST_TITLES and not any(re.search(r"\d", line) for line in lines[:_MOST_TITLES]):
        return []
    lines = [re.sub(r"(?<!\d)\s|\s(?!\d{3})", " ", line.expandtabs()) for line in lines]
    wide, narrow = list(map(_wide_cells, lines)), [list(_NARROW.finditer(line)) for line in lines]
    wide_rows, narrow_rows = list(map(_texts, wide)), list(map(_texts, narrow))
    figure_lines = _figure_lines(wide_rows)
    by_gaps = _evenly(lines, wide_rows)
    if by_gaps and any(
        sum(map(bool, row)) > 1 and not is_figure(row[-1]) for row in by_gaps[: figure_lines[0] + 1]
    ):
        return by_gaps
    if rows := _evenly(lines, narrow_rows):
        # Words that only happen to be as many as the columns would split 12 345 in two.
        sizes = {len(wide_rows[at]) for at in figure_lines}
        is_regular = len(sizes) == 1 and len(figure_lines) >= len(_figure_lines(rows))
        if not is_regular or sizes == {max(map(len, rows))}:
            return rows
    if by_gaps:
        return by_gaps
    if figure_lines and 2 * len(figure_lines) >= len(_figure_lines(narrow_rows)):
        return _by_position(lines, wide, narrow, figure_lines)
    return narrow_rows
