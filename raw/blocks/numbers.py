"""Columns of figures, with the decimal mark and the meaning of a dash settled by the whole file."""

import re
from functools import cached_property
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lifetab.raw.blocks.faults import is_strict
from lifetab.raw.columns import Cells, distinct, selected, where
from lifetab.raw.reading import InputError, Note
from lifetab.raw.settings import FileSettings
from lifetab.raw.text_table import FIGURES, TextTable
from lifetab.raw.words.ages import band_of
from lifetab.raw.words.figures import DASHES, FLAG, STYLES, UNCALCULATED, is_figure, number
from lifetab.raw.words.labels import is_total, plain
from lifetab.transforms.arrays import Floats

_AMBIGUOUS = r"^[\s']*[-+]?[1-9]\d{0,2}[.,]\d{3}([^\d.,][^.,]*)?$"
# So many figures with exactly three decimals, among as many with none, are hardly fractions.
_SUSPICIOUS = 5
_MANY, _FAR_CLOSER, _CELLS_FOR_A_SLIP = 18, 500, 5000
_AGES_OF_LEAST_RISK = range(1, 30)


def _is_dash(text: str) -> bool:
    return plain(text) in DASHES


def _overlap(one: range, other: range) -> bool:
    return one != other and (one.start in other or other.start in one)


def _run_on_as_thousands(cells: Cells, least: int = _MANY) -> bool:
    """Whether 950 is followed by 1,021 and the like, as no series of counts would by one and a bit."""
    texts = [text.strip() for text in cells.slice(0, 5000).to_pylist()]
    sizes = [
        (int(re.sub("[.,]", "", t)), t.isdigit()) for t in texts if re.fullmatch(r"\d{1,3}([.,]\d{3})?", t)
    ]
    steps = [(a, b) for (a, is_plain), (b, is_next) in pairwise(sizes) if is_plain != is_next]
    is_close = [max(step) < 2 * min(step) for step in steps]
    return len(sizes) >= least and bool(steps) and 3 * sum(is_close) >= len(steps)


