"""The files of the United Nations' World Population Prospects, whose counts are in thousands."""

import re
from collections import Counter
from dataclasses import replace

from lifetab.raw.columns import Cells, combined, distinct, mapped
from lifetab.raw.reading import NotCounts, Note
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.text_table import Customs
from lifetab.raw.words.labels import plain

_COUNTS = re.compile(r"(Pop|Death)(Male|Female|Total)")
_WORKBOOKS_AREAS = ("Region, subregion, country or area", "Major area, region, country or area")
_TABLE_COLUMNS = ("Sex", "mx", "qx", "lx", "dx", "Lx", "Tx", "ex", "ax")


def _age(labels: list[str]) -> str:
    start, span = labels
    if not (start.isdigit() and span.isdigit()):
        return f"{start}+" if span == "-1" else f"{start} to {span} more"
    return f"{start} to under {int(start) + int(span)}"


def _areas(names: Cells, codes: Cells) -> Cells:
    """Some regions are listed twice, in two groupings, and keep their codes."""
    pairs = distinct(combined([names, codes], "\n".join))
    uses = Counter(pair.rpartition("\n")[0] for pair in pairs)
    return combined([names, codes], lambda pair: "{} ({})".format(*pair) if uses[pair[0]] > 1 else pair[0])


def wpp_frame(frame: Frame, notes: list[Note]) -> Frame | None:
    named = {column.name: column for column in frame.columns}
    if not named.keys() >= {"LocID", "Location", "Variant", "Time", "AgeGrpStart", "AgeGrpSpan"}:
        # Its workbooks give the unit only in their titles, which are often cut off.
        is_cut = not frame.titles and any(name.startswith(_WORKBOOKS_AREAS) for name in named)
        return replace(frame, titles=[["(thousands)"]]) if is_cut else None
    if "percentage" in frame.name.lower():
        raise NotCounts(f"{frame.name}, by its name, holds percentages, not counts, and is left out.")
    variants = mapped(
        named["Variant"].cells, lambda text: "Total" if plain(text).rstrip(".") == "medium" else text
    )
    ages = combined([named["AgeGrpStart"].cells, named["AgeGrpSpan"].cells], _age)
    columns = [
        Column(named[name].place, (role,), cells, is_dimension=True)
        for name, role, cells in (
            ("Location", "area", _areas(named["Location"].cells, named["LocID"].cells)),
            ("Variant", "stratum", variants),
            ("Time", "year", named["Time"].cells),
            ("AgeGrpStart", "age", ages),
        )
    ]
    people = "exposure" if "exposure" in frame.name.lower() else "population"
    for name, column in named.items():
        if match := _COUNTS.fullmatch(name):
            measure = "deaths" if match[1] == "Death" else people
            columns.append(column.called(f"{measure} (thousands), sex={match[2]}"))
        elif name in _TABLE_COLUMNS:
            columns.append(column)
    middles = named["MidPeriod"].sample if "MidPeriod" in named else []
    is_new_year = "1january" in frame.name.lower() or (
        middles == named["Time"].sample and people != "exposure"
    )
    customs = Customs(decimal="point", day="01-01" if is_new_year else "07-01", is_compilation=True)
    return replace(frame, columns=columns, customs=customs)
