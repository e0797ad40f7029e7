"""Life tables in the Human Mortality Database's text layout, with more decimals so that none is lost."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from lifetab.exports.files import file_stem, write_texts
from lifetab.exports.selection import Row, Selected, TableKey, age_label

# Heading, width and decimals.
_COLUMNS = {
    "mx": ("mx", 13, 10),
    "qx": ("qx", 13, 10),
    "ax": ("ax", 10, 6),
    "lx": ("lx", 11, 3),
    "dx": ("dx", 11, 3),
    "person_years": ("Lx", 12, 3),
    "person_years_above": ("Tx", 12, 3),
    "ex": ("ex", 10, 6),
}
_SEXES = {"female": "Females", "male": "Males", "total": "Total"}


def _line(row: Row) -> str:
    figures = (
        ("." if row[column] is None else f"{row[column]:.{decimals}f}").rjust(width)
        for column, (_, width, decimals) in _COLUMNS.items()
    )
    return f"{row['year'] or '.':>6} {age_label(row):>11}  " + " ".join(figures)


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _texts(selected: Selected) -> Iterator[tuple[str, str]]:
    """One file holds all the years of a population."""
    header = f"{'Year':>6} {'Age':>11}  " + " ".join(
        name.rjust(width) for name, width, _ in _COLUMNS.values()
    )

    def file_of(key: TableKey) -> tuple[TableKey, bool]:
        recipe = "recommended" if selected.selection.has_one_recipe_each else key.recipe
        return key._replace(year=None, recipe=recipe), key.year is not None

    for (key, is_dated), tables in groupby(selected.life_tables(), lambda table: file_of(table[0])):
        rows = [row for _, table in tables for row in table]
        recipes = ", ".join(dict.fromkeys(row["recipe"] for row in rows))
        bands = "1x1" if all(row["age_width"] in (1, None) for row in rows) else "5x1"
        title = (
            f"{_one_line(key.area)}, Life tables (period {bands}), {_SEXES[key.sex]}\t"
            f"Made by lifetab; recipe: {_one_line(recipes)}; stratum: {_one_line(key.stratum)}"
        )
        yield (
            file_stem(key) + "_undated" * (not is_dated),
            "\n".join([title, "", header, *map(_line, rows), ""]),
        )


def write_hmd(selected: Selected, out: Path) -> list[Path]:
    return write_texts(out, ".txt", _texts(selected))