class _Figures:
    def __init__(self, table: TextTable, settings: FileSettings, notes: list[Note]) -> None:
        self.table, self.notes = table, notes
        self.columns = {role: column for role, column in table.columns.items() if role in FIGURES}
        self.marks = {plain(mark): 0.0 for mark in settings.zero}
        self.marks |= {plain(mark): np.nan for mark in settings.missing}
        self.has_totals = "age" in table.columns and any(map(is_total, distinct(table.columns["age"])))
        self.said: dict[str, str] = {}
        self.is_strict = is_strict(table, settings)

    @cached_property
    def _dash_stands_for_nought(self) -> bool:
        texts = {text.strip() for column in self.columns.values() for text in distinct(column)}
        are_whole = all(text.isdigit() or _is_dash(text) for text in texts)
        return len(self.table.rows) >= _MANY and are_whole and {"1", "2"} <= texts and "0" not in texts

    @cached_property
    def _dash_is_a_tiny_rate(self) -> bool:
        """Whether it stands only among the young, in rates that reach their last digit but never 0."""
        if self.columns.keys() not in ({"mx"}, {"qx"}) or "age" not in self.table.columns:
            return False
        (cells,) = self.columns.values()
        ages = map(band_of, distinct(selected(self.table.columns["age"], where(cells, _is_dash))))
        rates = {number(text, "point") for text in distinct(cells)}
        are_young = all(band and band.age in _AGES_OF_LEAST_RISK for band in ages)
        return are_young and 0 not in rates and min(filter(None, rates), default=0) in (1, 0.1, 0.01)

    @cached_property
    def _dash_is_for_other_bands(self) -> bool:
        """Whether it stands only at ages that are given two ways, as 80+ and as 80-84 with 85+."""
        if "age" not in self.table.columns:
            return False
        ages = self.table.columns["age"]
        spans = {
            t: range(b.age, b.below or b.age + 1) for t in distinct(ages) if (b := band_of(t)) and b.age >= 0
        }
        is_dashed = np.any([where(cells, _is_dash) for cells in self.columns.values()], axis=0)
        return all(
            text in spans and any(_overlap(spans[text], other) for other in spans.values())
            for text in distinct(selected(ages, is_dashed))
        )

    def _dash(self) -> float:
        if self.table.is_life_table and not self._dash_is_a_tiny_rate:
            return np.nan
        if self.table.is_life_table:
            message = 'a dash is read as a rate too small to print. If it is missing, set `missing = "-"`.'
            self.notes.append(self.table.note("warning", "dash_as_zero", message))
            return 0.0
        if self.table.customs.dash_is_zero:
            return 0.0
        if self.has_totals:
            self.said["dash_as_zero"] = "a dash is read as zero, which the totals check."
            return 0.0
        if self._dash_stands_for_nought:
            message = 'a dash is read as zero, since no figure is 0. If it is missing, set `missing = "-"`.'
            self.notes.append(self.table.note("warning", "dash_as_zero", message))
            return 0.0
        if self._dash_is_for_other_bands:
            return np.nan
        raise ValueError('A dash may be nil or missing: set `zero = "-"` or `missing = "-"`')

    def _parse(self, text: str, style: str) -> float:
        if self.marks and plain(text) in self.marks:
            return self.marks[plain(text)]
        if (value := number(text, style)) is None:
            if _is_dash(text):
                return self._dash()
            if text.startswith(UNCALCULATED):
                raise ValueError("Open the workbook in a spreadsheet program, and save it again")
            raise ValueError(
                f"Write a number with a decimal {style}, give --decimal, or list it in `missing`"
            )
        if not text[-1:].isdigit() and FLAG.search(text.strip()):
            self.said.setdefault("flags", f"flags beside figures, as in {text.strip()!r}, are not kept.")
        return value

    def _slips(self, role: str, style: str) -> set[str]:
        """A few figures among a publisher's many that are no numbers. They cost only their series."""
        cells = self.columns[role]
        if self.is_strict or len(cells) < _CELLS_FOR_A_SLIP:
            return set()
        texts = [text for text in distinct(cells) if re.search(r"\d", text) and number(text, style) is None]
        slips = {text for text in texts if not is_figure(text) and plain(text) not in self.marks}
        rows: list[int] = np.flatnonzero(where(cells, slips.__contains__)).tolist() if slips else []
        if not 0 < len(rows) <= len(cells) / _CELLS_FOR_A_SLIP:
            return set()
        problem = f"the {role} {cells[rows[0]].as_py()[:60]!r} is no number, and is taken as missing"
        more = f", as are {len(rows) - 1} more" * (len(rows) > 1)
        self.notes.append(Note("warning", "no_number", f"{self.table.refusal(rows[0], problem)}{more}."))
        return slips

    def convert(self, role: str, style: str) -> Floats:
        if style == "point" and not self.marks:
            try:
                return np.asarray(self.columns[role].cast(pa.float64()).to_numpy())
            except pa.ArrowInvalid:
                pass
        slips = self._slips(role, style)
        codes, values = self.table.parsed(
            role, lambda text: np.nan if text in slips else self._parse(text, style)
        )
        return np.array(values)[codes]

    def _style_that_adds_up(self) -> str | None:
        """The one reading, if there is one, under which the totals over age match the other rows."""
        if not self.has_totals:
            return None
        codes, totals = self.table.parsed("age", is_total)
        signs = np.where(np.array(totals)[codes], -1, 1)
        gaps = {
            style: sum(abs(np.nansum(signs * self.convert(role, style))) for role in self.columns)
            for style in STYLES
        }
        best, other = sorted(gaps, key=gaps.__getitem__)
        # A few people of unknown age may be in the totals alone.
        return best if gaps[best] * _FAR_CLOSER + 1e-6 < gaps[other] else None

    def style(self) -> str:
        table = self.table
        doubtful: list[str] = []
        in_doubt = []
        for column in self.columns.values():
            chunks, before = [chunk.cast(pa.string()) for chunk in column.chunks], len(doubtful)
            for chunk in (chunk.filter(pc.invert(pc.ascii_is_decimal(chunk))) for chunk in chunks):
                marked = chunk.filter(pc.match_substring_regex(chunk, r"^[^=]*([.,]\d|\d[.,])"))
                is_doubtful = pc.match_substring_regex(marked, _AMBIGUOUS)
                for text in marked.filter(pc.invert(is_doubtful)).slice(0, 200).to_pylist():
                    fitting = [style for style in STYLES if number(text, style) is not None]
                    if len(fitting) == 1:
                        return fitting[0]
                doubtful += marked.filter(is_doubtful).slice(0, _SUSPICIOUS).to_pylist()
            in_doubt += chunks * (len(doubtful) > before)
        if not doubtful:
            return "point"
        # A spreadsheet can mark the thousands of one column and not of the next, so the others prove nothing.
        example, cells = doubtful[0], pa.chunked_array(in_doubt)
        as_decimal = "point" if re.search(r"\.\d", example) else "comma"
        # In a workbook the long numbers may be true numbers, which say nothing of the text beside them.
        has_long = table.delimiter and pc.any(pc.match_substring_regex(cells, r"^\s*\d{4,}\s*$")).as_py()
        # Columns that stood side by side may be one by now.
        is_unlikely = (table.delimiter, as_decimal) == (",", "comma") or _run_on_as_thousands(cells, least=0)
        if has_long and (table.is_life_table or not is_unlikely):
            return as_decimal
        if style := self._style_that_adds_up():
            return style
        # Publishers count whole people, so a count with their decimal mark suggests a file saved elsewhere.
        if (style := table.customs.decimal) and (style != as_decimal or table.is_life_table):
            return style
        style = {",": "point", ";": "comma"}.get(table.delimiter, style)
        wholes = pc.sum(pc.match_substring_regex(cells, r"^\s*[1-9]\d*\s*$")).as_py()
        if not style or (style == as_decimal and min(len(doubtful), wholes) >= _SUSPICIOUS):
            style = None
        if not style and not table.is_life_table and _run_on_as_thousands(cells):
            style = "comma" if as_decimal == "point" else "point"
        if not style:
            raise table.refusal(
                pc.index(cells, example).as_py() % len(table.rows),
                f"the mark in {example} may be decimal or of thousands. Give --decimal point or comma.",
            )
        message = f"as the file suggests, {example} is read with a decimal {style}. If wrong, give --decimal."
        self.notes.append(Note("warning", "decimal_mark_assumed", f"{table.name}: {message}"))
        return style


def read_figures(table: TextTable, settings: FileSettings, notes: list[Note]) -> dict[str, Floats]:
    """Each column of figures; NaN where a cell is marked as missing."""
    if not len(table.rows):
        raise InputError(f"{table.name} has a header and no rows. Remove it, or save it again.")
    figures = _Figures(table, settings, notes)
    style = table.decimal or settings.decimal or figures.style()
    values = {role: figures.convert(role, style) for role in figures.columns}
    notes += [Note("info", code, f"{table.name}: {message}") for code, message in figures.said.items()]
    return values
