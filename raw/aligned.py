"""Splits lines whose columns are set apart by spaces."""

import re
from collections import Counter

from lifetab.raw.figures import is_figure

# Cells that two spaces divide may hold single ones, as "85 and over" and "12 345" do.
_WIDE = re.compile(r'"[^"]*"|\S+(?: \S+)*')
_NARROW = re.compile(r'"[^"]*"|\S+')
Words = list[re.Match[str]]


def _texts(words: Words) -> list[str]:
    return [word[0].strip('"') for word in words]


def _figure_lines(split: list[Words]) -> list[int]:
    return [at for at, words in enumerate(split) if len(words) > 1 and is_figure(words[-1][0])]


def _is_prose(line: str) -> bool:
    words = line.split()
    return len(words) > 2 and 2 * sum(word[:1].isalpha() for word in words) > len(words) and "  " not in line


def _evenly(lines: list[str], pattern: re.Pattern[str], figure_lines: list[int]) -> list[list[str]] | None:
    """The rows, if the header and every line of figures have the same number of cells."""
    split = [list(pattern.finditer(line)) for line in lines]
    width = Counter(len(split[at]) for at in figure_lines).most_common(1)[0][0]
    full = [at for at in figure_lines if len(split[at]) == width]
    if width < 2 or any(len(split[at]) != width and not _is_prose(lines[at]) for at in figure_lines):
        return None
    rows = [_texts(words) for words in split]
    top = full[0]
    above = next((at for at in reversed(range(top)) if len(split[at]) > 1), None)
    if above is not None and len(split[above]) == width - 1 and rows[top][0] == "1":
        # R prints row names under no heading.
        rows[above], top = ["row name", *rows[above]], above
    elif above is not None and len(split[above]) == width:
        top = above
    elif above is not None and not _is_prose(lines[above]):
        return None
    if any(len(_WIDE.findall(line)) > 1 for line in lines[max(top - 1, 0) : top]):
        return None
    return [
        row
        if top <= at <= full[-1] or ((len(row) > 1 and not _is_prose(line)) and at > top)
        else [line.strip()]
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


def aligned_rows(lines: list[str]) -> list[list[str]]:
    lines = [line.expandtabs() for line in lines]
    narrow = [list(_NARROW.finditer(line)) for line in lines]
    figure_lines = _figure_lines(narrow)
    if not figure_lines:
        return [_texts(words) for words in narrow]
    for pattern in (_WIDE, _NARROW):
        if rows := _evenly(lines, pattern, figure_lines):
            return rows
    split = [list(_WIDE.finditer(line)) for line in lines]
    if 2 * len(_figure_lines(split)) < len(figure_lines):
        return [
            [line.strip()] if _is_prose(line) else _texts(words)
            for line, words in zip(lines, narrow, strict=True)
        ]
    width = max(len(split[at]) for at in figure_lines)
    full = [split[at] for at in figure_lines if len(split[at]) == width]
    spans = [
        (min(w.start() for w in column), max(w.end() for w in column)) for column in zip(*full, strict=True)
    ]
    rows = []
    for words, single, line in zip(split, narrow, lines, strict=True):
        if len(words) == width:
            rows.append(_texts(words))
        elif len(single) == width and not _is_prose(line) and (placed := _placed(single, spans)):
            rows.append(placed)
        elif len(words) < 2 or width > 200:
            rows.append(_texts(words))
        else:
            rows.append(_placed(words, spans) or _texts(words))
    return rows
