"""Applies the settings' labels to a long table, and leaves out the rows that belong to no series."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lifetab.raw.blocks.causes import with_causes_settled
from lifetab.raw.blocks.periods import by_calendar_year
from lifetab.raw.columns import distinct, encoded, mapped, where
from lifetab.raw.contents.labels import with_ages_spelt_out
from lifetab.raw.reading import NotCounts, Note
from lifetab.raw.settings import FileSettings
from lifetab.raw.text_table import FIGURES, TextTable
from lifetab.raw.words.ages import is_average_age
from lifetab.raw.words.headers import IGNORE
from lifetab.raw.words.labels import is_total, is_unknown, plain

_MANY_NAMES = 10


def _renamed(table: TextTable, settings: FileSettings, notes: list[Note]) -> TextTable:
    for role in [role for role in table.columns if role != "measure"]:
        names = settings.renamed(role) | (settings.renamed("date") if role == "year" else {})
        if not names:
            continue
        if absent := names.keys() - set(map(plain, distinct(table.columns[role]))):
            message = f"{table.name} has no {role} {min(absent)!r}, which the settings rename."
            notes.append(Note("info", "setting_unused", message))
        cells = mapped(table.columns[role], lambda text, names=names: names.get(plain(text), text))  # type: ignore[misc]
        table = replace(table, columns=table.columns | {role: cells})
        if IGNORE in names.values():
            table = table.only(where(cells, IGNORE.__ne__))
    return table


def _names_alike(table: TextTable) -> Iterator[Note]:
    """One name spelt in two ways would cut a series in two."""
    for role in sorted(table.columns.keys() & {"dataset", "area", "stratum"}):
        first: dict[str, str] = {}
        codes, texts = encoded(table.columns[role])
        for name in (" ".join(text.split()) for text in texts):
            if (other := first.setdefault(plain(name).strip(".,;: "), name)) != name and not is_total(name):
                # Among many names with as many rows each, two that are alike are two places.
                if len(texts) > _MANY_NAMES and len(set(np.bincount(codes).tolist())) == 1:
                    break
                message = (
                    f"{other[:60]!r} and {name[:60]!r} are kept apart. If they are one, spell them alike."
                )
                yield Note("warning", "names_alike", f"{table.name}: {message}")
                break


def _with_totals_under_their_names(table: TextTable) -> TextTable:
    """A row `Total North` or `North Total`, with no age, closes the rows of the North."""
    for role in sorted(table.columns.keys() & {"area", "stratum"}) if "age" in table.columns else ():
        labels = table.labels(role)
        names = {total: text for text in labels for total in (f"Total {text}", f"{text} Total")}
        names = {text: names[text] for text in labels if text in names}
        ages = table.only(where(table.columns[role], names.__contains__)).labels("age") if names else []
        if all(is_total(text) or not text for text in ages):
            table = table.renamed(role, names)
    return table


def _count_someone(table: TextTable) -> bool:
    return any(re.search("[1-9]", text) for role in FIGURES for text in table.labels(role))


def relabelled(table: TextTable, settings: FileSettings, notes: list[Note]) -> TextTable:
    table = _with_totals_under_their_names(_renamed(table, settings, notes))
    if {"1", "2", "9"} == set(table.labels("sex")) - {"0", "3"} and not table.is_own_layout:
        # As in ISO 5218, and in the registers of deaths that follow it.
        table = table.renamed("sex", {"9": "unknown"})
    for role, test, code, rows in (
        (
            "sex",
            is_unknown,
            "unknown_sex",
            "figures of unknown sex are left out, though totals may include them",
        ),
        ("age", is_average_age, "average_ages", "rows of average ages, rates or ratios are left out"),
        ("year", is_total, "totals_over_years", "totals over years are left out"),
        ("date", is_total, "totals_over_years", "totals over dates are left out"),
    ):
        if role in table.columns and any(map(test, distinct(table.columns[role]))):
            is_left = where(table.columns[role], test)
            is_loss = role == "sex" and _count_someone(table.only(is_left))
            notes.append(table.note("warning" if is_loss else "info", code, f"{rows}."))
            table = table.only(~is_left)
    notes += _names_alike(table)
    if "cause" in table.columns:
        table = with_causes_settled(table, settings, notes)
    if not len(table.rows):
        raise NotCounts(f"{table.name} has no rows of figures left to read, and is left out.")
    return by_calendar_year(with_ages_spelt_out(table, notes), settings.year, notes)
