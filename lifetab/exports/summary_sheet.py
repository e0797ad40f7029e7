"""The sheet on which a workbook opens: each population's life expectancy, and how far to trust it."""

from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection
from xlsxwriter import Workbook

from lifetab.exports.selection import TableKey
from lifetab.warehouse.checks import UNIT, same

_KEY = ", ".join(f"t.{name}" for name in TableKey._fields)
_HEADLINES = f"""
SELECT {_KEY}, e0, e0_lower, e0_upper, e65, r.recipe, r.quality, r.reason
FROM (SELECT unnest($keys, recursive := true)) t
LEFT JOIN (FROM life_expectancy WHERE list_contains($areas, area)) e
    ON {same((*UNIT, "sex", "recipe"), "t", "e")}
JOIN recommendations r ON {same((*UNIT, "sex"), "t", "r")}
"""
# Heading and width.
_COLUMNS = {
    "Dataset": 11,
    "Area": 22,
    "Stratum": 9,
    "Sex": 8,
    "Year": 7,
    "Life expectancy at birth": 12,
    "95% interval from": 10,
    "to": 8,
    "Life expectancy at 65": 12,
    "Quality": 9,
    "Recipe": 12,
    "Why": 70,
    "Sheet": 30,
}
_FIGURES = range(4, 9)
_LEGEND = (
    "Good: no defect was found. Fair: one was found and treated. "
    "Poor: life expectancy may be more than a year off."
)


class Headline(NamedTuple):
    """A table's figures, and the judgement on its population."""

    key: TableKey
    e0: float | None
    e0_lower: float | None
    e0_upper: float | None
    e65: float | None
    recipe_to_use: str
    quality: str | None
    reason: str

    @property
    def is_recommended(self) -> bool:
        return self.key.recipe == self.recipe_to_use

    @property
    def judgement(self) -> str:
        if not self.is_recommended:
            return f"Not the recommended table, which is {self.recipe_to_use}."
        return f"Recommended; its quality is {self.quality}. {self.reason}" if self.quality else self.reason


def headlines(warehouse: DuckDBPyConnection, keys: list[TableKey]) -> list[Headline]:
    parameters = {"keys": [key._asdict() for key in keys], "areas": list({key.area for key in keys})}
    size = len(TableKey._fields)
    found = {row[:size]: row[size:] for row in warehouse.execute(_HEADLINES, parameters).fetchall()}
    return [Headline(key, *found[key]) for key in keys]


def fill_summary(workbook: Workbook, sheet: Any, sheets: dict[str, Headline]) -> None:
    """A row for each population, from the first of its tables among `sheets`."""
    first: dict[TableKey, tuple[str, Headline]] = {}
    for name, headline in sheets.items():
        first.setdefault(headline.key._replace(recipe=""), (name, headline))
    sheet.write_string(0, 0, "Life expectancy", workbook.add_format({"bold": True, "font_size": 14}))
    sheet.write_string(1, 0, _LEGEND, workbook.add_format({"font_color": "#555555"}))
    sheet.set_row(3, 46)
    for position, (heading, width) in enumerate(_COLUMNS.items()):
        side = {"align": "right"} if position in _FIGURES else {"align": "left", "indent": 1}
        style = workbook.add_format({"bold": True, "bottom": 1, "text_wrap": True} | side)
        sheet.write_string(3, position, heading, style)
        sheet.set_column(position, position, width)
    text = workbook.add_format({"text_wrap": True, "valign": "top", "indent": 1})
    whole, figure = (workbook.add_format({"num_format": form, "valign": "top"}) for form in ("0", "0.00"))
    for line, (name, one) in enumerate(first.values(), 4):
        quality, why = (one.quality, one.reason) if one.is_recommended else (None, one.judgement)
        figures = one.e0, one.e0_lower, one.e0_upper, one.e65
        for position, cell in enumerate([*one.key[:4], one.key.year, *figures, quality, one.key.recipe, why]):
            if isinstance(cell, str):
                sheet.write_string(line, position, cell, text)
            elif cell is not None:
                sheet.write_number(line, position, cell, figure if isinstance(cell, float) else whole)
        sheet.write_url(line, len(_COLUMNS) - 1, f"internal:'{name}'!A1", string=name)
    sheet.autofilter(3, 0, 3 + len(first), len(_COLUMNS) - 1)
    sheet.freeze_panes(4, 0)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
