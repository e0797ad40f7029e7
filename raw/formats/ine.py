"""Spain's Instituto Nacional de Estadística: its CSV, workbooks and PC-Axis files, in Spanish or English."""

import re
from dataclasses import replace

from lifetab.raw.columns import combined
from lifetab.raw.reading import Note
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.shapes.roles import hinted_role, usual_role
from lifetab.raw.words.labels import plain

_SOURCE = re.compile(
    r"(fuente: |source: )?(instituto nacional de estadistica|national statistics institute)\.?"
)
_REGIONAL = re.compile(r"provinc|comunidad|communit|municip")
_NATION = "Spain"


def _finest(labels: list[str]) -> str:
    return next((label for label in reversed(labels) if label.strip()), "")


def _with_one_area(columns: list[Column]) -> list[Column]:
    """Nation, community and province have a column each, blank below the level that a row is for."""
    areas = [column for column in columns if (usual_role(column) or hinted_role(column)) == "area"]
    if len(areas) < 2:
        return columns
    merged = replace(areas[-1], cells=combined([column.cells for column in areas], _finest))
    return [merged if column is areas[-1] else column for column in columns if column not in areas[:-1]]


def ine_frame(frame: Frame, notes: list[Note]) -> Frame | None:
    names = [plain(column.name) for column in frame.columns]
    is_long = (
        names[-2:] == ["periodo", "total"]
        or (names[-2:] == ["period", "total"] and frame.delimiter != ",")
        or (names[-2:] == ["ano", "total"] and "espanoles/extranjeros" in names)
    )
    is_signed = any(_SOURCE.fullmatch(plain(line)) for line in frame.footers)
    if not (is_long or is_signed or re.fullmatch(r"tabla-\d+", frame.sheet)):
        return None
    columns = frame.columns
    if is_long:
        columns = [replace(column, is_dimension=True) for column in columns[:-1]] + columns[-1:]
    titles = plain(" ".join(frame.title_lines))
    # The total of a table by municipality is that of a province.
    is_national = not re.search("municip|seccion|islas", f"{titles} {' '.join(names)}")
    return replace(
        frame,
        columns=_with_one_area(columns),
        customs=replace(
            frame.customs, decimal="comma" if {"periodo", "ano"} & set(names) else None, per=1000
        ),
        home=_NATION if is_national else None,
        axes=("area", "stratum") if _REGIONAL.search(titles) else ("stratum",),
    )
