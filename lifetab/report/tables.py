"""Tables as the pages print them."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from lifetab.plots.population import age_label, column

# A heading, and decimals or a format for numbers; None for text.
Column = tuple[str, int | str | None]


@dataclass(frozen=True)
class Table:
    headings: list[str]
    is_number: list[bool]
    rows: list[tuple[str, ...]]


def number(value: Any, decimals: int | str = 0) -> str:
    """A dash stands for no value."""
    if pd.isna(value):
        return "–"
    text = format(value, f"z,.{decimals}f" if isinstance(decimals, int) else decimals)
    return "−" + text[1:] if text.startswith("-") else text


def tabulate(rows: pd.DataFrame, **columns: Column) -> Table:
    """The named columns, less those that are empty throughout."""
    kept = {name: form for name, form in columns.items() if rows[name].notna().any()}
    cells = [
        [
            number(value, decimals) if decimals is not None else "" if pd.isna(value) else str(value)
            for value in rows[name].tolist()
        ]
        for name, (_, decimals) in kept.items()
    ]
    return Table(
        [heading for heading, _ in kept.values()],
        [decimals is not None for _, decimals in kept.values()],
        list(zip(*cells, strict=True)),
    )


def life_table(rows: pd.DataFrame) -> Table:
    bands = zip(column(rows, "age"), column(rows, "age_width"), rows["from_law"], strict=True)
    return tabulate(
        rows.assign(band=[age_label(age, width) + " †" * from_law for age, width, from_law in bands]),
        band=("Age", None),
        mx=("mₓ", 6),
        qx=("qₓ", 6),
        ax=("aₓ", 2),
        lx=("lₓ", 0),
        dx=("dₓ", 0),
        person_years=("Lₓ", 0),
        person_years_above=("Tₓ", 0),
        ex=("eₓ", 2),
        ex_se=("s.e.", 3),
    )
