"""Life tables as a formatted workbook, a summary and then one a sheet; any other table as one plain sheet."""

import datetime
import re
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection
from xlsxwriter import Workbook

from lifetab.exports.files import complete_file
from lifetab.exports.selection import Row, Selected, TableKey, age_label
from lifetab.exports.summary_sheet import Headline, fill_summary, headlines
from lifetab.transforms.errors import LifetabError

MOST_SHEETS, MOST_ROWS = 1000, 1_048_575
_TEXT_STAYS_TEXT = {
    "strings_to_formulas": False,
    "strings_to_urls": False,
    "default_date_format": "yyyy-mm-dd",
}
# Heading, symbol and number format.
_COLUMNS = {
    "mx": ("Death rate", "mx", "0.000000"),
    "qx": ("Probability of dying", "qx", "0.000000"),
    "ax": ("Years lived by those who die", "ax", "0.00"),
    "lx": ("Survivors", "lx", "#,##0"),
    "dx": ("Deaths", "dx", "#,##0"),
    "person_years": ("Years lived at this age", "Lx", "#,##0"),
    "person_years_above": ("Years lived from this age", "Tx", "#,##0"),
    "ex": ("Life expectancy", "ex", "0.00"),
    "ex_se": ("Its standard error", "SE", "0.000"),
}
_OF_TABLE = "dataset = $dataset AND area = $area AND stratum = $stratum AND year IS NOT DISTINCT FROM $year"
_NOTES = f"""
SELECT DISTINCT 'Warning: ' || message FROM findings
WHERE {_OF_TABLE} AND sex = $sex AND severity = 'warning'
    AND step IN ('exposure', 'heaping', 'assess', 'recipe:' || $recipe, $recipe)
UNION ALL
SELECT DISTINCT 'Estimated: ' || message FROM findings
WHERE {_OF_TABLE} AND sex = $sex AND e0_error IS NOT NULL AND step IN ('exposure', 'recipe:' || $recipe)
    AND $recipe NOT IN ('given', 'deaths_alone')
UNION ALL
SELECT 'Sources: ' || string_agg(DISTINCT name, ', ' ORDER BY name) FROM lineage
WHERE {_OF_TABLE} AND step = 'recipe:' || $recipe HAVING count(*) > 0
ORDER BY 1
"""


class _Book:
    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        self.title = workbook.add_format({"bold": True, "font_size": 14})
        self.note = workbook.add_format({"font_color": "#555555"})
        self.heading = workbook.add_format({"text_wrap": True, "align": "right", "top": 1})
        self.symbol = workbook.add_format({"bold": True, "align": "right", "bottom": 1})
        self.bold = workbook.add_format({"bold": True, "bottom": 1})
        self.age = workbook.add_format({"num_format": "@", "align": "right"})
        self.figures = {
            (column, from_law): workbook.add_format({"num_format": digits, "italic": from_law})
            for column, (_, _, digits) in _COLUMNS.items()
            for from_law in (False, True)
        }

    def write_row(self, sheet: Any, line: int, cells: list[Any]) -> None:
        # write() would take "{=…}" as a formula whatever the workbook's options.
        for position, cell in enumerate(cells):
            # A spreadsheet's dates start in 1900.
            cell = str(cell) if isinstance(cell, datetime.date) and cell.year <= 1900 else cell
            (sheet.write_string if isinstance(cell, str) else sheet.write)(line, position, cell)

    def add_listing(self, name: str, columns: list[str], width: int) -> Any:
        sheet = self.workbook.add_worksheet(name)
        sheet.write_row(0, 0, columns, self.bold)
        sheet.set_column(0, len(columns) - 1, width)
        sheet.freeze_panes(1, 0)
        return sheet

    def add_life_table(
        self, name: str, key: TableKey, rows: list[Row], warehouse: DuckDBPyConnection, judgement: str
    ) -> None:
        sheet = self.workbook.add_worksheet(name)
        sheet.set_column(0, 0, 8)
        sheet.set_column(1, len(_COLUMNS), 13)
        sheet.write_string(0, 0, f"Life table: {key}", self.title)
        sheet.write_string(1, 0, f"Dataset {key.dataset}, recipe {key.recipe}", self.note)
        sheet.write_string(2, 0, judgement, self.note)
        sheet.set_row(3, 46)
        sheet.write_row(3, 0, ["", *(heading for heading, _, _ in _COLUMNS.values())], self.heading)
        sheet.write_row(4, 0, ["Age", *(symbol for _, symbol, _ in _COLUMNS.values())], self.symbol)
        for line, row in enumerate(rows, 5):
            sheet.write_string(line, 0, age_label(row), self.age)
            for position, column in enumerate(_COLUMNS, 1):
                sheet.write(line, position, row[column], self.figures[column, row["from_law"]])
        notes = ["Rates in italics come from a fitted law or a model."] * any(row["from_law"] for row in rows)
        notes += [note for (note,) in warehouse.execute(_NOTES, key._asdict()).fetchall()]
        for line, note in enumerate(notes, len(rows) + 6):
            sheet.write_string(line, 0, note, self.note)
        sheet.ignore_errors({"number_stored_as_text": f"A6:A{len(rows) + 5}"})
        sheet.freeze_panes(5, 1)
        sheet.hide_gridlines(2)
        sheet.repeat_rows(3, 4)
        sheet.fit_to_pages(1, 0)


