"""Two censuses side by side, each with its own column of years, and the deaths between them."""

import re
from dataclasses import replace

from lifetab.raw.columns import combined
from lifetab.raw.reading import Note
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.words.dates import YEAR
from lifetab.raw.words.headers import column_name, facts
from lifetab.raw.words.labels import plain


def paired_columns(frame: Frame) -> dict[str, list[Column]]:
    """The columns that are called alike but for a 1 and a 2, by what they hold."""
    found: dict[str, dict[str, Column]] = {}
    for column in frame.columns:
        if match := re.fullmatch(r"(\D+?)[ .]?([12])", plain(column.name)):
            kind = column_name(match[1]) or (facts(match[1]) or {}).get("measure", "")
            found.setdefault(kind, {})[match[2]] = column
    return {kind: [pair["1"], pair["2"]] for kind, pair in found.items() if len(pair) == 2}


def _middle_year(times: list[str]) -> str:
    years = [int(match[0]) for text in times if (match := re.search(YEAR, text))]
    return str(sum(years) // 2) if len(years) == 2 else " and ".join(times)


def censuses_apart(frame: Frame, notes: list[Note]) -> list[Frame]:
    pairs = paired_columns(frame)
    role = "date" if "date" in pairs else "year"
    if "population" not in pairs or role not in pairs:
        return [frame]
    paired = [column for kind in ("population", "date", "year") for column in pairs.get(kind, [])]
    events = [
        column for column in frame.columns if column not in paired and "measure" in (facts(column.name) or {})
    ]
    labels = [column for column in frame.columns if column not in paired + events]
    frames = [
        replace(frame, columns=[*labels, time.called(role), people.called("population")])
        for time, people in zip(pairs[role], pairs["population"], strict=True)
    ]
    if not events:
        return frames
    if not any("year" in (facts(column.name) or {}) for column in events):
        message = (
            f"{frame.name}: {events[0].name!r} is taken as the yearly mean between the two censuses, and "
            "filed "
            'under the middle year. If it is a sum, call it "deaths, year=1997-2006" or the like under '
            "`[columns]`."
        )
        notes.append(Note("warning", "between_censuses", message))
        middle = combined([column.cells for column in pairs[role]], _middle_year)
        labels = [*labels, Column("between the censuses", events[0].called("year").headers, middle)]
    return [*frames, replace(frame, columns=labels + events)]
