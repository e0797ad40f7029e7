"""Eurostat's bulk TSV, SDMX-CSV 1 and 2 (with codes, labels or both), and its browsers' CSV and workbooks."""

import re
from dataclasses import replace
from decimal import Decimal
from itertools import zip_longest

from lifetab.raw.columns import Cells, combined, distinct, mapped, where
from lifetab.raw.formats.eurostat_areas import AREA_CODES
from lifetab.raw.reading import InputError, NotCounts, Note
from lifetab.raw.shapes.frame import Column, Frame
from lifetab.raw.text_table import Customs
from lifetab.raw.words.labels import MISSING, plain

_DATASET = re.compile(r"(?<![a-z])(?:demo|cens|proj|migr|hlth)_[a-z0-9_]+")
_MEASURES = {
    r"demo_(r_)?(pjan|d2jan)|proj_\d\d[nr]p(?![a-z])|migr_pop|cens_": "population",
    r"demo_(r_)?magec|hlth_cd_aro": "deaths",
    r"demo_(r_)?fagec|demo_fasec|demo_fordagec": "births",
    r"demo_(r_)?mlifexp": "ex",
}
_ATTRIBUTES = re.compile(
    r"dataflow|structure( id| name)?|action|last update|freq(uency)?|(obs|conf) (flag|status)"
    r"|flags?( and footnotes)?|decimals|unit mult(iplier)?"
)
_NAMES = {"time period": "year", "time": "year", "obs value": "value", "icd10": "cause", "c birth": "stratum"}
_ALL_CAUSES = re.compile(r"a-r v-y$|all causes of death \(")
_SHARED_CODES = {"_T": "Total", "_U": "Unknown", "_Z": "Total"}
# Flags follow a space; newer files put a confidentiality status after an @.
_FLAGS = re.compile(r"\s+[a-z]*@?[A-Z]?\s*$|(?<=:)\s*[a-z]*@?[A-Z]?$")


def _unpacked_keys(frame: Frame) -> Frame:
    """A TSV's first column holds every dimension but the last, which runs across."""
    keys, *figures = frame.columns
    names, _, across = keys.name.partition("\\")
    count = names.count(",") + 1
    for text in distinct(keys.cells):
        if text.count(",") + 1 != count:
            raise InputError(
                f"{frame.name}: the key {text[:60]!r} does not have {count} parts. Download it again."
            )
    columns = [
        Column(plain(name), (name,), mapped(keys.cells, lambda text, at=at: text.split(",")[at]))  # type: ignore[misc]
        for at, name in enumerate(names.split(","))
    ]
    role = {"time": "year", "time period": "year", "geo": "area", "sex": "sex", "age": "age"}.get(
        plain(across)
    )
    for column in filter(lambda column: column.name, figures):
        cells = mapped(column.cells, lambda text: _FLAGS.sub("", text).strip())
        columns.append(Column(column.place, (f"value, {role or 'stratum'}={column.name}",), cells))
    return replace(frame, columns=columns)


def _codes_or_labels(frame: Frame, wants_labels: bool) -> Frame:
    """SDMX-CSV gives labels after a colon (`AT:Austria`), or in a column after each column of codes."""
    pairs: list[tuple[Column, Cells | None]] = [(column, None) for column in frame.columns]
    if frame.column("structure name"):
        columns = frame.columns
        at = next((n for n, c in enumerate(columns) if not re.match("structure|action", plain(c.name))), 0)
        labels = [column.cells for column in columns[at + 1 :: 2]]
        pairs[at:] = zip_longest(columns[at::2], labels)
    bare = []
    for column, labelled in pairs:
        name, cells = column.name.partition(":")[0], column.cells
        is_paired = ":" in column.name or all(re.match(r"[\w-]+:.", text) for text in column.sample or [""])
        if is_paired and not re.match("dataflow|structure|obs.value", plain(name)):
            cells = mapped(column.cells, lambda text: text.partition(":")[0])
            labelled = mapped(column.cells, lambda text: text.partition(":")[2].strip())
        if wants_labels and labelled is not None and not re.match("obs|time period|unit mult", plain(name)):
            cells = combined([labelled, cells], lambda pair: pair[0] or pair[1])
        if not plain(name).startswith("obs"):
            cells = mapped(cells, lambda text: _SHARED_CODES.get(text, text))
        bare.append(replace(column, cells=cells).called(name))
    return replace(frame, columns=bare)


