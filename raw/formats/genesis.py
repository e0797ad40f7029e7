"""GENESIS, the database of the German statistical offices: its tables as displayed, and both flat CSVs."""

import re
from dataclasses import replace

from lifetab.raw.columns import combined, mapped
from lifetab.raw.reading import Note
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.text_table import Customs
from lifetab.raw.words.labels import plain

_TITLE = re.compile(r"(genesis-)?(tabelle|table): \d{5}-")
_REGIONAL = re.compile(r"bundeslander|\blander\b|kreise|regierungsbezirke|gemeinden|districts")
_NATION = "Deutschland"
_ATTRIBUTE = re.compile(r"(\d+) (auspraegung|variable attribute) label")
_CUSTOMS = Customs(decimal="comma", dash_is_zero=True)
_CELL_KEY_NOISE = 4


def _area(text: str) -> str:
    return _NATION if text.strip() == "Germany" else text


def _flat_columns(frame: Frame, is_census: bool) -> list[Column]:
    """Each variable has four columns: its code and name, then the code and label of its value."""
    columns = []
    for at, column in enumerate(frame.columns):
        name = plain(column.name)
        if name in ("zeit", "time"):
            columns.append(column.called("year"))
        elif _ATTRIBUTE.fullmatch(name) and at >= 3:
            code, variable, keys = (frame.columns[at - back] for back in (3, 2, 1))
            title = " ".join(variable.sample[:1])
            is_area = re.match("DINSG|DLAND|KREISE|REGBEZ|GEMEIN|GEO", " ".join(code.sample))
            cells = mapped(column.cells, _area)
            if is_area and len(keys.sample) > len(column.sample):
                cells = combined([keys.cells, cells], " ".join)
            columns.append(Column(column.place, ("area" if is_area else title,), cells, is_dimension=True))
        elif name == "value variable label" and is_census:
            cells = mapped(
                column.cells, lambda text: "population" if text in ("Personen", "Persons") else text
            )
            columns.append(replace(column, cells=cells).called("measure"))
        elif name in ("value", "value unit", "value variable label"):
            columns.append(
                column.called({"value unit": "unit", "value variable label": "measure"}.get(name, name))
            )
        elif (match := re.fullmatch(r"\w+?__(.+)__(.+)", column.name)) and match[2] != "q":
            columns.append(column.called(f"{match[1]} ({match[2]})"))
    return columns


def genesis_frame(frame: Frame, notes: list[Note]) -> Frame | None:
    lines = list(map(plain, frame.title_lines))
    customs = _CUSTOMS
    if code := frame.column("statistik code", "statistics code"):
        # The census's tables are numbered as 1000A. It counts people, and perturbs its cells.
        is_census = all(re.fullmatch(r"\d{4}[A-Z]", text) for text in code.sample)
        customs = replace(customs, noise=_CELL_KEY_NOISE * is_census)
        frame = replace(frame, columns=_flat_columns(frame, is_census), axes=("stratum",))
    elif any(map(_TITLE.match, lines)) or any("(destatis)" in plain(line) for line in frame.footers):
        is_regional = any(map(_REGIONAL.search, lines))
        # The line under the statistic's name gives the territory.
        places = [
            line
            for line in frame.title_lines
            if re.fullmatch("Deutschland|Germany|Früheres Bundesgebiet", line)
        ]
        home = _area(places[0]) if places else None
        frame = replace(frame, home=home, axes=("area", "stratum") if is_regional else ("stratum",))
    else:
        return None
    # Brackets mark a figure as less reliable.
    columns = [
        replace(column, cells=mapped(column.cells, lambda text: re.sub(r"^\(([\d., ]+)\)$", r"\1", text)))
        for column in frame.columns
    ]
    return replace(frame, columns=columns, customs=customs)