def _sheet_name(number: int, key: TableKey) -> str:
    """At most 31 characters, none of those that Excel forbids."""
    words = f"{number} {key.area[:10]} {key.sex[0]} {key.year or ''} {key.recipe}"
    return " ".join(re.sub(r"[^\w -]", " ", words).split())[:31].strip()


def _write_life_tables(book: _Book, selected: Selected, tables: int) -> None:
    summary = book.workbook.add_worksheet("Summary")
    columns = [*TableKey._fields, "e0", "recommended", "sheet"]
    index = book.add_listing("Tables", columns, 16) if tables > 1 else None
    by_key = dict(selected.life_tables())
    found = headlines(selected.connection, list(by_key))
    sheets: dict[str, Headline] = {}
    for number, headline in enumerate(sorted(found, key=lambda one: not one.is_recommended), 1):
        key, name = headline.key, _sheet_name(number, headline.key)
        sheets[name] = headline
        book.add_life_table(name, key, by_key[key], selected.connection, headline.judgement)
        if index:
            book.write_row(index, number, list(key))
            index.write(number, len(key), headline.e0, book.figures["ex", False])
            index.write_string(number, len(key) + 1, "yes" * headline.is_recommended)
            index.write_url(number, len(key) + 2, f"internal:'{name}'!A1", string=name)
    fill_summary(book.workbook, summary, sheets)


def write_workbook(selected: Selected, out: Path) -> list[Path]:
    are_tables = selected.selection.is_of_life_tables
    size, most = (
        (selected.count(TableKey._fields), MOST_SHEETS) if are_tables else (selected.count(), MOST_ROWS)
    )
    if size > most:
        raise LifetabError(
            f"That is {size:,} {'tables' if are_tables else 'rows'}, and a workbook takes {most:,}. "
            "Narrow it with --area, --sex, --years, --recipe or --recommended, or export csv."
        )
    with (
        complete_file(out) as partial,
        partial.open("wb") as file,
        Workbook(file, _TEXT_STAYS_TEXT) as workbook,
    ):
        book = _Book(workbook)
        if are_tables:
            _write_life_tables(book, selected, size)
        else:
            sheet = book.add_listing(selected.selection.table, selected.batches().schema.names, 14)
            for line, row in enumerate(selected.rows(), 1):
                book.write_row(sheet, line, list(row.values()))
    return [out]