def _without_deletions(frame: Frame, notes: list[Note]) -> Frame:
    action = frame.column("action")
    if action is None or not (is_deleted := where(action.cells, lambda text: plain(text)[:1] == "d")).any():
        return frame
    if is_deleted.all():
        raise NotCounts(f"{frame.name} only withdraws figures (ACTION is D), and is left out.")
    message = f"{frame.name}: {is_deleted.sum():,} rows withdraw figures (ACTION is D), and are not read."
    notes.append(Note("warning", "rows_unused", message))
    return frame.only(~is_deleted)


def _times_ten_to(pair: list[str]) -> str:
    value, power = pair
    try:
        return str(Decimal(value).scaleb(int(power or 0)))
    except (ValueError, ArithmeticError):
        return value if plain(value) in MISSING else f"{value} times ten to {power}"


def _multiplied(frame: Frame, notes: list[Note]) -> Frame:
    """A figure is its OBS_VALUE times ten to its own row's UNIT_MULT."""
    powers, values = frame.column("unit mult", "unit multiplier"), frame.column("obs value")
    if powers is None or values is None or not set(distinct(powers.cells)) - {"0", ""}:
        return frame
    notes.append(Note("info", "scaled", f"{frame.name}: the figures are multiplied as {powers.name} says."))
    return frame.changed(
        {values: replace(values, cells=combined([values.cells, powers.cells], _times_ten_to))}
    )


def _dimension(column: Column) -> Column:
    name, cells = plain(column.name), column.cells
    if re.match(r"geo\b|geopolitical", plain(column.headers[-1])):
        return replace(column, cells=mapped(cells, lambda text: AREA_CODES.get(plain(text), text))).called(
            "geo"
        )
    if name == "icd10":
        cells = mapped(cells, lambda text: "Total" if _ALL_CAUSES.match(plain(text)) else text)
    is_figures = name.startswith(("value", "obs value"))
    return replace(column, cells=cells, is_dimension=not is_figures).called(_NAMES.get(name, column.name))


def _measure(frame: Frame, code: str, title: str) -> dict[str, str]:
    if re.match(r"demo_(r_)?mager", code) or "age reached during" in title:
        raise NotCounts(
            f"{frame.name} gives deaths by the age reached during the year, not by age at death, and is left "
            "out. The dataset to use is demo_magec."
        )
    return next(({"measure": measure} for start, measure in _MEASURES.items() if re.match(start, code)), {})


def eurostat_frame(frame: Frame, notes: list[Note]) -> Frame | None:
    names = {plain(column.name).partition(":")[0] for column in frame.columns}
    title = " ".join(frame.title_lines).lower()
    flow = next((c for c in frame.columns if re.match("dataflow|structure id", plain(c.name))), None)
    source = f"{' '.join(flow.sample) if flow else ''} {title} {frame.name}".lower()
    is_browsed = "[estat]" in title or bool(_DATASET.search(title))
    if re.fullmatch(r"[\w,]+\\\w+", frame.columns[0].name) and re.search(
        r"\bgeo\b", frame.columns[0].name.lower()
    ):
        frame = _unpacked_keys(frame)
    elif {"obs value", "time period"} <= names:
        # Eurostat's codes are known, and meet those of its other files. Other agencies' may be bare numbers.
        frame = _codes_or_labels(frame, wants_labels=flow is not None and "estat" not in source)
        frame = _multiplied(_without_deletions(frame, notes), notes)
    elif not is_browsed and not {"time", "geo", "value", "unit"} <= names:
        return None
    if is_browsed:
        columns = [_dimension(c) if plain(c.headers[-1]).startswith("geo") else c for c in frame.columns]
        titles = [
            [cells[0], AREA_CODES.get(plain(cells[-1]), cells[-1])][: len(cells)] for cells in frame.titles
        ]
        frame = replace(frame, titles=titles)
    else:
        columns = [_dimension(c) for c in frame.columns if not _ATTRIBUTES.fullmatch(plain(c.name))]
        # What follows the figures describes them, and does not tell series apart.
        first = next((at for at, column in enumerate(columns) if not column.is_dimension), len(columns))
        columns[first:] = [replace(column, is_dimension=False) for column in columns[first:]]
    code = match[0] if (match := _DATASET.search(source)) else ""
    # Other agencies use SDMX too, and censuses have their own days.
    is_new_year = (code or flow is None or "estat" in source) and not re.match("cens|.*avg", code)
    customs = Customs(decimal="point", day="01-01" if is_new_year else None, is_compilation=True)
    return replace(
        frame, columns=columns, customs=customs, stated=_measure(frame, code, title), axes=("stratum",)
    )
