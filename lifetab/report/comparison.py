"""The index's tables and figures that set the areas of a dataset side by side."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from lifetab.plots.areas import life_expectancy_by_area, whipple_by_area
from lifetab.plots.population import SEX_NAMES, Key
from lifetab.report.selection import Selection
from lifetab.report.site import Exhibit, Site, area_folder
from lifetab.sql import scripts


@dataclass(frozen=True)
class Comparison:
    title: str
    subject: str
    """The sex and the year, as far as the rows share them."""
    rows: list[dict[Any, Any]]
    columns: set[str]
    """Those that tell something here."""
    figures: list[Exhibit]


def write_comparisons(site: Site, selection: Selection) -> dict[str, list[Comparison]]:
    """By dataset: one for each stratum that several areas have, or one for the strata of a lone area."""
    comparisons: dict[str, list[Comparison]] = {}
    for dataset, rows in _compared(site, selection).groupby("dataset", sort=False):
        if groups := [(title, group) for title, group in _groups(rows) if len(group) > 1]:
            comparisons[str(dataset)] = [_comparison(site, *group, selection.keys) for group in groups]
    return comparisons


def _compared(site: Site, selection: Selection) -> pd.DataFrame:
    """Of every population that the filters keep, drawn or not."""
    kept = pd.DataFrame(selection.matches, columns=list(Key._fields), dtype=object)
    with site.connection.cursor() as cursor:
        cursor.register("kept", kept.astype(dict.fromkeys(Key._fields, "string") | {"year": "Int32"}))
        rows = cursor.execute(scripts("summaries")["areas_compared"]).df()
    keys = [
        Key(dataset, area, stratum, sex, None if pd.isna(year) else int(year))
        for dataset, area, stratum, sex, year in rows[list(Key._fields)].to_numpy()
    ]
    return rows.assign(key=pd.Series(keys, dtype=object), place=[key.place for key in keys])


def _groups(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    if rows["area"].nunique() == 1:
        yield "Strata compared", rows
        return
    for stratum, group in rows.groupby("stratum", sort=False):
        names = [key._replace(stratum="total").place for key in group["key"]]
        yield "Areas compared" + f": {stratum}" * (stratum != "total"), group.assign(place=names)


def _comparison(site: Site, title: str, rows: pd.DataFrame, drawn: Sequence[Key]) -> Comparison:
    first = rows["key"].iloc[0]
    varying = {name for name in ("sex", "year") if rows[name].nunique(dropna=False) > 1}
    shared = [
        "the sex shown in the table" if "sex" in varying else SEX_NAMES[first.sex],
        "years as in the table" if "year" in varying else first.year,
    ]
    subject = ", ".join(str(part) for part in shared if part).capitalize()
    columns = {str(name) for name in rows.columns[rows.notna().any()]} - {"sex", "year"} | varying
    if (rows["whipple_year"] == rows["year"]).fillna(True).all():
        columns.discard("whipple_year")
    if (rows["sex"] != "total").all():
        columns -= {"female", "male"}
    named = rows.assign(place=_without_prefix(rows["place"].tolist()))
    stem = area_folder(first).replace("areas/", "compared/")
    figures = [
        site.figure(f"{stem}-{draw.__name__}", draw, named, subject)
        for draw in (life_expectancy_by_area, whipple_by_area)
    ]
    records = [row | {"is_drawn": row["key"] in drawn} for row in rows.to_dict("records")]
    return Comparison(title, subject, records, columns, [figure for figure in figures if figure.path])


def _without_prefix(names: list[str]) -> list[str]:
    """A figure has little room, so a start such as "State - " that nearly all the names share goes."""
    ordered = sorted(names)
    shared = os.path.commonprefix(ordered[1:-1] if len(names) > 4 else ordered)  # noqa: RUF071
    prefix = re.match(r".*[-:] ", shared)
    return [name.removeprefix(prefix[0]) for name in names] if prefix else names
